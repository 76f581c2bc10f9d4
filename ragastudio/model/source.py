"""What a collection says of one of its recordings."""

from dataclasses import KW_ONLY, dataclass
from pathlib import Path

from ragastudio.theory.svara import Tradition


@dataclass(frozen=True)
class Source:
    """`path` is audio or a pitch file, or a project if `recording_id` is set. `raga` is spelt as the user gave it."""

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

    @property
    def title(self) -> str:
        return self.name or self.path.stem
