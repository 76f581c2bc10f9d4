"""The exceptions that a user is meant to see."""


class RagaStudioError(Exception):
    """Bad input or a refused request. The message is one line that names the file, if any, and the cause."""


class Cancelled(Exception):
    """Raised by a progress callback to stop the analysis that called it."""
