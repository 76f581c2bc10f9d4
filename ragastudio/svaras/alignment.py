"""Notation laid on the singing: each written svara is put where it is sung. `docs/methods/notation.md` says how."""

import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, groupby

import numpy as np

from ragastudio.contour.frames import runs
from ragastudio.errors import RagaStudioError
from ragastudio.model import HOP_S, SVARA_TIER, Mark, Melody, Span, Status, frame_at
from ragastudio.progress import Progress, part, silent
from ragastudio.svaras.hearing import SvaraHearing, hear
from ragastudio.svaras.keys import DEPARTS, LINE
from ragastudio.svaras.lengths import FREE, PULSES_S
from ragastudio.svaras.model import SvaraModel
from ragastudio.svaras.network import STEP_FRAMES, STEP_S, SUNG
from ragastudio.svaras.ornaments import described
from ragastudio.svaras.paths import Graph, Wanted, WeighedCues, any_svaras, chain, letter_positions
from ragastudio.svaras.spelling import semitone_of
from ragastudio.theory.book_notation import Notated, NotationLine, read_book_notation
from ragastudio.theory.raga import Raga
from ragastudio.theory.svara import Script, Tradition
from ragastudio.wording import clock, counted

NOT_SUNG = "not sung"

_DEPARTING_CHANCE = 0.04
_LEAST_PULSE, _MOST_PULSE = 0.45, 1.2  # As shares of the mean length of a beat.
_LEAST_PULSED, _LEAST_FIT, _ASIDE_COST = 0.05, 0.25, 1.5
_REPEAT, _JUMP, _ASIDE = -1.0, -4.0, -3.0
_LEAST_FOUND = 0.4
_LEAST_CUT_FRAMES = 25  # A svara whose pitch was lost just after its start keeps room for its name and syllable.
_MOST_CELLS = 30_000_000
_LEAST_UNWRITTEN_S, _SHORTEST_BREATH_S = 1.0, 0.2


@dataclass(frozen=True)
class Alignment:
    """`lines` are the numbers of the lines in the order sung. `unwritten` is singing that the notation does not have.

    `fit` is the chance that the notation is of this singing at all.
    """

    span: Span
    svaras: list[Mark]
    fit: float
    lines: tuple[int, ...] = ()
    skipped: tuple[int, ...] = ()
    unwritten: tuple[Span, ...] = ()

    @property
    def fits(self) -> bool:
        return self.fit >= _LEAST_FIT

    @property
    def departures(self) -> list[Mark]:
        return [svara for svara in self.svaras if DEPARTS in svara.extra]

    def remarks(self) -> list[str]:
        """Where the singing and the notation part company."""
        if not self.fits:
            return [f"The notation does not fit the singing at {_clocks(self.span)}. Check it, and Sa and the raga."]
        said = []
        if len(self.lines) > 1 and list(self.lines) != sorted(set(self.lines)):
            said.append(f"The lines are sung in the order {', '.join(map(str, self.lines))}.")
        if self.skipped:
            said.append(f"Not sung: line{'s' * (len(self.skipped) > 1)} {', '.join(map(str, self.skipped))}.")
        if self.unwritten:
            more = f" and {len(self.unwritten) - 3} more" * (len(self.unwritten) > 3)
            said.append(f"Sung, but not in the notation: {', '.join(map(_clocks, self.unwritten[:3]))}{more}.")
        if departures := self.departures:
            first = clock(departures[0].start_s, 1)
            said.append(f"The singing departs from {counted(len(departures), 'svara')}, first at {first}.")
        return said


def align(
    melody: Melody,
    marks: Iterable[Mark],
    *,
    script: Script = Script.LATIN,
    progress: Progress = silent,
    remark: Callable[[str], None] = warnings.warn,
) -> list[Mark]:
    """Each mark's label is notation. Gives a mark on the svara tier for each of its svaras, in order, where it is sung.

    A label of several lines is a composition, whose lines may be repeated or skipped. `extra["departs"]` says what is
    sung in place of a svara. Notation that does not fit is still laid, as proposals, and `remark` is told.
    """
    marks, svaras = list(marks), []
    for done, mark in enumerate(marks):
        step = part(progress, done / len(marks), (done + 1) / len(marks))
        try:
            laid = lay_notation(melody, mark.span, notation_of(mark), script=script, progress=step)
        except RagaStudioError as error:
            error.args = (f"The mark at {_clocks(mark.span)}: {error}",)
            raise
        if not laid.fits or laid.skipped or len(laid.lines) > 1:
            for line in laid.remarks():
                remark(line)
        svaras += laid.svaras
    return svaras


def notation_of(mark: Mark) -> str:
    """Its label, with what was sung as the syllables beneath it if there are no more of them than svaras."""
    beneath = "\n" not in mark.label and 0 < len(mark.text.split()) <= len(mark.label.split())
    return f"{mark.label}\n> {' '.join(mark.text.split())}" if beneath else mark.label


