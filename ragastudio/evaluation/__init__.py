"""Folds, confusion and ROC; what a figure rests on, and what chance would give."""
