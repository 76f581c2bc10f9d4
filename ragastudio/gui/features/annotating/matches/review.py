"""Steps through the hits, plays them, and takes the person's verdicts, each of which ranks the rest again."""

from dataclasses import replace
from enum import StrEnum, auto
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import Signal

from ragastudio.audio.hum import hum_audio
from ragastudio.audio.player import Clip
from ragastudio.gui.features.annotating.matches.keeper import MatchListKeeper
from ragastudio.gui.studio import Studio, WindowFeature
from ragastudio.gui.theme import Shade
from ragastudio.model import Contour, Mark, Span, Status, TierKind
from ragastudio.phrases.example import SAME_OCCURRENCE, Example
from ragastudio.progress import Progress
from ragastudio.project.journal import Change
from ragastudio.svaras.keys import DEPARTS
from ragastudio.work.matches import MatchCard, MatchList
from ragastudio.work.phrasebook import Placed
from ragastudio.work.singers import Grouping, Singers, singers_of
from ragastudio.work.verdicts import Verdicts, judge_marks, judge_match, renamings, withdraws_verdict

if TYPE_CHECKING:
    from ragastudio.phrases.feedback import Ranking

CONTEXT_S = 1.0
LEAST_SHOWN_CHANCE = 0.1
_PREPARING, _GROUPING = "matches-preparing", "singers_first_by"


class Hearing(StrEnum):
    ALONE = auto()
    CONTEXT = auto()
    AFTER_PHRASE = auto()


