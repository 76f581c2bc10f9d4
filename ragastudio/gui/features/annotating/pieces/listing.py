"""A window that lists the pieces, to go through them, change them and accept them."""

from PySide6.QtCore import Signal

from ragastudio.gui.studio import Studio
from ragastudio.gui.widgets.layouts import Grow, hbox, vbox
from ragastudio.gui.widgets.prompts import Dialog
from ragastudio.gui.widgets.table_view import TableGrid
from ragastudio.gui.widgets.text import plain_label
from ragastudio.model import Piece
from ragastudio.reports.document import Table
from ragastudio.theory.shruti import describe_tonic
from ragastudio.wording import clock
from ragastudio.work.pieces import has_melody

_HEADER = ("", "Starts", "Lasts", "Title", "Raga", "Sa", "Tala", "Composer", "Remarks")
_PROPOSED = "These are proposals. Click one to go to it, and check its Sa with the drone. Double-click it to change it."
_OWN = "Click a piece to go to it, or double-click it to change it."


class PieceList(Dialog):
    chosen = Signal(object)
    opened = Signal(object)

    def __init__(self, studio: Studio) -> None:
        super().__init__(studio.window, "Pieces")
        self._studio, self._session, actions = studio, studio.session, studio.actions
        self.grid, self.hint = TableGrid(roomy=True), plain_label(muted=True, wrap=True)
        self.buttons = {
            name: actions.push_button(title, lambda name=name: actions.trigger(name))  # type: ignore[misc]
            for name, title in (
                ("edit-piece", "Change…"),
                ("join-pieces", "Join to the one before"),
                ("complete-pieces", "Suggest Sa and ragas"),
                ("discard-pieces", "Discard the proposals"),
                ("accept-pieces", "Accept all"),
            )
        }
        *changing, discard, accept = self.buttons.values()
        footer = hbox(*changing, Grow(), discard, accept, actions.push_button("Close", self.close))
        vbox(self.hint, Grow(self.grid), footer, on=self)
        self.grid.row_chosen.connect(lambda row: self.chosen.emit(self._session.pieces[row]))
        self.grid.doubleClicked.connect(lambda at: self.opened.emit(self._session.pieces[self.grid.row_at(at)]))
        self._session.pieces_changed.connect(self._list)
        self._session.melody_changed.connect(self._list)
        self._session.part_changed.connect(self._follow)
        self._list()
        self.resize(940, 150 + 28 * min(max(len(self._session.pieces), 4), 14))

    def _list(self) -> None:
        pieces = self._session.pieces
        if not pieces:
            self.close()
            return
        self.grid.show_table(Table("Pieces", _HEADER, [self._row(*each) for each in enumerate(pieces, 1)]))
        self.hint.setText(_PROPOSED if any(piece.proposed for piece in pieces) else _OWN)
        self._follow()

    def _row(self, number: int, piece: Piece) -> tuple[object, ...]:
        contour, own_hz = self._studio.loader.contour, self._studio.loader.recording_tonic_hz
        tonic = describe_tonic(piece.tonic_hz) if piece.tonic_hz else "the recording's" if own_hz else ""
        silent = contour is not None and not has_melody(contour, piece)
        proposed = (f"Proposed. Or {piece.runners_up}." if piece.runners_up else "Proposed.") * piece.proposed
        remarks = " ".join(filter(None, (piece.note, "It has no melody." * silent, proposed)))
        times = clock(piece.start_s, 0), clock(piece.span.duration_s, 0)
        return number, *times, piece.title, piece.raga, tonic, piece.tala, piece.composer, remarks

    def _follow(self) -> None:
        pieces, at_hand = self._session.pieces, self._session.piece
        if at_hand in pieces and len(self.grid.table.rows) == len(pieces):
            self.grid.select(pieces.index(at_hand))
        for name, button in self.buttons.items():
            useful = bool(self._studio.actions.entries[name].enabled())
            (button.setEnabled if name in ("edit-piece", "join-pieces") else button.setVisible)(useful)
