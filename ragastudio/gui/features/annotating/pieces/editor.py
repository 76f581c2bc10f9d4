"""The form with one piece's details. A mistake is shown in it, and nothing typed is lost."""

from collections.abc import Iterable
from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCompleter, QLineEdit

from ragastudio.errors import RagaStudioError
from ragastudio.gui.studio import Studio
from ragastudio.gui.widgets.prompts import FormDialog, drop_down
from ragastudio.gui.widgets.text import plain_label
from ragastudio.model import Piece
from ragastudio.theory.catalogue import all_ragas, find_ragas
from ragastudio.theory.shruti import describe_tonic, parse_tonic
from ragastudio.theory.svara import Tradition
from ragastudio.theory.tala import all_talas, find_tala
from ragastudio.wording import clock
from ragastudio.work.marking import typed_time
from ragastudio.work.pieces import redescribe_piece


class PieceEditor(FormDialog):
    def __init__(self, studio: Studio, piece: Piece) -> None:
        session = studio.session
        super().__init__(studio.window, f"Piece {session.pieces.index(piece) + 1}")
        self._session, self._piece = session, piece
        own_sa_hz, recording = studio.loader.recording_tonic_hz, session.project.recording(session.recording_id)
        self.title = _field(piece.title)
        self.raga = _field(piece.raga, "" if piece.tradition else recording.raga, (one.name for one in all_ragas()))
        self.tradition = drop_down({"": "Not said", **{one.value: one.title() for one in Tradition}}, piece.tradition)
        self.tonic = _field(_tonic_text(piece.tonic_hz), own_sa_hz and f"The recording's: {_tonic_text(own_sa_hz)}")
        self.tala = _field(piece.tala, "", (tala.name for tala in all_talas()))
        self.composer = _field(piece.composer, "", (other.composer for other in session.pieces))
        self.start, self.end = (_field(clock(time_s, 2)) for time_s in piece.span)
        remarks = "\n".join(filter(None, (piece.note, piece.runners_up and f"Other likely ragas: {piece.runners_up}")))
        self.remarks, self.problem = plain_label(remarks, muted=True, wrap=True), plain_label(wrap=True)
        rows = [
            ("&Title", self.title), ("&Raga", self.raga), ("Tra&dition", self.tradition), ("&Sa", self.tonic),
            ("Ta&la", self.tala), ("Co&mposer", self.composer), ("St&arts", self.start), ("&Ends", self.end),
        ]  # fmt: skip
        for name, field in rows:
            field.setAccessibleName(name.replace("&", ""))
        self.lay_out([*rows, self.remarks, self.problem], "OK")
        self.remarks.setVisible(bool(remarks))
        self.problem.hide()
        self.setMinimumWidth(420)
        self.title.selectAll()
        self._shown = {field: field.text() for field in self.findChildren(QLineEdit)}
        session.recording_changed.connect(self.reject)

    def accept(self) -> None:
        session = self._session
        try:
            redescribe_piece(session.project, session.recording_id, self._typed(), session.duration_s)
        except RagaStudioError as error:
            self.problem.setText(str(error))
            self.problem.show()
            self.adjustSize()
        else:
            super().accept()

    def _typed(self) -> Piece:
        """A field that was not touched keeps its value, which may be more exact than its text, or in no catalogue."""
        typed = {field: field.text().strip() for field, text in self._shown.items() if field.text() != text}
        piece, chosen = self._piece, self.tradition.currentData()
        raga, tradition = typed.get(self.raga, piece.raga), Tradition(chosen) if chosen else None
        if raga and (self.raga in typed or tradition != piece.tradition):
            ragas = find_ragas(raga, None if tradition == piece.tradition else tradition)
            ragas = [one for one in ragas if one.tradition == tradition] or ragas
            raga, tradition = ragas[0].name, ragas[0].tradition if len(ragas) == 1 else None
        tala, tonic, length_s = typed.get(self.tala), typed.get(self.tonic), self._session.duration_s
        return replace(
            piece,
            start_s=typed_time(typed[self.start], length_s) if self.start in typed else piece.start_s,
            end_s=typed_time(typed[self.end], length_s) if self.end in typed else piece.end_s,
            title=typed.get(self.title, piece.title),
            raga=raga,
            tradition=tradition,
            tala=piece.tala if tala is None else tala and find_tala(tala).name,
            composer=typed.get(self.composer, piece.composer),
            tonic_hz=piece.tonic_hz if tonic is None else parse_tonic(tonic) if tonic else None,
        )


def _tonic_text(tonic_hz: float | None) -> str:
    return describe_tonic(tonic_hz) if tonic_hz else ""


def _field(text: str, placeholder: object = "", known: Iterable[str] = ()) -> QLineEdit:
    field = QLineEdit(text, placeholderText=str(placeholder or ""))
    if names := sorted(set(known) - {""}):
        completer = QCompleter(names, field, caseSensitivity=Qt.CaseSensitivity.CaseInsensitive)
        completer.setFilterMode(Qt.MatchFlag.MatchContains)
        field.setCompleter(completer)
    return field
