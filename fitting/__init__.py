"""The scripts that write the fitted files of `resources/`. See README.md here."""
