"""Other programs' files, told apart by their content."""
