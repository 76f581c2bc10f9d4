"""One module or package a feature. Its `install(studio)` adds it to the window."""
