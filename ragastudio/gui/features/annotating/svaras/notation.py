"""Asks for the notation of a mark, a selection or a whole piece, and lays it on the singing."""

from dataclasses import replace
from functools import partial

from PySide6.QtGui import QColor, QFontDatabase, QKeySequence, QShortcut, QTextCursor
from PySide6.QtWidgets import QPlainTextEdit, QTextEdit, QWidget

from ragastudio.errors import RagaStudioError
from ragastudio.gui.studio import Studio, WindowFeature
from ragastudio.gui.theme import colours, tint
from ragastudio.gui.widgets.prompts import FormDialog
from ragastudio.gui.widgets.text import plain_label, restyled, svara_names
from ragastudio.model import SVARA_TIER, Melody, Span, Status, TierKind
from ragastudio.svaras.alignment import Alignment, lay_notation, notation_of
from ragastudio.svaras.keys import DEPARTS
from ragastudio.svaras.tier import is_unsure
from ragastudio.theory.book_notation import read_book_notation
from ragastudio.theory.notation import SargamError
from ragastudio.theory.raga import Raga
from ragastudio.wording import clock, counted
from ragastudio.work.notation import notation_at, store_alignment

_JOB = "notation"
_DOUBT_KEYS = "{accept} accepts it; {mark} renames it; {next-doubtful-svara} goes on."
_AROUND_S = 0.6  # A svara cannot be judged by ear without its neighbours.
_LEAST_SHARE, _CLOSE_VIEW_S = 0.04, 3.0  # One that takes less of the view has no room for its name.
_HINT = (
    "Type or paste sargam as a book prints it, with any syllables on the line beneath. "
    "Of several lines, each may be sung again or left out."
)


