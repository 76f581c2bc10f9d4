"""Histograms, svara distributions, phrase events and comparison."""
