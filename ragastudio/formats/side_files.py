"""The files beside a recording: what became of each, and their marks taken once."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from ragastudio.errors import RagaStudioError
from ragastudio.formats.reading import Ambiguous
from ragastudio.model import Mark
from ragastudio.shown import Shown
from ragastudio.wording import counted, listed

_SAME_S = 0.002


@dataclass(frozen=True)
class SideFile(Shown):
    """What became of a file in a folder. `recording` is the path of the one that it belongs to, if any.

    `holds` is pitch, marks, tonic, details, pieces or audio, or is empty. `remarks` say why it was passed over, or what
    was assumed in reading it. It is `routine` if such files are always passed over, and `in_doubt` if it is ambiguous.
    """

    path: Path
    recording: Path | None
    holds: str = ""
    attached: bool = False
    remarks: tuple[str, ...] = ()
    routine: bool = False
    in_doubt: bool = False

    @staticmethod
    def unread(path: Path, recording: Path | None, holds: str, error: RagaStudioError) -> "SideFile":
        if isinstance(error, Ambiguous):
            return SideFile(path, recording, holds, remarks=(error.question,), in_doubt=True)
        return SideFile(path, recording, holds, remarks=(str(error).removeprefix(f"{path}: "),))

    @property
    def outcome(self) -> str:
        if self.attached:
            return " ".join([f"Attached as {'Sa' if self.holds == 'tonic' else self.holds}.", *self.remarks])
        return f"Passed over{', until this is settled' * self.in_doubt}: {' '.join(self.remarks)}"

    def __str__(self) -> str:
        return f"{self.path}: {self.outcome}" + " `ragastudio convert` names the flag for it." * self.in_doubt


def account_lines(files: Sequence[SideFile]) -> list[str]:
    """A line for what each recording was given, and for each remark. Pictures and the like share one."""
    given: defaultdict[Path | None, list[str]] = defaultdict(list)
    for file in (file for file in files if file.attached):
        given[file.recording].append(f"{file.path.name} ({file.holds})")
    lines = [f"{recording}: Attached {listed(names, len(names))}." for recording, names in given.items()]
    others = [file.path.name for file in files if file.routine and not file.holds]
    lines += [str(file) for file in files if file.remarks and (file.holds or not file.routine)]
    return lines + [f"Passed over {counted(len(others), 'file')} with no marks or pitch: {listed(others)}."] * bool(
        others
    )


class MarksOnce:
    """Keeps out the marks that an earlier file gave, in whatever format and under whatever name for their tier."""

    def __init__(self) -> None:
        self._spans: defaultdict[tuple[str, str], list[tuple[float, float]]] = defaultdict(list)

    def new(self, marks: Iterable[Mark]) -> list[Mark]:
        fresh = [mark for mark in marks if not self._has(mark)]
        for mark in fresh:
            self._spans[_name(mark)].append(mark.span)
        for spans in self._spans.values():
            spans.sort()
        return fresh

    def _has(self, mark: Mark) -> bool:
        spans = self._spans.get(_name(mark), [])
        first, last = (bisect_left(spans, (mark.start_s + reach_s,)) for reach_s in (-_SAME_S, _SAME_S))
        return any(abs(spans[place][1] - mark.end_s) < _SAME_S for place in range(first, last))


def _name(mark: Mark) -> tuple[str, str]:
    """A TextGrid writes `?` for no label. Marks with none are told apart by their tier."""
    return ("", mark.tier) if mark.label in ("", "?") else (mark.label, mark.author)
