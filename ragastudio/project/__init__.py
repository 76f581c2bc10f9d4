"""The SQLite project, its undoable edits, and loading what users name."""
