"""The outcome of a search, as a list to review: its matches, and how they are kept in the project."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, field, replace
from enum import StrEnum
from typing import Any

import numpy as np

from ragastudio.model import PHRASE_TIER, Mark, Melody, Span, Status, TierKind
from ragastudio.model.marks import phrase_marks
from ragastudio.phrases.example import SAME_OCCURRENCE, Example, cents_to_json
from ragastudio.project.records import mark_to_row, row_to_mark
from ragastudio.project.store import Store
from ragastudio.shown import Shown
from ragastudio.theory.raga import Raga
from ragastudio.theory.svara import Tradition
from ragastudio.work.melodies import melody_key, part_keys
from ragastudio.work.phrasebook import Placed
from ragastudio.work.verdicts import EARLIER_NAME

KIND, FORMAT = "matches", "1"
MOST_HITS = 100


class Closeness(StrEnum):
    VERY_CLOSE, CLOSE, SIMILAR, DISTANT = "very close", "close", "similar", "distant"


_LEAST_CHANCES = {Closeness.VERY_CLOSE: 0.8, Closeness.CLOSE: 0.4, Closeness.SIMILAR: 0.08}


@dataclass(eq=False)
class MatchCard(Shown):
    """One hit. `curves` are the phrase and the hit laid over it. `verdict` follows the project's marks."""

    recording_id: int
    mark: Mark
    example: Example
    sargam: str
    curves: tuple[np.ndarray, np.ndarray]
    verdict: Status = Status.PROPOSED

    @property
    def closeness(self) -> Closeness:
        chance = self.mark.confidence or 0
        return next((word for word, least in _LEAST_CHANCES.items() if chance >= least), Closeness.DISTANT)


@dataclass(frozen=True)
class SearchedRecording(Shown):
    """A recording as it was when it was searched. A concert also has its `parts`, each with the time it starts."""

    name: str
    raga: Raga
    melody_key: str
    parts: tuple[tuple[float, "SearchedRecording"], ...] = ()

    @staticmethod
    def of(melody: Melody) -> "SearchedRecording":
        keys = part_keys(melody) if melody.parts else {}
        parts = tuple(
            (part.start_s, SearchedRecording(melody.name_of(part), part.raga, key)) for part, key in keys.items()
        )
        return SearchedRecording(melody.name, melody.raga, melody_key(melody), parts)

    def at(self, mark: Mark) -> "SearchedRecording":
        """The piece that a match is in."""
        return next((part for start_s, part in reversed(self.parts) if start_s <= sum(mark.span) / 2), self)

    def has_changed(self, melody: Melody, marks: Iterable[Mark]) -> bool:
        """True if the pitch or Sa has changed in a piece that one of these matches is in."""
        keys = part_keys(melody).values()
        return any(self.at(mark).melody_key not in keys for mark in marks) and self.melody_key != melody_key(melody)


@dataclass(eq=False)
class MatchList(Shown):
    """A search for one phrase has `wanted` examples, is titled by that phrase, and is ranked again as it is judged.
    Proposals have no examples.

    `references` says where each phrase can be heard. `unmarked` is a selection that was searched for as it stood.
    An answer to "Who else sings this?" has the recording that it was `asked_in`, and is grouped rather than ranked.
    `outdated` are the recordings whose pitch or Sa, when last seen, was no longer what was searched.
    """

    title: str
    cards: list[MatchCard] = field(default_factory=list)
    places: dict[int, SearchedRecording] = field(default_factory=dict)
    references: dict[str, tuple[int, Span]] = field(default_factory=dict)
    wanted: list[Example] = field(default_factory=list)
    unwanted: list[Example] = field(default_factory=list)
    unmarked: Placed | None = None
    version: int = 0
    asked_in: int | None = None
    outdated: frozenset[int] = frozenset()

    def check_against(self, recording_id: int, melody: Melody) -> bool:
        """Notes whether a recording is still as it was searched. True if that is news."""
        heard = [Mark(*span) for owner, span in self.references.values() if owner == recording_id]
        heard += [card.mark for card in self.cards if card.recording_id == recording_id]
        changed = recording_id in self.places and self.places[recording_id].has_changed(melody, heard)
        if news := changed != (recording_id in self.outdated):
            self.outdated ^= {recording_id}
        return news

    def place_of(self, card: MatchCard) -> SearchedRecording:
        return self.places[card.recording_id].at(card.mark)

    @property
    def labels(self) -> set[str]:
        return {card.mark.label for card in self.cards}

    def rename(self, label: str, new_label: str) -> None:
        self.title = new_label if self.wanted else self.title
        self.references = {new_label if old == label else old: place for old, place in self.references.items()}
        if self.unmarked and self.unmarked.mark.label == label:
            self.unmarked = self.unmarked._replace(mark=replace(self.unmarked.mark, label=new_label))
        for card in self.cards:
            if card.mark.label == label:
                card.mark = replace(card.mark, label=new_label)


