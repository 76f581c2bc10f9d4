"""Getting the melody right: its Sa, its raga and its contour."""
