"""How much a file may hold. Each limit is far above real use, and keeps a refusal quick and small in memory."""

from ragastudio.errors import RagaStudioError

MAX_FILE_BYTES = 200_000_000
MAX_MARKS = 1_000_000
MAX_TIME_S = 12 * 3600
MAX_ROWS = 16_000_000
MAX_VALUES = 16_000_000
MAX_COLUMNS = 1000
MAX_LABEL_LETTERS = 32_767
MAX_RECORDINGS = 100_000


class Unreadable(RagaStudioError):
    """What is wrong with a file's content. The function that opened the file puts its name in front."""

    def __init__(self, cause: str, line: int | None = None) -> None:
        super().__init__(cause if line is None else f"line {line}: {cause}")


def check_count(count: float, limit: int, things: str) -> None:
    if count > limit:
        raise Unreadable(f"it holds more than {limit:,} {things}, which is the limit. Split it into smaller files.")


def check_size(size_bytes: int, verb: str = "is") -> None:
    if size_bytes > MAX_FILE_BYTES:
        raise Unreadable(f"it {verb} more than {MAX_FILE_BYTES // 10**6} MB, the limit for marks, pitch and tables.")


def check_time(time_s: float, line: int | None = None) -> None:
    if time_s != time_s:
        raise Unreadable("a time is missing or is not a number.", line)
    if abs(time_s) > MAX_TIME_S:
        raise Unreadable(
            f"the time {time_s:g} s is past the limit of {MAX_TIME_S // 3600} hours. "
            "A table in milliseconds is read with `ragastudio convert --time-unit ms`.",
            line,
        )


def quoted(text: object) -> str:
    """A file's own text, short and on one line, for a message."""
    text = str(text)
    return repr(text if len(text) <= 40 else text[:40] + "…")
