"""The SQLite store: its format, undoable edits and backups."""
