"""What a collection says of one of its recordings."""

from dataclasses import KW_ONLY, dataclass, replace
from pathlib import Path

from ragastudio.model.pieces import Piece
from ragastudio.shown import Shown
from ragastudio.theory.svara import Tradition


@dataclass(frozen=True)
class Source(Shown):
    """`path` is audio or a pitch file, or a project if `recording_id` is set. `raga` is spelt as the user gave it.

    With a `piece`, it stands for only that piece of the recording.
    """

    path: Path
    _: KW_ONLY
    name: str = ""
    tonic_hz: float | None = None
    raga: str = ""
    tradition: Tradition | None = None
    artist: str = ""
    composition: str = ""
    pitch_path: Path | None = None
    mark_paths: tuple[Path, ...] = ()
    recording_id: int | None = None
    piece: Piece | None = None
    piece_number: int = 0

    @property
    def title(self) -> str:
        whole = self.name or self.path.stem
        return f"{whole} · {self.piece.numbered(self.piece_number)}" if self.piece else whole

    def of_piece(self, piece: Piece, number: int) -> "Source":
        """What the piece does not say of itself is the recording's. A project is asked for Sa each time."""
        in_own_raga = piece.raga or piece.tradition
        return replace(
            self,
            tonic_hz=piece.tonic_hz if piece.tonic_hz and self.recording_id is None else self.tonic_hz,
            raga=piece.raga if in_own_raga else self.raga,
            tradition=piece.tradition if in_own_raga else self.tradition,
            composition=piece.title,
            piece=piece,
            piece_number=number,
        )
