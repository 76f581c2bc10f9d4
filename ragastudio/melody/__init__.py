"""Pitch, tonic, held svaras, transcription and the edges of phrases."""
