"""Histograms, svara distributions, comparison and raga naming."""