def store_proposals(project: Store, recording_id: int, present: Sequence[Mark], results: MatchList) -> None:
    """Replaces earlier proposals of the same phrases. Cards for what has been marked meanwhile leave `results`."""
    marks = phrase_marks(present)
    proposed = [mark for mark in marks if mark.status is Status.PROPOSED and mark.tier == PHRASE_TIER]
    named = [mark.span for mark in marks if (mark.confirmed and mark.label) or EARLIER_NAME in mark.extra]
    results.cards = [
        card for card in results.cards if all(card.mark.span.overlap(span) < SAME_OCCURRENCE for span in named)
    ]
    with project.edit("Label this recording") as edit:
        edit.remove_marks(m for m in proposed if m.label in results.references and EARLIER_NAME not in m.extra)
        edit.add_marks(recording_id, [card.mark for card in results.cards])


def store_matches(project: Store, results: MatchList | None) -> None:
    project.store_result(None, KIND, FORMAT, results and _to_json(results))


def restore_matches(project: Store) -> MatchList | None:
    stored = project.result(None, KIND)
    return _from_json(stored.body) if stored and stored.key == FORMAT and stored.body else None


def _to_json(results: MatchList) -> dict[str, Any]:
    cards = [
        [
            card.recording_id,
            mark_to_row(card.mark),
            card.example.to_json(),
            card.sargam,
            *map(cents_to_json, card.curves),
        ]
        for card in list(results.cards)
    ]
    return {
        "title": results.title,
        "cards": cards,
        "places": [[owner, asdict(place)] for owner, place in results.places.items()],
        "references": results.references,
        "wanted": [example.to_json() for example in results.wanted],
        "unwanted": [example.to_json() for example in results.unwanted],
        "unmarked": results.unmarked and [results.unmarked.recording_id, mark_to_row(results.unmarked.mark)],
        "version": results.version,
        "asked_in": results.asked_in,
        "outdated": sorted(results.outdated),
    }


def _from_json(body: dict[str, Any]) -> MatchList:
    def mark_of(row: dict[str, Any]) -> Mark:
        return row_to_mark({"kind": TierKind.PHRASES} | row | {"id": None})

    def place_of(record: dict[str, Any]) -> SearchedRecording:
        raga = record["raga"]
        own = Raga(raga["name"], Tradition(raga["tradition"]), tuple(raga["svaras"]))
        parts = tuple((start_s, place_of(part)) for start_s, part in record.get("parts", ()))
        return SearchedRecording(record["name"], own, record["melody_key"], parts)

    return MatchList(
        body["title"],
        [
            MatchCard(
                owner, mark_of(row), Example.from_json(example), sargam, (np.array(under, float), np.array(over, float))
            )
            for owner, row, example, sargam, under, over in body["cards"]
        ],
        {owner: place_of(record) for owner, record in body["places"]},
        {label: (owner, Span(*span)) for label, (owner, span) in body["references"].items()},
        [Example.from_json(record) for record in body["wanted"]],
        [Example.from_json(record) for record in body["unwanted"]],
        body["unmarked"] and Placed(body["unmarked"][0], mark_of(body["unmarked"][1])),
        body["version"],
        body.get("asked_in"),
        frozenset(body.get("outdated", ())),
    )
