"""Where pieces come from: the machine's proposals, a track list, a cue sheet, or the file's chapters."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

from ragastudio.errors import RagaStudioError
from ragastudio.formats.track_lists import chapter_pieces, pieces_file, read_pieces
from ragastudio.gui.actions import DESTRUCTIVE
from ragastudio.gui.studio import Studio, WindowFeature
from ragastudio.model import Mark, Piece
from ragastudio.progress import Progress
from ragastudio.project.journal import Change
from ragastudio.project.locating import sound_path
from ragastudio.project.store import Store
from ragastudio.wording import counted
from ragastudio.work import piece_proposals as proposals
from ragastudio.work.pieces import change_piece, check_pieces, put_pieces

MENU = "Melody/Pieces of a &concert"
_FINDING = "finding-pieces"
_LISTS = "Track list, cue sheet or marks (*.txt *.cue *.csv *.tsv *.xlsx *.TextGrid *.eaf);;All files (*)"


class Proposer(WindowFeature):
    def __init__(self, studio: Studio, show_list: Callable[[], object]) -> None:
        super().__init__(studio)
        session, self._show_list, self._looked = self._session, show_list, False
        add = partial(studio.actions.add, menu=MENU, group=20)
        add("find-pieces", "&Find the pieces", self.find, enabled=lambda: session.melody)
        add("import-pieces", "Read a &track list or cue sheet…", self._ask_list, enabled=lambda: session.duration_s)
        add("chapter-pieces", "Read the file's c&hapters", self._read_chapters, enabled=lambda: session.audio)
        add("complete-pieces", "Su&ggest each piece's Sa and raga", self.complete, enabled=self._any_incomplete)
        add(
            "find-passages", "Find drum solos, applause and s&peech", self.find_passages,
            enabled=lambda: session.melody and session.audio,
        )  # fmt: skip
        add = partial(add, enabled=lambda: any(piece.proposed for piece in session.pieces))
        add("accept-pieces", "&Accept the proposed pieces", partial(self._judge, proposals.accept_pieces))
        add(
            "discard-pieces", "Dis&card the proposed pieces", partial(self._judge, proposals.discard_proposed_pieces),
            group=DESTRUCTIVE,
        )  # fmt: skip
        session.recording_changed.connect(self._start_afresh)
        session.melody_changed.connect(self._look)

    def find(self) -> None:
        self._studio.jobs.start("Finding the pieces", self._finding(), self._propose, key=_FINDING)

    def find_passages(self, joining: Change | None = None) -> None:
        contour, audio = self._studio.loader.contour, self._session.audio
        assert contour is not None

        def take(passages: list[Mark]) -> None:
            with self._session.edit("Propose the passages", joining=joining) as edit:
                count = proposals.propose_passages(self._session.project, edit, self._session.recording_id, passages)
            self._studio.say(f"{counted(count, 'passage')} proposed, on the tier of sections.")

        work = partial(proposals.heard_passages, contour, audio)
        self._studio.jobs.start("Listening for drums, applause and speech", work, take, key="finding-passages")

    def read_list(self, path: Path) -> None:
        if not (duration_s := self._session.duration_s):
            raise RagaStudioError(f"{path}: open the recording that this belongs to, then read it.")
        self._studio.jobs.start(f"Reading {path.name}", lambda _: _read(path, duration_s), partial(self._take, path))

    def complete(self) -> None:
        session, contour = self._session, self._studio.loader.contour
        assert contour is not None and session.recording is not None
        asked = session.pieces

        def take(done: list[Piece]) -> None:
            changed = [new for old, new in zip(asked, done, strict=True) if new != old and old in session.pieces]
            with session.edit("Suggest Sa and ragas") as edit:
                for piece in changed:
                    change_piece(edit, piece)
            self._studio.say(f"Filled in {counted(len(changed), 'piece')}. These are guesses: check them by ear.")

        work = partial(proposals.completed, asked, contour, session.audio, session.recording.tradition)
        self._studio.jobs.start("Finding each piece's Sa and raga", work, take, key=_FINDING)

    def _any_incomplete(self) -> bool:
        return bool(self._session.melody) and not all(one.tonic_hz and one.raga for one in self._session.pieces)

    def _judge(self, verdict: Callable[[Store, int], None]) -> None:
        verdict(self._session.project, self._session.recording_id)

    def _finding(self) -> Callable[[Progress], list[Piece]]:
        session, contour = self._session, self._studio.loader.contour
        assert contour is not None and session.recording is not None
        return partial(proposals.found_pieces, session.project, session.recording, contour, session.audio)

    def _start_afresh(self) -> None:
        self._looked = False
        self._studio.window.notice.withdraw(self)

    def _look(self) -> None:
        """Once for each long recording. The project is not changed unless the offer is taken."""
        session, project = self._session, self._session.project
        if self._looked or session.melody is None or session.recording is None:
            return
        self._looked, duration_s = True, session.duration_s
        if session.pieces or duration_s < proposals.LONG_S or proposals.was_offered(project, session.recording.id):
            return
        recording, find = session.recording, self._finding()

        def work(progress: Progress) -> tuple[Path | None, list[Piece]]:
            with suppress(RagaStudioError):  # Nobody asked, so a fault is no reason to interrupt.
                if (sound := sound_path(project, recording)) and (path := pieces_file(sound, cue_sheet=True)):
                    return path, _read(path, duration_s)
                if sound and len(chapters := chapter_pieces(sound, duration_s)) > 1:
                    return sound, chapters
            with suppress(RagaStudioError):
                return None, find(progress)
            return None, []

        self._studio.jobs.start("Looking for pieces", work, lambda found: self._offer(*found), key=_FINDING)

    def _offer(self, path: Path | None, pieces: list[Piece]) -> None:
        if len(pieces) > 1 and self._studio.window.notice.text:
            self._studio.say(f"This seems to be a concert. See {self._studio.actions.key('find-pieces')}.")
            return
        proposals.note_offer(self._session.project, self._session.recording_id)
        if len(pieces) < 2 or self._session.pieces:
            return
        count = counted(len(pieces), "piece")
        said = f"{path.name} lists {count}." if path else f"This seems to be a concert of {count}."
        take = partial(self._take, path, pieces) if path else partial(self._propose, pieces)
        self._studio.warn(f"{said} Each can have its own Sa and raga.", ("Show the pieces", take), owner=self)

    def _propose(self, found: Sequence[Piece]) -> None:
        session = self._session
        self._studio.window.notice.withdraw(self)
        if len(found) < 2:
            self._studio.say(f"This seems to be one piece. {self._studio.actions.key('start-piece')} divides it.")
        elif not proposals.propose_pieces(session.project, session.recording_id, found):
            self._studio.say("No piece was found beside those that you have marked.")
        else:
            self._show_list()
            if session.audio:
                self.find_passages(session.last_change)

    def _ask_list(self) -> None:
        if paths := self._studio.ask_open_paths("Read a track list", _LISTS):
            self.read_list(paths[0])

    def _read_chapters(self) -> None:
        session = self._session
        if sound := sound_path(session.project, session.project.recording(session.recording_id)):
            self.read_list(sound)

    def _take(self, path: Path, pieces: list[Piece]) -> None:
        session, had = self._session, len(self._session.pieces)
        self._studio.window.notice.withdraw(self)
        with session.edit(f"Read the pieces of {path.name}") as edit:
            put_pieces(session.project, edit, session.recording_id, pieces)
        replaced = f" They replace the {had} that it had; Undo brings those back." if had else ""
        self._studio.say(f"Read {counted(len(pieces), 'piece')} from {path.name}.{replaced}")
        self._show_list()


def _read(path: Path, duration_s: float) -> list[Piece]:
    return check_pieces(read_pieces(path, duration_s), duration_s, str(path))
