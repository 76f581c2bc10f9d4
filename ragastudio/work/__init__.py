"""What a person does to a project. The window, the commands and the Python API all come here."""
