"""Who else sings a phrase: its matches, grouped by raga and artist, with an answer in words and as a table."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum, auto
from typing import NamedTuple

from ragastudio.model import Status
from ragastudio.project.store import Store
from ragastudio.wording import counted, listed
from ragastudio.work.matches import MOST_HITS, Closeness, MatchCard
from ragastudio.work.performances import Listed, by_artist, by_raga

NO_RAGA, NO_ARTIST = "Raga not known", "Artist not known"
OWN_RECORDING, DISTANT = "In the same recording", "Only distant"
COLUMNS = ("raga", "artist", "recording", "same recording", "start", "end", "sargam", "closeness", "chance", "verdict")


class Grouping(StrEnum):
    RAGA = auto()
    ARTIST = auto()


class Credit(NamedTuple):
    """Whose a match is. What is not known is blank."""

    raga: str
    artist: str


class Heading(NamedTuple):
    """It stands over `cards`, and if it is `inner`, under another heading."""

    title: str
    cards: Sequence[MatchCard]
    inner: bool = False

    @property
    def tally(self) -> str:
        standing = _unrejected(self.cards)
        counts = Counter(map(_word_for, standing))
        words = (Status.ACCEPTED, *Closeness)
        return ", ".join(f"{counts[word]} {word}" for word in words if counts[word]) or "rejected"


@dataclass(frozen=True)
class Singers:
    """The matches of a phrase of the recording `asked_in`, whose artist is `asked_of`."""

    credits: Mapping[MatchCard, Credit]
    asked_in: int
    asked_of: str

    def headings(self, first: Grouping) -> list[Heading]:
        """In the order shown. Each match is under one inner heading, and the group with the closest comes first.

        The phrase's own recording follows the others, and distant matches come last.
        """
        cards = sorted(self.credits, key=lambda card: card.mark.distance or 0)
        near = [card for card in cards if card.closeness is not Closeness.DISTANT]
        outer, inner = (self._raga, self._artist) if first is Grouping.RAGA else (self._artist, self._raga)
        groups = _grouped([card for card in near if card.recording_id != self.asked_in], outer)
        sections = [(title, own, inner) for title, own in groups]
        sections.append((OWN_RECORDING, [card for card in near if card.recording_id == self.asked_in], self._raga))
        distant = [card for card in cards if card.closeness is Closeness.DISTANT]
        sections.append((DISTANT, distant, lambda card: f"{outer(card)} · {inner(card)}"))
        headings = []
        for title, own, title_of in sections:
            if own:
                headings += [Heading(title, own), *(Heading(*each, inner=True) for each in _grouped(own, title_of))]
        return headings

    def in_order(self, first: Grouping) -> list[MatchCard]:
        return [card for heading in self.headings(first) if heading.inner for card in heading.cards]

    def answer(self) -> str:
        """Only close and accepted matches count as the phrase."""
        others = [card for card in _unrejected(self.credits) if card.recording_id != self.asked_in]
        close = [card for card in others if _is_close(card)]
        if not close:
            if similar := sum(card.closeness is Closeness.SIMILAR for card in others):
                passages = "at least " * self._is_cut_short() + counted(similar, "similar passage")
                return f"Nobody else clearly sings this. Other recordings have {passages}."
            return "Nobody else in this project sings this." + " Other recordings match only distantly." * bool(others)
        sung_in = {card.recording_id for card in close}
        recordings = counted(len(sung_in), "other recording")
        alike_in = {card.recording_id for card in others if card.closeness is Closeness.SIMILAR} - sung_in
        more = f" Something similar is in {len(alike_in)} more." if alike_in else ""
        artists = {self.credits[card].artist for card in close}
        if self.asked_of and artists == {self.asked_of}:
            return f"Nobody else clearly sings this, but {self.asked_of} does in {recordings}.{more}"
        ragas = sorted({self.credits[card].raga for card in close} - {""})
        where = f", in {listed(ragas) if len(ragas) < 3 else counted(len(ragas), 'raga')}" if ragas else ""
        named = len(artists - {""})
        who = f", by {'at least ' * ('' in artists)}{counted(named, 'artist')}" if named else ""
        return f"Sung in {recordings}{who}{where}.{more}"

    def rows(self, first: Grouping, name_of: Callable[[MatchCard], str]) -> list[tuple[object, ...]]:
        """Under `COLUMNS`, in the order shown."""
        return [
            (
                *(*self.credits[card], name_of(card), "yes" if card.recording_id == self.asked_in else "no"),
                *(round(card.mark.start_s, 3), round(card.mark.end_s, 3), card.sargam, str(card.closeness)),
                *(round(card.mark.confidence or 0, 3), str(card.verdict)),
            )
            for card in self.in_order(first)
        ]

    def _is_cut_short(self) -> bool:
        near = (card for card in self.credits if card.closeness is not Closeness.DISTANT)
        return sum(card.recording_id != self.asked_in for card in near) >= MOST_HITS

    def _raga(self, card: MatchCard) -> str:
        return self.credits[card].raga or NO_RAGA

    def _artist(self, card: MatchCard) -> str:
        return self.credits[card].artist or NO_ARTIST


def singers_of(project: Store, cards: Sequence[MatchCard], asked_in: int) -> Singers:
    """As the project now names them. A piece's raga comes before its recording's, and spellings of a name are one."""
    wanted = {asked_in, *(card.recording_id for card in cards)}.intersection(project.recording_ids())
    wholes, pieces = dict[int, Listed](), dict[int, list[Listed]]()
    for one in map(project.recording, sorted(wanted)):
        whole = wholes[one.id] = Listed(one.id, one.id, one.name, one.raga, one.tradition, one.artist.strip(), None)
        pieces[one.id] = [
            whole._replace(id=(one.id, number), raga=piece.raga, tradition=piece.tradition, piece=piece)
            for number, piece in enumerate(project.pieces(one.id), 1)
            if piece.raga
        ]
    rows = {
        card: next(row for row in (*pieces[owner][::-1], wholes[owner]) if row.has(owner, card.mark))
        for card in cards
        if (owner := card.recording_id) in wholes
    }
    ragas = {row.id: raga for raga, own in by_raga(rows.values()).items() for row in own}
    artists = {row.recording_id: artist for artist, own in by_artist(wholes.values()).items() for row in own}
    credits = {card: Credit(ragas[row.id], artists[row.recording_id]) for card, row in rows.items()}
    return Singers(credits, asked_in, artists.get(asked_in, ""))


def _grouped(cards: Iterable[MatchCard], title_of: Callable[[MatchCard], str]) -> list[tuple[str, list[MatchCard]]]:
    groups: dict[str, list[MatchCard]] = {}
    for card in cards:
        groups.setdefault(title_of(card), []).append(card)
    return sorted(groups.items(), key=lambda group: group[0] in (NO_RAGA, NO_ARTIST))


def _unrejected(cards: Iterable[MatchCard]) -> list[MatchCard]:
    return [card for card in cards if card.verdict is not Status.REJECTED]


def _word_for(card: MatchCard) -> Status | Closeness:
    if card.verdict is Status.ACCEPTED:
        return Status.ACCEPTED
    return Closeness.CLOSE if _is_close(card) else card.closeness


def _is_close(card: MatchCard) -> bool:
    return card.verdict is Status.ACCEPTED or card.closeness in (Closeness.CLOSE, Closeness.VERY_CLOSE)
