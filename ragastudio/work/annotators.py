"""Two annotators' marks in a project: where they differ, how far they agree, and choosing a version."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ragastudio.errors import RagaStudioError
from ragastudio.evaluation import agreement
from ragastudio.evaluation.agreement import TOLERANCE_S, Agreement, edges_agree, labels_agree, pair_marks
from ragastudio.model import Mark, Span, TierKind
from ragastudio.progress import Progress, silent
from ragastudio.project.records import Recording
from ragastudio.project.store import Store
from ragastudio.shown import Shown
from ragastudio.wording import counted
from ragastudio.work.boundaries import make_room
from ragastudio.work.versions import COPY, Versions, annotator_of


@dataclass(frozen=True)
class Difference(Shown):
    """`marks` has each annotator's version by their name, with None for one who has no mark there.

    `what` is label, edges, label and edges, or only NAME.
    """

    recording: str
    what: str
    marks: dict[str, Mark | None]
    recording_id: int = field(repr=False)

    @property
    def span(self) -> Span:
        spans = [mark.span for mark in self.marks.values() if mark]
        return Span(min(spans).start_s, max(span.end_s for span in spans))


class _Lot(NamedTuple):
    """Two people's marks of one kind in one recording, those aside too."""

    recording: Recording
    versions: Versions
    first: list[Mark]
    second: list[Mark]

    @property
    def revised(self) -> tuple[bool, bool]:
        """Whether each side is only the marks that were changed in a copy, and so no whole annotation."""
        return COPY in self.first[0].extra, COPY in self.second[0].extra


def list_annotators(project: Store) -> dict[str, int]:
    """Each with the number of their marks: the user first, and then the busiest."""
    counts = Counter(annotator_of(mark) for _, _, marks in _marked(project) for mark in marks)
    return dict(sorted(counts.most_common(), key=lambda item: item[0] != project.author))


def two_annotators(project: Store, first: str | None, second: str | None) -> tuple[str, str]:
    """Names may be left out where that leaves no choice."""
    known, given = list(list_annotators(project)), [name for name in (first, second) if name is not None]
    names = [*given, *(name for name in known if name not in given)] if len(given) < 2 else given
    if len(set(names)) != 2 or not set(names) <= set(known):
        wanted = "name two of its annotators" if len(known) > 1 else "it has no second annotator's marks"
        raise RagaStudioError(f"{project.path}: {wanted}. It has: {', '.join(known[:20]) or 'none'}.")
    return names[0], names[1]


def find_differences(project: Store, first: str, second: str, tolerance_s: float = TOLERANCE_S) -> list[Difference]:
    """Those not yet settled, in order of recording and time. Only kinds of tier that both marked there are compared."""
    agreement.check_tolerance(tolerance_s)
    found = []
    for lot in _lots(project, first, second):
        aside, kept = set(map(id, lot.versions.aside)), set(map(tuple, lot.versions.kept))
        for one, other in _side_by_side(lot):
            if id(one) in aside or id(other) in aside:
                continue
            if one and other:
                within_s = 0 if any(lot.revised) else tolerance_s
                agreed = {"label": labels_agree(one, other), "edges": edges_agree(one, other, within_s)}
                what = " and ".join(name for name, agrees in agreed.items() if not agrees)
            elif one:
                what = "" if lot.revised[1] or (one.id, second) in kept else f"only {first}"
            else:
                what = "" if lot.revised[0] or (other and (other.id, first) in kept) else f"only {second}"
            if what:
                found.append(Difference(lot.recording.name, what, {first: one, second: other}, lot.recording.id))
    return sorted(found, key=lambda difference: (difference.recording_id, difference.span))