def lay_notation(
    melody: Melody,
    span: Span,
    text: str,
    *,
    script: Script = Script.LATIN,
    model: SvaraModel | None = None,
    progress: Progress = silent,
) -> Alignment:
    melody.check_inside(*span)
    raga = melody.raga_at(*span)
    lines = read_book_notation(text, raga)
    start, stop = frame_at(span.start_s), min(frame_at(span.end_s), len(melody.cents))
    written = [svara for line in lines for svara in line.svaras]
    if (stop - start) // STEP_FRAMES * (len(written) + len(lines) ** 2 // 20) > _MOST_CELLS:
        raise RagaStudioError("That is too much notation for so long a stretch. Mark one piece, or one section of it.")
    if stop - start < len(lines[0].svaras):
        raise RagaStudioError(f"{span.duration_s:.2f} s is too short for {counted(len(written), 'svara')}.")
    foreign = {svara.semitone % 12 for svara in written}
    hearing = hear(melody.cents, raga, start, stop, foreign=foreign, model=model, progress=part(progress, 0, 0.3))
    if len(lines) == 1:
        svaras, fit = _lay_line(hearing, lines[0], script)
        laid = Alignment(span, svaras, fit, (lines[0].number,))
    else:
        laid = _lay_lines(hearing, span, lines, script, part(progress, 0.3, 1))
    status = Status.ACCEPTED if laid.fits else Status.PROPOSED
    return replace(laid, svaras=[replace(svara, status=status) for svara in laid.svaras])


def best_line(hearing: SvaraHearing, wanted: Sequence[Wanted]) -> np.ndarray:
    """The path of one line over the whole hearing, at the pace that suits it best.

    Lengths count most in Carnatic singing with a pulse, where the pitch shows least. Elsewhere it is as in writing.
    """
    tradition, pulsed = hearing.raga.tradition, np.mean(hearing.pulse.paces != FREE) > _LEAST_PULSED
    balance = hearing.model.balances["aligning" if pulsed and tradition is Tradition.CARNATIC else tradition]
    evidence, graph, paces = WeighedCues(hearing, balance, wanted), chain(wanted), [FREE]
    if pulsed or wanted[0].beats:
        beat_s = len(hearing) * STEP_S / sum(svara.beats or 1 for svara in wanted)
        paces += list(1 + np.flatnonzero((_LEAST_PULSE * beat_s < PULSES_S) & (_MOST_PULSE * beat_s > PULSES_S)))
    return max((evidence.paths(graph, pace) for pace in paces), key=lambda one: one.scores[-1]).best()


def line_loss(hearing: SvaraHearing, wanted: Sequence[Wanted]) -> float:
    """What reading the hearing as this line loses, a svara, to the best reading of all."""
    evidence = WeighedCues(hearing, hearing.model.balances["searching"], wanted)
    free, forced = evidence.free_paths(), evidence.paths(chain([Wanted(svara.positions) for svara in wanted]))
    if forced.scores[-1] == -np.inf:
        return np.inf
    return float(free.scores[-1] - forced.scores[-1]) / max(len(wanted), len(free.best()))


def _wanted(svara: Notated, raga: Raga) -> Wanted:
    position = svara.semitone % 12
    return Wanted(letter_positions(raga, position) if svara.open and raga.name else (position,), svara.beats)


def _lay_line(hearing: SvaraHearing, line: NotationLine, script: Script) -> tuple[list[Mark], float]:
    raga, wanted = hearing.raga, [_wanted(svara, hearing.raga) for svara in line.svaras]
    path, loss = best_line(hearing, wanted), line_loss(hearing, wanted)
    if len(path):
        bounds = np.append(STEP_FRAMES * path[:, 1], len(hearing.cents))
    else:  # There is no room for them all, so they are only shared out.
        bounds = np.linspace(0, len(hearing.cents), len(wanted) + 1).astype(int)
    svaras, instead = [], []
    for index, one in enumerate(wanted):
        start, stop = bounds[index : index + 2].tolist()
        voiced = start + np.flatnonzero(np.isfinite(hearing.cents[start:stop]))
        steps = start // STEP_FRAMES, -(-stop // STEP_FRAMES)
        position, other = _sung_as(hearing, one, voiced)
        if len(voiced):
            start = int(voiced[0]) if index == 0 else start
            if not hearing.sounding[stop - 1]:
                stop = min(stop, max(int(voiced[-1]) + 1, start + _LEAST_CUT_FRAMES))
        svaras.append((start, stop, semitone_of(hearing, position, *steps)))
        if other is None:
            instead.append("" if len(voiced) else NOT_SUNG)
        else:
            instead.append(f"sung as {raga.svara_name(semitone_of(hearing, other, *steps), script)}")
    marks = [
        Mark(
            round((hearing.first + start) * HOP_S, 2),
            round((hearing.first + stop) * HOP_S, 2),
            raga.svara_name(semitone, script),
            tier=SVARA_TIER,
            text=written.syllable,
            extra=extra | {LINE: str(line.number)},
        ).with_extra(DEPARTS, departs)
        for (start, stop, semitone), written, extra, departs in zip(
            svaras, line.svaras, described(hearing.cents, svaras, raga.tradition), instead, strict=True
        )
    ]
    unsung = instead.count(NOT_SUNG)
    heard = 2 * unsung < len(instead) and sum(map(bool, instead)) - unsung < max(3, len(instead) / 3)
    return marks, float(hearing.model.chance("line", np.array(loss))) if heard else 0.0


