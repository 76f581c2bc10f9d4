import sqlite3
from contextlib import closing

import numpy as np

from ragastudio.formats import write_pitch
from ragastudio.model import Contour
from ragastudio.project.database import RECORDING_TABLES
from ragastudio.work.adding import add_incoming, read_incoming


def write_scale(path, sa_hz=140.0):
    """A pitch file that dwells on Sa and Pa."""
    semitones = np.repeat([0, 0, 2, 4, 7, 7, 9, 12, 7, 4, 2, 0, -5, 0], 60)
    write_pitch(path, Contour(sa_hz * 2 ** (semitones / 12)))
    return path


def add(project, *paths):
    incoming, problems = read_incoming(project, paths)
    assert not problems
    return add_incoming(project, incoming)


def work_in(path):
    """Every row that undo governs, as another program would read it from the disk."""
    with closing(sqlite3.connect(path)) as connection:
        tables = ("recordings", *RECORDING_TABLES)
        return {table: connection.execute(f"SELECT * FROM {table} ORDER BY id").fetchall() for table in tables}
