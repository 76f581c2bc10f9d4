"""Other programs' files, told apart by their content."""

from ragastudio.formats.plain import (
    Kind,
    identify,
    marks_table,
    read_collection,
    read_marks,
    read_pitch,
    write_marks,
    write_pitch,
    write_table,
)

__all__ = [
    "Kind",
    "identify",
    "marks_table",
    "read_collection",
    "read_marks",
    "read_pitch",
    "write_marks",
    "write_pitch",
    "write_table",
]
