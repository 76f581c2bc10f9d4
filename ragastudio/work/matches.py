"""What the Matches panel lists, and how it is kept in the project. It knows no Qt."""

from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np

from ragastudio.model import Mark, Melody, Span, Status
from ragastudio.phrases.example import Example, cents_to_json
from ragastudio.project.records import mark_to_row, row_to_mark
from ragastudio.project.store import Store
from ragastudio.theory.raga import Raga
from ragastudio.theory.svara import Tradition
from ragastudio.work.melodies import melody_key
from ragastudio.work.phrasebook import Placed

KIND, FORMAT = "matches", "1"


@dataclass(eq=False)
class Card:
    """One hit. `curves` are the phrase and the hit laid over it. `verdict` follows the project's marks."""

    recording_id: int
    mark: Mark
    example: Example
    sargam: str
    curves: tuple[np.ndarray, np.ndarray]
    verdict: Status = Status.PROPOSED


@dataclass(frozen=True)
class Place:
    """A recording as it was when it was searched."""

    name: str
    raga: Raga
    melody_key: str

    @staticmethod
    def of(melody: Melody) -> "Place":
        return Place(melody.name, melody.raga, melody_key(melody))


@dataclass(eq=False)
class Results:
    """A search for one phrase has `wanted` examples, and is ranked again as it is judged. Proposals have none.

    `references` says where each phrase can be heard. `unmarked` is a selection that was searched for as it stood.
    """

    title: str
    cards: list[Card] = field(default_factory=list)
    places: dict[int, Place] = field(default_factory=dict)
    references: dict[str, tuple[int, Span]] = field(default_factory=dict)
    wanted: list[Example] = field(default_factory=list)
    unwanted: list[Example] = field(default_factory=list)
    unmarked: Placed | None = None
    version: int = 0

    @property
    def labels(self) -> set[str]:
        return {card.mark.label for card in self.cards}

    def rename(self, label: str, new_label: str) -> None:
        self.title = new_label if self.title == label else self.title
        self.references = {new_label if old == label else old: place for old, place in self.references.items()}
        if self.unmarked and self.unmarked.mark.label == label:
            self.unmarked = self.unmarked._replace(mark=replace(self.unmarked.mark, label=new_label))
        for card in self.cards:
            if card.mark.label == label:
                card.mark = replace(card.mark, label=new_label)


def store(project: Store, results: Results | None) -> None:
    project.store_result(None, KIND, FORMAT, results and _to_json(results))


def restore(project: Store) -> Results | None:
    stored = project.result(None, KIND)
    return _from_json(stored.body) if stored and stored.key == FORMAT and stored.body else None


def _to_json(results: Results) -> dict[str, Any]:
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
    }


def _from_json(body: dict[str, Any]) -> Results:
    def mark_of(row: dict[str, Any]) -> Mark:
        return row_to_mark(row | {"id": None})

    def place_of(record: dict[str, Any]) -> Place:
        raga = record["raga"]
        own = Raga(raga["name"], Tradition(raga["tradition"]), tuple(raga["svaras"]))
        return Place(record["name"], own, record["melody_key"])

    return Results(
        body["title"],
        [
            Card(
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
    )
