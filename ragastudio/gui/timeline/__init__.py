"""The contour on its svara grid, with the overview, waveform and tiers."""
