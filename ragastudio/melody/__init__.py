"""Pitch, Sa and the edges of phrases."""
