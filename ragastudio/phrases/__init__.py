"""Templates, HMMs and search."""
