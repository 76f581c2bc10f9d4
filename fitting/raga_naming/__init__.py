"""Fits the numbers that name a raga."""
