"""The exceptions that a user is meant to see."""


class RagaStudioError(Exception):
    """Bad input or a refused request. The message is one line that names the file, if any, and the cause."""


class UnknownNameError(RagaStudioError):
    """A name that a catalogue lacks, with the `nearest` that it has."""

    def __init__(self, fault: str, nearest: list[str]) -> None:
        super().__init__(fault, nearest)
        self.fault, self.nearest = fault, nearest

    def __str__(self) -> str:
        return f"{self.fault} The nearest are {', '.join(self.nearest)}."


class Cancelled(Exception):
    """Raised by a progress callback to stop the analysis that called it."""
