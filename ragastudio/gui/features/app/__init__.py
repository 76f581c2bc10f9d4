"""For everyone: the first screen, help, undo and appearance."""
