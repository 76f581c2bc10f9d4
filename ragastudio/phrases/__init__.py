"""Alignment, templates, HMMs and search."""