class Review(WindowFeature):
    changed = Signal()

    def __init__(self, studio: Studio) -> None:
        super().__init__(studio)
        self.results: MatchList | None = None
        self.current: MatchCard | None = None
        self.hearing = Hearing.ALONE
        self.singers: Singers | None = None  # Whose the matches are, if that is what was asked.
        self.grouping = Grouping.ARTIST if studio.preferences.get(_GROUPING) == Grouping.ARTIST else Grouping.RAGA
        self._begun = False
        self._keeper = MatchListKeeper(studio)
        self._verdicts = Verdicts(self._session.project, ())
        self._ranking: tuple[Ranking, list[MatchCard]] | None = None
        self._add_actions()
        self._session.edited.connect(self._follow)
        self._session.recording_changed.connect(self._announce)
        self._session.melody_changed.connect(self._check_freshness)
        self._session.project_changed.connect(self._restore)
        studio.ready.connect(self._restore)
        studio.closing.connect(self._keeper.finish)

    def _add_actions(self) -> None:
        add = partial(self._studio.actions.add, menu="Phrase", group=30, enabled=lambda: self.current)
        add("next-match", "&Next match", partial(self.step, 1), keys="J", icon="next")
        add("previous-match", "&Previous match", partial(self.step, -1), keys="K", icon="previous")
        judging = partial(add, enabled=lambda: self.current or self._selected_proposals())
        judging("accept", "&Accept", partial(self.judge, Status.ACCEPTED), keys="A", icon="accept")
        judging("reject", "Re&ject", partial(self.judge, Status.REJECTED), keys="X", icon="close")
        add("hear-context", "Play with a se&cond around it", partial(self._toggle, Hearing.CONTEXT), keys="C")
        add("hear-in-turn", "Play in t&urn with the phrase", partial(self._toggle, Hearing.AFTER_PHRASE), keys="Q")
        add(
            "go-to-match", "&Go to the match's recording", self.go_to, enabled=lambda: self.current and not self._here()
        )
        add("clear-matches", "Clear the matches", lambda: self.show(None), enabled=lambda: self.results)

    @property
    def cards(self) -> list[MatchCard]:
        return self.results.cards if self.results else []

    def show(self, results: MatchList | None, *, growing: bool = False) -> None:
        """While one search is `growing`, the cards that the person has passed stay where they are."""
        passed = self.cards[: self._row() + 1] if growing and self._begun else []
        passed = passed[-1:] if self.singers else passed  # Groups are made anew, so only the one being heard stays.
        if results is not None:
            results.cards = [*passed, *(card for card in results.cards if card not in passed)]
        self._take(results, keep_place=bool(passed))
        self._keeper.keep(self.results)

    def step(self, direction: int) -> None:
        """The first press plays the card that is waiting, rather than passing over it."""
        row = self._row() + (direction if self._begun else 0)
        if not 0 <= row < len(self.cards):
            self._studio.say("That is the last match." if direction > 0 else "That is the first match.")
        self.choose(self.cards[min(max(row, 0), len(self.cards) - 1)])

    def choose(self, card: MatchCard, *, play: bool = True) -> None:
        self.current, self._begun = card, True
        if self._here():
            mark = self._mark_of(card)
            if mark.id is not None and mark.status is not Status.REJECTED:
                self._session.select_marks([mark])
            else:
                self._session.select_span(mark.span)
            self._studio.timeline.view.reveal(mark.span)
        self._prepare_ranking()
        self._announce()
        if play:
            self._play(card)

    def judge(self, status: Status, card: MatchCard | None = None) -> None:
        """Judges the current card and moves on; or the selected proposals, if they are something else."""
        if card is None and (proposals := self._selected_proposals()):
            judge_marks(self._session.project, self._session.recording_id, proposals, status)
            return
        if card is None and any(mark.kind is TierKind.SVARAS for mark in self._session.selected_marks):
            self._studio.say("That svara is settled already. To judge a match, play it first.")
            return
        if (card := card or self.current) is None or self.results is None:
            return
        mark, selection, query = self._mark_of(card), self._session.selection, self.results.unmarked
        self.current, self._begun = card, True
        if mark.id is None and self._here() and selection and selection.overlap(mark.span) > SAME_OCCURRENCE:
            mark = replace(mark, start_s=selection.start_s, end_s=selection.end_s)
        if mark.status is Status.MANUAL:
            self._studio.say(
                self._studio.actions.hint("You marked this one yourself, so it stays. {delete-marks} removes it.")
            )
        else:
            unmarked = query if query and self._lacks(query) else None
            judge_match(self._session.project, Placed(card.recording_id, mark), status, unmarked)
        row = self._row()
        waiting = [each for each in (*self.cards[row:], *self.cards[:row]) if each.verdict is Status.PROPOSED]
        if waiting:
            self.choose(waiting[0])
        else:
            self._studio.say("Every match has been judged.")

    def go_to(self) -> None:
        if self.current is not None:
            if not self._here():
                self._session.open_recording(self.current.recording_id)
            self.choose(self.current, play=False)

    def set_hearing(self, hearing: Hearing) -> None:
        self.hearing = hearing
        if self.current is not None:
            self.choose(self.current)

    def set_grouping(self, grouping: Grouping) -> None:
        self.grouping = grouping
        self._studio.preferences.set(_GROUPING, str(grouping))
        self._group()
        self.current = self.current if self._begun else next(iter(self.cards), None)
        self._announce()

    def _group(self) -> None:
        self.singers = None
        if self.results is not None and self.results.asked_in is not None:
            self.singers = singers_of(self._session.project, self.cards, self.results.asked_in)
            self.results.cards = self.singers.in_order(self.grouping)

    def _toggle(self, hearing: Hearing) -> None:
        self.set_hearing(Hearing.ALONE if self.hearing is hearing else hearing)

    def _play(self, card: MatchCard) -> None:
        playback, span, melody = self._studio.playback, self._mark_of(card).span, self._session.melody
        if self.hearing is Hearing.CONTEXT:
            span = Span(span.start_s - CONTEXT_S, span.end_s + CONTEXT_S)
        spans: list[tuple[int | None, Span]] = [(card.recording_id, span)]
        if self.hearing is Hearing.AFTER_PHRASE and self.results is not None:
            reference, wanted = self.results.references.get(card.mark.label), self.results.wanted
            if reference and reference[0] in self._recordings():
                spans.insert(0, reference)
            elif wanted and melody and self._here() and (clip := playback.clip(span)):
                sargam = Contour(melody.tonic_at(*span) * 2 ** (wanted[0].cents / 1200))
                playback.play_clips([Clip(hum_audio(sargam)), clip], gap_s=0.4)
                return
        playback.play_spans(spans)

    def _row(self) -> int:
        return self.cards.index(self.current) if self.current in self.cards else -1

    def _here(self) -> bool:
        recording = self._session.recording
        return bool(self.current and recording and recording.id == self.current.recording_id)

    def _recordings(self) -> set[int]:
        return set(self._session.project.recording_ids())

    def _lacks(self, query: Placed) -> bool:
        marked = self._verdicts.mark_at(query.recording_id, query.mark.label, query.mark.span)
        return marked is None and query.recording_id in self._recordings()

    def _mark_of(self, card: MatchCard) -> Mark:
        return self._verdicts.mark_at(card.recording_id, card.mark.label, card.mark.span) or card.mark

    def _selected_proposals(self) -> list[Mark]:
        selected = self._session.selected_marks
        proposals = [mark for mark in selected if mark.status is Status.PROPOSED or DEPARTS in mark.extra]
        is_current = self.current and [mark.id for mark in proposals] == [self._mark_of(self.current).id]
        return [] if is_current else proposals

    def _take(self, results: MatchList | None, *, keep_place: bool = False) -> None:
        self._studio.jobs.cancel_key(_PREPARING)
        self.results, self._ranking, self._begun = results, None, keep_place
        self._reread()
        if not keep_place:
            self.current = next((card for card in self.cards if card.verdict is Status.PROPOSED), None)
            self.current = self.current or next(iter(self.cards), None)
        self._check_freshness()
        self._announce()

    def _check_freshness(self) -> None:
        """Only the open recording's melody is at hand, so the list remembers what was seen of the others."""
        results, melody = self.results, self._session.melody
        if results and melody and results.check_against(self._session.recording_id, melody):
            self._keeper.keep(results)
            self.changed.emit()

    def _reread(self) -> None:
        if self.results is not None:
            present = self._recordings()
            self.results.cards = [card for card in self.cards if card.recording_id in present]
        self._group()
        self._verdicts = Verdicts(self._session.project, self.results.labels if self.results else ())
        self._read_verdicts()

    def _read_verdicts(self) -> list[MatchCard]:
        """Gives the cards whose verdict has changed."""
        changed = []
        for card in self.cards:
            mark = self._mark_of(card)
            if (verdict := Status.ACCEPTED if mark.confirmed else mark.status) is not card.verdict:
                card.verdict = verdict
                changed.append(card)
        return changed

    def _follow(self, change: Change) -> None:
        if self.results is None or not (change.touches("marks") or change.touches("recordings")):
            return
        renamed = {old: new for old, new in renamings(change).items() if old in self.results.labels}
        renamed = {old: new for old, new in renamed.items() if not self._session.project.instances(old, 1)}
        for label, new_label in renamed.items():
            self.results.rename(label, new_label)
            self._keeper.keep(self.results)
        regrouped = self.singers and change.touches("marks", kind=TierKind.PIECES)
        if renamed or regrouped or change.touches("recordings"):
            self._reread()
            self.current = self.current if self.current in self.cards else next(iter(self.cards), None)
        else:
            self._verdicts.absorb(change)
            changed = self._read_verdicts()
            # Deleting an accepted mark touches the same rows as undoing its verdict, but leaves nothing to redo.
            waits_again = len(changed) == 1 and changed[0].verdict is Status.PROPOSED
            if waits_again and self._session.project.redo_title is not None and withdraws_verdict(change):
                self.choose(changed[0], play=False)  # An undone verdict waits to be given again.
            if changed:
                self._rank()
        self._announce()

    def _prepare_ranking(self) -> None:
        results, jobs = self.results, self._studio.jobs
        if results is None or not results.wanted or self.singers or self._ranking or jobs.is_running(_PREPARING):
            return
        cards, (wanted, unwanted) = list(results.cards), self._examples()

        def work(progress: Progress) -> "Ranking":
            from ragastudio.phrases.feedback import Ranking

            ranking = Ranking.of([card.example for card in cards], np.array([card.mark.distance for card in cards]))
            ranking.distances(wanted, unwanted, progress)
            return ranking

        def finish(ranking: "Ranking") -> None:
            self._ranking = ranking, cards
            if any(card.verdict is not Status.PROPOSED for card in self.cards):
                self._rank()
                self._announce()

        jobs.start("", work, finish, key=_PREPARING, whole_project=True)

    def _examples(self) -> tuple[list[Example], list[Example]]:
        wanted, unwanted = (self.results.wanted, self.results.unwanted) if self.results else ([], [])
        return (
            [*wanted, *(card.example for card in self.cards if card.verdict is Status.ACCEPTED)],
            [*unwanted, *(card.example for card in self.cards if card.verdict is Status.REJECTED)],
        )

    def _rank(self) -> None:
        """Only the waiting cards below the current one move, so the list never shifts under the person."""
        if self._ranking is None:
            return
        from ragastudio.phrases.confidence import chances

        (ranking, ranked), (wanted, unwanted) = self._ranking, self._examples()
        fresh = zip(ranked, ranking.distances(wanted, unwanted).tolist(), strict=True)
        distances = [new if card.verdict is Status.PROPOSED else card.mark.distance for card, new in fresh]
        likely = chances(np.array(distances), wanted).tolist()
        for card, distance, chance in zip(ranked, distances, likely, strict=True):
            if card.verdict is Status.PROPOSED:
                card.mark = replace(card.mark, distance=distance, confidence=chance)
        below = slice(self._row() + 1, None)
        self.cards[below] = sorted(self.cards[below], key=lambda c: (c.verdict is Status.PROPOSED, c.mark.distance))

    def _announce(self) -> None:
        recording = self._session.recording
        shown = [
            card.mark.span
            for row, card in enumerate(self.cards)
            if recording and card.recording_id == recording.id and card.verdict is not Status.REJECTED
            if row <= max(self._row(), 4) or (card.mark.confidence or 0) >= LEAST_SHOWN_CHANCE
        ]
        self._studio.timeline.scene.highlight("matches", shown, Shade.MATCHES)
        self._studio.refresh_actions_soon()
        self.changed.emit()

    def _restore(self) -> None:
        def finish(results: MatchList | None) -> None:
            self._take(results)
            if not self.singers:
                self.cards.sort(key=lambda card: card.verdict is Status.PROPOSED)
            self._announce()

        self._take(None)
        self._keeper.fetch(finish)
