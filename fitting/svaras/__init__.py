"""Fits the model of how written svaras are sung."""