def project_agreement(
    project: Store,
    first: str,
    second: str,
    kind: TierKind = TierKind.PHRASES,
    tolerance_s: float = TOLERANCE_S,
    progress: Progress = silent,
) -> Agreement:
    """Of the marks as each person made them, whichever have been chosen since."""
    lots = [lot for lot in _lots(project, first, second) if lot.first[0].kind is kind]
    if any(any(lot.revised) for lot in lots):
        raise RagaStudioError("Marks that were changed in a copy are no second opinion, so agreement is not measured.")
    if not lots:
        raise RagaStudioError(f"{first} and {second} have not both marked {kind} in any one recording.")
    return agreement.measure_agreement([(lot.first, lot.second) for lot in lots], tolerance_s, progress)


def choose_version(project: Store, differences: Sequence[Difference], annotator: str) -> None:
    """In one step of undo. The other's marks leave their tiers, and are kept aside."""
    by_recording = defaultdict(list)
    for difference in differences:
        if annotator not in difference.marks:
            raise RagaStudioError(f"Choose {' or '.join(difference.marks)}, not {annotator!r}.")
        by_recording[difference.recording_id].append(difference)
    with project.edit(f"Choose a version in {counted(len(differences), 'place')}") as edit:
        for recording_id, own in by_recording.items():
            versions, entering = Versions.read(project, recording_id), []
            present = {mark.id: mark for mark in project.marks(recording_id)}
            for difference in own:
                for mark in filter(None, difference.marks.values()):
                    if mark.id is None and mark in versions.waiting:
                        versions.waiting.remove(mark)
                    elif present.pop(mark.id, None) != mark:
                        raise RagaStudioError(f"{difference.recording}: those marks have changed. Compare them again.")
                [(other, left)] = [item for item in difference.marks.items() if item[0] != annotator]
                if left:
                    edit.remove_marks([left] if left.id else [])
                    versions.aside.append(left)
                if chosen := difference.marks[annotator]:
                    entering.append((chosen.with_extra(COPY, ""), None if left else other))
            for mark, lacking in entering:
                if mark.id is not None:
                    edit.update_marks([mark])
                else:
                    if mark.kind.touching and mark.duration_s:
                        make_room(edit, recording_id, project.marks(recording_id, mark.tier), mark.tier, mark.span)
                    [mark] = edit.add_marks(recording_id, [mark], as_given=True)
                versions.kept += [[mark.id, lacking]] if lacking else []
            versions.write(edit, recording_id)


def difference_table(
    differences: Sequence[Difference], first: str, second: str
) -> tuple[list[str], list[list[object]]]:
    def cells(mark: Mark | None) -> list[object]:
        return [mark.label, round(mark.start_s, 3), round(mark.end_s, 3)] if mark else [None] * 3

    sides = [f"{what} by {name}" for name in (first, second) for what in ("label", "start", "end")]
    rows = [
        [number, each.recording, each.what, *cells(each.marks[first]), *cells(each.marks[second])]
        for number, each in enumerate(differences, 1)
    ]
    return ["number", "recording", "difference", *sides], rows


def _marked(project: Store) -> Iterator[tuple[Recording, Versions, list[Mark]]]:
    for recording in project.recordings():
        versions = Versions.read(project, recording.id)
        every = [*project.marks(recording.id), *versions.waiting, *versions.aside]
        yield recording, versions, [mark for mark in every if mark.confirmed and mark.kind is not TierKind.NOTES]


def _lots(project: Store, first: str, second: str) -> Iterator[_Lot]:
    for recording, versions, marks in _marked(project):
        of = defaultdict(list)
        for mark in marks:
            of[annotator_of(mark), mark.kind].append(mark)
        for kind in TierKind:
            if of[first, kind] and of[second, kind]:
                yield _Lot(recording, versions, of[first, kind], of[second, kind])


def _side_by_side(lot: _Lot) -> Iterator[tuple[Mark | None, Mark | None]]:
    partners = dict(pair_marks(lot.first, lot.second))
    taken = set(partners.values())
    yield from ((mark, lot.second[partners[at]] if at in partners else None) for at, mark in enumerate(lot.first))
    yield from ((None, mark) for at, mark in enumerate(lot.second) if at not in taken)