class NotationDialog(FormDialog):
    """It reads the notation as it is typed, and shows the letter at fault."""

    def __init__(self, parent: QWidget, span: Span, raga: Raga, text: str) -> None:
        super().__init__(parent, "Lay notation on the singing")
        self._raga = raga
        self.text = QPlainTextEdit(text)
        self.text.setAccessibleName("Notation")
        fixed = QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont)
        self.text.setFont(restyled(fixed, 1.3))  # Or the dots of the octaves are specks.
        self.text.setLineWrapMode(QPlainTextEdit.LineWrapMode.NoWrap)
        self.text.setTabChangesFocus(True)
        self.text.setPlaceholderText("G , G , R , , , | S S R R | G G R R ||\nnin nu ko ri")
        self.text.selectAll()
        self.verdict = plain_label(wrap=True)
        self.verdict.setMinimumHeight(2 * self.fontMetrics().lineSpacing())
        where = f"{clock(span.start_s, 1)} – {clock(span.end_s, 1)}" + (f", in {raga.name}" if raga.name else "")
        self.lay_out([plain_label(where), plain_label(_HINT, muted=True, wrap=True), self.text, self.verdict], "Lay it")
        keys = QKeySequence("Ctrl+Return")
        QShortcut(keys, self).activated.connect(self.accepting.click)
        self.accepting.setToolTip(keys.toString(QKeySequence.SequenceFormat.NativeText))
        self.resize(760, 400)
        self.text.textChanged.connect(self._check)
        self._check()

    def _check(self) -> None:
        text, faults, lines = self.text.toPlainText(), [], []
        try:
            lines = read_book_notation(text, self._raga)
            svaras = [svara for line in lines for svara in line.svaras]
            syllables = sum(bool(svara.syllable) for svara in svaras)
            words = f"{counted(len(svaras), 'svara')} in {counted(len(lines), 'line')}"
            words += f", with {counted(syllables, 'syllable')}." if syllables else "."
        except SargamError as error:
            words, faults = str(error), [self._highlight(text, error.position)]
        except RagaStudioError as error:
            words = str(error) if text.strip() else ""
        self.verdict.setText(words)
        self.text.setExtraSelections(faults)
        self.accepting.setEnabled(bool(lines))

    def _highlight(self, text: str, position: int) -> QTextEdit.ExtraSelection:
        cursor, fault = QTextCursor(self.text.document()), QTextEdit.ExtraSelection()
        cursor.setPosition(len(text[:position].encode("utf-16-le", "replace")) // 2)
        cursor.movePosition(QTextCursor.MoveOperation.NextCharacter, QTextCursor.MoveMode.KeepAnchor)
        fault.cursor = cursor
        fault.format.setBackground(tint(colours().cursor, 0.4))
        fault.format.setForeground(QColor(colours().text))
        return fault


class NotationLayer(WindowFeature):
    def __init__(self, studio: Studio) -> None:
        super().__init__(studio)
        self._refused: tuple[int, Span, str] | None = None
        self._doubt_said = ""
        self._session.marks_changed.connect(lambda: studio.status.unsay(self._doubt_said))
        session, add = self._session, partial(studio.actions.add, menu="Melody", group=60)
        add("lay-notation", "&Lay notation on the singing…", self.ask, keys="Shift+S", enabled=lambda: session.melody)
        add(
            "next-doubtful-svara", "Next dou&btful svara", self.show_next_doubt, keys="U",
            enabled=lambda: any(tier.name == SVARA_TIER for tier in session.tiers),
        )  # fmt: skip

    def ask(self) -> NotationDialog | None:
        """For the selected mark or stretch, or else for the piece at hand."""
        session, mark = self._session, self._session.current_mark
        if (melody := session.melody) is None:
            return None
        spans = [each.span for each in session.selected_marks if each.duration_s]
        span = Span(min(spans).start_s, max(each.end_s for each in spans)) if spans else session.selection
        span = span or (session.part.span if session.part else Span(0, melody.duration_s))
        raga, text = melody.raga_at(*span), notation_at(session.project, session.recording_id, span)
        if self._refused and self._refused[0] == session.recording_id and self._refused[1].overlap(span):
            text = self._refused[2]
        if not text and mark and mark.kind is TierKind.PHRASES and _reads(notation_of(mark), raga):
            text = notation_of(mark)
        dialog = NotationDialog(self._studio.window, span, raga, text)
        dialog.accepted.connect(self._studio.actions.guarded(lambda: self.lay(melody, span, dialog.text.toPlainText())))
        dialog.open()
        return dialog

    def lay(self, melody: Melody, span: Span, text: str) -> None:
        self._studio.window.notice.withdraw(self)
        self._studio.jobs.start(
            "Laying the notation",
            lambda progress: lay_notation(melody, span, text, progress=progress),
            partial(self._conclude, self._session.recording_id, text),
            key=_JOB,
        )

    def show_next_doubt(self) -> None:
        """Shows and plays an unsure svara, or one from which the singing departs."""
        session = self._session
        doubts = [mark for mark in session.marks if is_unsure(mark) or DEPARTS in mark.extra]
        if not doubts:
            self._studio.say("No svara is in doubt.")
            return
        view, current = self._studio.timeline.view, session.current_mark
        from_s = current.start_s + 1e-6 if current and current.tier == SVARA_TIER else view.span.start_s
        mark = next((mark for mark in doubts if mark.start_s >= from_s), doubts[0])
        session.select_marks([mark])
        if mark.duration_s < _LEAST_SHARE * view.span.duration_s and view.span.duration_s > _CLOSE_VIEW_S:
            view.zoom(_CLOSE_VIEW_S / view.span.duration_s, mark.start_s)
        heard = Span(view.clamp(mark.start_s - _AROUND_S), view.clamp(mark.end_s + _AROUND_S))
        self._studio.playback.show_and_play([(None, heard)])
        raga = session.melody.raga_at(*mark.span) if session.melody else self._studio.timeline.scene.raga
        name = svara_names(raga, self._studio.preferences.script).get(mark.label, mark.label)
        departs = mark.extra.get(DEPARTS)
        doubt = f"Written {name}, but {departs}. " if departs else f"{name} is unsure. "
        self._doubt_said = doubt + self._studio.actions.hint(_DOUBT_KEYS)
        self._studio.say(self._doubt_said)

    def _conclude(self, recording_id: int, text: str, laid: Alignment) -> None:
        if laid.fits:
            self._store(recording_id, text, laid)
            return
        insisted = replace(laid, svaras=[replace(svara, status=Status.ACCEPTED) for svara in laid.svaras])
        anyway = "Lay it anyway", partial(self._store, recording_id, text, insisted)
        unselected = not self._session.selection and not self._session.selected_marks
        advice = " If it is of only a part, select that first." * unselected
        self._studio.warn(laid.remarks()[0] + advice, anyway if laid.svaras else None, owner=self)
        self._refused = recording_id, laid.span, text

    def _store(self, recording_id: int, text: str, laid: Alignment) -> None:
        self._refused = None
        added = store_alignment(self._session.project, recording_id, text, laid)
        kept = f" {len(laid.svaras) - len(added):,} gave way to svaras of yours." * (len(added) < len(laid.svaras))
        self._studio.say(f"Laid {counted(len(added), 'svara')}.{kept}")
        if remarks := replace(laid, fit=1).remarks():  # If it does not fit, that was said before they insisted.
            show = ("Show the next", self.show_next_doubt) if laid.departures else None
            self._studio.warn(" ".join(remarks), show, owner=self)


def _reads(text: str, raga: Raga) -> bool:
    try:
        return bool(read_book_notation(text, raga))
    except RagaStudioError:
        return False
