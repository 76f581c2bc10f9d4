"""How a raga's written svaras are sung: transcription, ornaments and the svara tier."""