def _sung_as(hearing: SvaraHearing, wanted: Wanted, voiced: np.ndarray) -> tuple[int, int | None]:
    """The variety that is sung; and another position, if that is clearly sung instead."""
    if not len(voiced):
        return wanted.positions[0], None
    means = np.exp(hearing.cues[voiced // STEP_FRAMES, :, SUNG]).mean(axis=0)
    chances = dict(zip(hearing.positions, means.tolist(), strict=True))
    departs = sum(chances[position] for position in wanted.positions) < _DEPARTING_CHANCE
    if departs:
        return wanted.positions[0], max(chances, key=chances.__getitem__)
    return max(wanted.positions, key=chances.__getitem__), None


def _lay_lines(
    hearing: SvaraHearing, span: Span, lines: Sequence[NotationLine], script: Script, progress: Progress
) -> Alignment:
    """One pass finds which line is sung when. Each is then laid by itself."""
    graph, owners = _composition(hearing, lines)
    path = WeighedCues(hearing, hearing.model.balances["searching"], graph.states).paths(graph).best()
    starts = np.cumsum([owners[state] >= 0 and owners[state - 1] != owners[state] for state in path[:, 0]])
    svaras, order, unwritten, fits = list[Mark](), list[int](), list[Span](), list[float]()
    for (owner, _), rows in groupby(enumerate(path), key=lambda row: (owners[row[1][0]], starts[row[0]])):
        own = [row for _, row in rows]
        stretch = hearing.part(int(own[0][1]), int(own[-1][2]))
        progress(own[0][1] / len(hearing))
        marks, fit = _lay_line(stretch, lines[owner], script) if owner >= 0 else ([], 0.0)
        if fit >= _LEAST_FIT:
            svaras, order, fits = svaras + marks, [*order, lines[owner].number], [*fits, fit]
        elif stretch.sounding.sum() * HOP_S >= _LEAST_UNWRITTEN_S:
            breaths = (stretch.first + np.column_stack(runs(stretch.sounding))) * HOP_S
            if breaths_s := breaths[np.diff(breaths)[:, 0] > _SHORTEST_BREATH_S].round(2).tolist():
                goes_on = unwritten and (not svaras or svaras[-1].end_s <= unwritten[-1].start_s)
                unwritten.append(Span(unwritten.pop().start_s if goes_on else breaths_s[0][0], breaths_s[-1][1]))
    skipped = tuple(line.number for line in lines if line.number not in order)
    # In a long stretch, a line or two of anything may be found by chance.
    found = max(len(svaras) / max(1, len(path)), 1 - len(skipped) / len(lines))
    fit = float(np.mean(fits)) if fits and found >= _LEAST_FOUND else 0.0
    return Alignment(span, svaras, fit, tuple(order), skipped, tuple(unwritten))


def _composition(hearing: SvaraHearing, lines: Sequence[NotationLine]) -> tuple[Graph, list[int]]:
    """The lines in any order, best as written, with free singing between them. Also each state's line, or -1."""
    graph = any_svaras(hearing.positions)
    free, (slope, offset) = range(len(graph.states)), hearing.model.curves["line"]
    # Free singing pays, for each svara, more than a line may lose and still be as likely right as wrong.
    graph.links = [(before, after, _ASIDE_COST * offset / slope) for before, after, _ in graph.links]
    firsts = list(accumulate((len(line.svaras) for line in lines), initial=len(free)))
    for index, line in enumerate(lines):
        first, last = firsts[index], firsts[index + 1] - 1
        graph.states += [Wanted(_wanted(svara, hearing.raga).positions) for svara in line.svaras]
        graph.links += [(state, state + 1, 0.0) for state in range(first, last)]
        graph.links += [link for state in free for link in ((state, first, _ASIDE), (last, state, _ASIDE))]
        order = {index: _REPEAT, index + 1: 0.0}
        graph.links += [(last, firsts[other], order.get(other, _JUMP)) for other in range(len(lines))]
        graph.opening[first], graph.closing[last] = _REPEAT * (index > 0), _REPEAT * (index < len(lines) - 1)
    return graph, [-1] * len(free) + [index for index, line in enumerate(lines) for _ in line.svaras]


def _clocks(span: Span) -> str:
    return "–".join(clock(time_s, 1) for time_s in span)
