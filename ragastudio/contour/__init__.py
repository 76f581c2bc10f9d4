"""What every method does to a curve, once: clean, smooth, resample, find held pitch, align and overlay."""
