"""Getting work in and out: opening, importing, exporting and backups."""
