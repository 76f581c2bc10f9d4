"""Other programs' files, told apart by their content."""

from ragastudio.formats.collection import read_collection, survey_collection
from ragastudio.formats.detect import identify, read_file, read_marks, read_pitch
from ragastudio.formats.export import write_marks, write_pitch, write_tonic
from ragastudio.formats.mark_tables import marks_table
from ragastudio.formats.reading import Ambiguous, Contents, Kind, Reading
from ragastudio.formats.table_writing import write_table

__all__ = [
    "Ambiguous",
    "Contents",
    "Kind",
    "Reading",
    "identify",
    "marks_table",
    "read_collection",
    "read_file",
    "read_marks",
    "read_pitch",
    "survey_collection",
    "write_marks",
    "write_pitch",
    "write_table",
    "write_tonic",
]
