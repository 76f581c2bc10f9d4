"""Repeats within a performance, and motifs typical of a raga."""
