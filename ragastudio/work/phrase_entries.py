"""The phrasebook's entries: listing and searching them, their notes and models, and merging and deleting them."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import islice

from ragastudio.errors import RagaStudioError
from ragastudio.formats.reading import clean_text
from ragastudio.model import Mark, Span, Status
from ragastudio.model.marks import AUTOMATIC_NAME
from ragastudio.progress import Progress, in_turn, silent
from ragastudio.project.edit import Edit
from ragastudio.project.records import PHRASE
from ragastudio.project.store import Store
from ragastudio.shown import Shown
from ragastudio.theory.names import name_stem, plain_name
from ragastudio.wording import clock, counted
from ragastudio.work.phrasebook import Placed, marks_named, ragas_at
from ragastudio.work.verdicts import EARLIER_NAME

_PLACES_AT_ONCE = 10_000


@dataclass(frozen=True)
class Phrase(Shown):
    """`ragas` are those it is marked in, the commonest first; a blank one stands for recordings with no raga.

    `model` is the mark that a person chose to stand for it, in the recording called `model_recording`.
    """

    name: str
    count: int
    ragas: tuple[str, ...]
    notes: str = ""
    model: Mark | None = None
    model_recording: str = ""

    @property
    def model_place(self) -> str:
        return place_words(self.model_recording, self.model) if self.model else ""


def place_words(recording: str, mark: Mark) -> str:
    return f"{recording}, {clock(mark.start_s)}"


def list_phrases(project: Store, progress: Progress = silent) -> list[Phrase]:
    """By name."""
    counts, recordings = project.phrase_counts(), {each.id: each for each in project.recordings()}
    ragas = defaultdict[str, Counter[str]](Counter)
    for recording, step in in_turn(recordings.values(), progress):
        places = project.phrase_places(recording.id)
        while some := list(islice(places, _PLACES_AT_ONCE)):
            step(0)
            sung_in = ragas_at(project, recording, [Span(place["start_s"], place["end_s"]) for place in some])
            for place, raga in zip(some, sung_in, strict=True):
                ragas[place["label"]][raga] += 1
    described, phrases = {document.key: document.body for document in project.documents(PHRASE)}, []
    for label, count in counts.items():
        body = described.get(label, {})
        phrase = Phrase(label, count, tuple(raga for raga, _ in ragas[label].most_common()), body.get("notes", ""))
        if body.get("model") and (model := model_of(project, label)) and model.recording_id in recordings:
            phrase = replace(phrase, model=model.mark, model_recording=recordings[model.recording_id].name)
        phrases.append(phrase)
    return phrases


def matching(phrases: Iterable[Phrase], raga: str | None = None, search: str = "") -> list[Phrase]:
    """`search` is looked for in names, however they are spaced; or else each of its words in names, ragas and notes."""
    whole, words = plain_name(search), [plain_name(word) for word in search.split()]

    def found(phrase: Phrase) -> bool:
        if whole in plain_name(phrase.name) or search.strip() in phrase.name:
            return True
        # Single letters are sargam, and would be found in any notes.
        about = " ".join(map(plain_name, (phrase.name, *phrase.ragas, phrase.notes)))
        return any(len(word) > 1 for word in words) and all(word in about for word in words)

    stem = name_stem(raga or "")
    return [each for each in phrases if raga is None or stem in map(name_stem, each.ragas) if not words or found(each)]


def model_of(project: Store, label: str) -> Placed | None:
    model_id = project.model_id(label)
    return next((Placed(*each) for each in project.instances(label, 1) if each[1].id == model_id), None)


def notes_of(project: Store, label: str) -> str:
    described = project.document(PHRASE, label)
    return described.body.get("notes", "") if described else ""


def check_known(project: Store, labels: Iterable[str]) -> None:
    known = project.phrase_counts()
    if unknown := [label for label in labels if label not in known]:
        raise RagaStudioError(f"{project.path}: its phrasebook has no phrase “{unknown[0]}”.")


def write_entry(edit: Edit, label: str, notes: str, model_id: int | None) -> None:
    if notes or model_id is not None:
        edit.put_document(PHRASE, label, {"notes": notes, "model": model_id})
    else:
        edit.remove_document(PHRASE, label)


def joined_notes(notes: Iterable[str]) -> str:
    """No line is said twice."""
    joined = ""
    for each in filter(None, notes):
        said = set(joined.splitlines())
        joined = "\n".join([joined, *(line for line in each.splitlines() if line not in said)]).strip()
    return joined


def set_notes(project: Store, label: str, notes: str) -> None:
    check_known(project, [label])
    with project.edit("Write a phrase's notes") as edit:
        write_entry(edit, label, clean_text(notes), project.model_id(label))


def set_model(project: Store, label: str, mark: Mark | None) -> None:
    check_known(project, [label])
    _check_instance(project, label, mark)
    with project.edit("Choose a phrase's model") as edit:
        write_entry(edit, label, notes_of(project, label), mark.id if mark else None)


def instance_at(project: Store, label: str, recording_id: int, time_s: float) -> Mark:
    check_known(project, [label])
    for owner, mark in project.instances(label):
        # A listing rounds a start to a tenth of a second.
        if owner == recording_id and mark.start_s - 0.1 <= time_s <= mark.end_s:
            return mark
    raise RagaStudioError(f"{project.recording(recording_id).name}: “{label}” is not marked at {clock(time_s)}.")


def edit_phrase(project: Store, label: str, *, name: str, notes: str, model: Mark | None) -> str:
    """All three in one step of undo. Gives the name as it was stored."""
    name = _checked_name(project, [label], name)
    _check_instance(project, label, model)
    with project.edit(_renaming_title(project, [label], name) if name != label else "Describe a phrase") as edit:
        write_entry(edit, label, clean_text(notes), model.id if model else None)
        _rename(project, edit, [label], name)
    return name


def rename_phrases(project: Store, labels: Sequence[str], name: str) -> str:
    """Several, or a name that is taken, are merged: notes are joined, and the model of the name that stays is kept."""
    name = _checked_name(project, labels, name)
    with project.edit(_renaming_title(project, labels, name)) as edit:
        _rename(project, edit, labels, name)
    return name


def delete_phrases(project: Store, labels: Sequence[str], *, with_marks: bool = False) -> None:
    """A person's marks of them stay, with no name, unless `with_marks`. Suggestions and rejections of them go."""
    check_known(project, labels)
    with project.edit(f"Delete {counted(len(labels), 'phrase')}") as edit:
        for label in labels:
            for _, mark in marks_named(project, label):
                unnamed = replace(mark, label="", confidence=None, distance=None).with_extra(AUTOMATIC_NAME, "")
                if EARLIER_NAME in mark.extra:
                    # A person's mark, for which this name was only proposed.
                    earlier = "" if mark.extra[EARLIER_NAME] in labels else mark.extra[EARLIER_NAME]
                    own = replace(mark, label=earlier, status=Status.MANUAL, confidence=None, distance=None)
                    edit.update_marks([own.with_extra(EARLIER_NAME, "")])
                elif mark.confirmed and not with_marks:
                    edit.update_marks([unnamed])
                else:
                    edit.remove_marks([mark])
            write_entry(edit, label, "", None)


def _rename(project: Store, edit: Edit, labels: Sequence[str], name: str) -> None:
    every = list(dict.fromkeys([name, *labels]))
    model = next(filter(None, (model_of(project, label) for label in every)), None)
    notes = joined_notes(notes_of(project, label) for label in every)
    for label in every[1:]:
        edit.rename_phrase(label, name)
        write_entry(edit, label, "", None)
    write_entry(edit, name, notes, model.mark.id if model else None)


def _renaming_title(project: Store, labels: Sequence[str], name: str) -> str:
    merged = {*labels, name} & project.phrase_counts().keys()
    return f"Merge {len(merged)} phrases" if len(merged) > 1 else "Rename a phrase"


def _checked_name(project: Store, labels: Sequence[str], name: str) -> str:
    check_known(project, labels)
    if not (name := clean_text(name)):
        raise RagaStudioError("A phrase needs a name. To take it out of the phrasebook, delete it.")
    return name


def _check_instance(project: Store, label: str, mark: Mark | None) -> None:
    if mark is not None and mark.id not in {own.id for _, own in project.instances(label)}:
        raise RagaStudioError(f"The model of “{label}” must be one of its marks that a person made or accepted.")
