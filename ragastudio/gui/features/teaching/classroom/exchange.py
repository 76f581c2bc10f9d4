"""Files in and out of the classroom: an attempt that was recorded elsewhere, and the picture or its table."""

from pathlib import Path

from ragastudio.audio.decode import Audio
from ragastudio.errors import RagaStudioError
from ragastudio.formats import write_table
from ragastudio.gui.features.teaching.classroom.lesson import LessonState
from ragastudio.model import Melody
from ragastudio.progress import Progress
from ragastudio.provenance import Provenance
from ragastudio.theory.svara import Script
from ragastudio.work.loading import load_audio, load_contour

_LONGEST_ATTEMPT_MINUTES = 10
_PICTURES = "PNG picture (*.png);;SVG drawing (*.svg);;PDF drawing (*.pdf)"
_TABLES = {".csv": "Table of the svaras (*.csv)", ".xlsx": "Excel table of the svaras (*.xlsx)"}


def read_attempt(path: Path, tonic_hz: float, progress: Progress) -> tuple[Melody, Audio | None]:
    audio = load_audio(path)
    contour = (
        None if audio and audio.duration_s > 60 * _LONGEST_ATTEMPT_MINUTES else load_contour(path, progress=progress)
    )
    if contour is None or contour.duration_s > 60 * _LONGEST_ATTEMPT_MINUTES:
        raise RagaStudioError(
            f"{path}: an attempt is one phrase, and this lasts over {_LONGEST_ATTEMPT_MINUTES} minutes."
        )
    return Melody(contour, tonic_hz, name=path.name), audio


def export_filters(board: LessonState) -> str:
    return ";;".join([_PICTURES, *(_TABLES.values() if board.assessment else ())])


def provenance(board: LessonState) -> Provenance:
    drawn = {track.curve.name: {"tonic_hz": round(track.melody.tonic_hz, 2)} for track in board.tracks}
    return Provenance("The classroom", {"phrase": board.example.label, "model": board.example.place}, recordings=drawn)


def export(board: LessonState, path: Path, script: Script) -> None:
    from ragastudio.teaching.assessment import TABLE_HEADER

    if board.assessment and path.suffix.lower() in _TABLES:
        write_table(path, TABLE_HEADER, board.assessment.rows())
        return
    from ragastudio.reports.figure import save_figure
    from ragastudio.reports.teaching_figures import overlay_figure

    save_figure(overlay_figure(board.model, [track.curve for track in board.tracks], script=script), path)
