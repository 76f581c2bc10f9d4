"""Svaras, ragas, talas and sargam. Knows nothing of recordings."""
