"""Keeps the piece at hand, and has the commands that divide a concert, move about in it and export it."""

from functools import partial

from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QMenu

from ragastudio.audio.clips import write_clip
from ragastudio.gui.actions import DESTRUCTIVE, pop_up
from ragastudio.gui.features.annotating.pieces.editor import PieceEditor
from ragastudio.gui.features.annotating.pieces.listing import PieceList
from ragastudio.gui.features.annotating.pieces.proposing import MENU, Proposer
from ragastudio.gui.features.annotating.pieces.row import PieceRow, description
from ragastudio.gui.studio import Studio, WindowFeature
from ragastudio.model import Piece
from ragastudio.theory.shruti import describe_tonic
from ragastudio.wording import counted, listed
from ragastudio.work.boundaries import merge_marks
from ragastudio.work.pieces import export_pieces, faults_of, piece_file_name, start_piece

_SOUNDS = "FLAC (*.flac);;WAV (*.wav);;MP3 (*.mp3);;Ogg (*.ogg)"
_ROW_MENU = ("edit-piece", "list-pieces", "join-pieces", "export-piece", "accept-pieces", "remove-piece")
_LEAD_IN = 0.03  # Of the view, so that a piece's first edge can be seen and dragged.
_JUST_BEGUN_S = 2.0


