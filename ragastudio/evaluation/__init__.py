"""Folds, confusion and ROC."""