class Concert(WindowFeature):
    def __init__(self, studio: Studio) -> None:
        super().__init__(studio)
        self._scene, self._view = studio.timeline.scene, studio.timeline.view
        self._shown = self._view.span
        self._described = ""
        self.listing: PieceList | None = None
        self.row = PieceRow(studio)
        studio.timeline.add_above(self.row)
        self._add_actions()
        self.proposer = Proposer(studio, self.show_list)
        self._menu = QMenu(self.row)
        self._menu.addActions([studio.actions[name] for name in _ROW_MENU])
        self.row.chosen.connect(self.go_to)
        self.row.opened.connect(self.edit)
        self.row.menu_wanted.connect(self._pop_up)
        self._scene.cursor_moved.connect(lambda: self._session.attend_to(self._scene.cursor_s))
        self._view.changed.connect(self._follow_view)
        self._session.selection_changed.connect(self._follow_selection)
        self._session.part_changed.connect(studio.refresh_actions_soon)
        self._session.pieces_changed.connect(lambda: studio.status.unsay(self._described))
        self._session.melody_changed.connect(self._tell_faults)

    def _add_actions(self) -> None:
        session = self._session
        add = partial(self._studio.actions.add, menu=MENU, group=20, enabled=lambda: session.piece)
        any_piece = partial(add, enabled=lambda: session.pieces)
        any_piece("list-pieces", "&List the pieces…", self.show_list)
        any_piece("previous-piece", "Pre&vious piece", partial(self._step, -1), keys="Alt+Left")
        any_piece("next-piece", "&Next piece", partial(self._step, 1), keys="Alt+Right")
        add("edit-piece", "This piece's &details…", lambda: session.piece and self.edit(session.piece), keys="F4")
        add(
            "start-piece", "&Start a piece at the cursor", self._start, keys="Ctrl+Shift+P",
            enabled=lambda: session.duration_s,
        )  # fmt: skip
        add("join-pieces", "&Join this piece to the one before", self._join, enabled=self._before)
        add("remove-piece", "&Remove this piece, keeping its sound", self._remove, group=DESTRUCTIVE)
        add = partial(add, menu="File/&Export", group=45)
        add("export-piece", "This piece as audio…", self._export_one, enabled=lambda: session.piece and session.audio)
        add("export-pieces", "Each piece as audio…", self._export_all, enabled=lambda: session.pieces and session.audio)

    def go_to(self, piece: Piece) -> None:
        view, start_s = self._view, self._view.clamp(piece.start_s)
        width_s = view.span.duration_s
        self._session.select_span(None)
        self._studio.playback.seek(start_s)
        view.show(start_s - _LEAD_IN * width_s, start_s + (1 - _LEAD_IN) * width_s)
        self._session.attend_to(start_s)
        self._studio.timeline.widen_height(view.span)
        self._described = description(piece, self._session.pieces.index(piece) + 1).replace("\n", "   ")
        self._studio.say(self._described)

    def edit(self, piece: Piece) -> PieceEditor:
        editor = PieceEditor(self._studio, piece)
        if self.listing and self.listing.isActiveWindow():
            editor.destroyed.connect(self.listing.activateWindow)
        editor.open()
        return editor

    def show_list(self) -> None:
        if self.listing is None:
            self.listing = PieceList(self._studio)
            self.listing.chosen.connect(self.go_to)
            self.listing.opened.connect(self.edit)
            self.listing.finished.connect(self._drop_list)
        self.listing.show()
        self.listing.raise_()

    def _drop_list(self) -> None:
        self.listing = None

    def _pop_up(self, at: QPoint) -> None:
        self._studio.actions.refresh()
        pop_up(self._menu, at)

    def _follow_selection(self) -> None:
        if self._session.selection and not self._studio.playback.playing:
            self._session.attend_to(sum(self._session.selection) / 2)

    def _follow_view(self) -> None:
        """The names beside the grid must be those of a piece in sight, but the drone stays with what is heard."""
        part, moved, self._shown = self._session.part, self._shown != self._view.span, self._view.span
        if part and moved and not self._studio.playback.playing and not part.span.overlap(self._view.span):
            self._session.attend_to(sum(self._view.span) / 2)

    def _tell_faults(self) -> None:
        session = self._session
        if session.melody and (faults := faults_of(session.pieces, session.duration_s)):
            self._studio.warn("\n".join(faults[:3]), ("List the pieces", self.show_list), owner=self)
        else:
            self._studio.window.notice.withdraw(self)

    def _step(self, by: int) -> None:
        """Back goes first to the start of the piece that the cursor is in, as on a record player."""
        part, at_s = self._session.part, self._scene.cursor_s
        if part and not part.start_s <= at_s < part.end_s and not self._view.start_s <= at_s <= self._view.end_s:
            at_s = part.start_s
        starts = [(self._view.clamp(piece.start_s), piece) for piece in self._session.pieces]
        later = [piece for start_s, piece in starts if start_s > at_s]
        earlier = [piece for start_s, piece in reversed(starts) if start_s < at_s - _JUST_BEGUN_S]
        if pieces := later if by > 0 else earlier:
            self.go_to(pieces[0])
        else:
            self._studio.say(f"There is no {'later' if by > 0 else 'earlier'} piece.")

    def _start(self) -> None:
        session, at_s = self._session, self._scene.cursor_s
        start_piece(session.project, session.recording_id, at_s, session.duration_s)
        session.attend_to(at_s)
        self._studio.say(f"Choose its Sa and raga above. {self._studio.actions.key('edit-piece')} gives it a title.")

    def _before(self) -> Piece | None:
        pieces, piece = self._session.pieces, self._session.piece
        return pieces[place - 1] if piece in pieces and (place := pieces.index(piece)) else None

    def _join(self) -> None:
        pieces = [piece for piece in (self._before(), self._session.piece) if piece]
        with self._session.edit("Join the pieces") as edit:
            joined = Piece.from_mark(merge_marks(edit, (), [piece.to_mark() for piece in pieces]))
        later = pieces[-1]
        lost = [
            later.title != joined.title and later.title and f"the title “{later.title}”",
            later.raga != joined.raga and later.raga,
            later.tonic_hz != joined.tonic_hz and later.tonic_hz and f"Sa {describe_tonic(later.tonic_hz)}",
        ]
        dropped = listed([str(each) for each in lost if each]) if any(lost) else ""
        self._studio.say(f"Joined the pieces, and dropped {dropped}." if dropped else "Joined the pieces.")

    def _remove(self) -> None:
        if piece := self._session.piece:
            with self._session.edit("Remove the piece") as edit:
                edit.remove_marks([piece.to_mark()])

    def _export_one(self) -> None:
        piece, audio = self._session.piece, self._session.audio
        assert piece is not None and audio is not None
        name = piece_file_name(piece, self._session.pieces.index(piece) + 1, ".flac")
        if path := self._studio.ask_save_path("Export the piece", name, _SOUNDS):
            self._studio.save(
                "Exporting the piece",
                path,
                partial(write_clip, path, audio, piece.span),
                self._studio.provenance("Exporting the piece", piece=piece),
            )

    def _export_all(self) -> None:
        pieces, audio = self._session.pieces, self._session.audio
        assert audio is not None
        if folder := self._studio.ask_folder("Export each piece into"):
            self._studio.jobs.start(
                "Exporting the pieces",
                self._studio.export_job(
                    folder,
                    lambda progress: export_pieces(audio, pieces, folder, progress=progress),
                    self._studio.provenance("Exporting the pieces", pieces=pieces),
                ),
                lambda paths: self._studio.say(f"Saved {counted(len(paths), 'piece')} in {folder.name}."),
                whole_project=True,
            )
