"""Reports on a whole recording, and on a phrasebook."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from ragastudio.contour.sung import sung_s
from ragastudio.errors import RagaStudioError
from ragastudio.intonation.describe import describe_intonation
from ragastudio.intonation.events import phrase_events
from ragastudio.intonation.histogram import HistogramSettings
from ragastudio.model import Mark, Melody, Performance, TierKind
from ragastudio.model.marks import named_phrases
from ragastudio.progress import Progress, in_turn, part, silent, tracked
from ragastudio.reports.comparison_figures import phrases_figure
from ragastudio.reports.comparison_report import EVENT_HEADER, event_cells
from ragastudio.reports.document import Plot, Report, Sound, Table, joined, tonics_of
from ragastudio.reports.intonation_report import intonation_report
from ragastudio.svaras.transcription import sargam_of
from ragastudio.theory.shruti import describe_tonic
from ragastudio.theory.svara import Script
from ragastudio.wording import clock, counted

MOST_PHRASES_IN_RECORDING = 30
MOST_HEARD = 6


def recording_report(
    performance: Performance,
    marks: Sequence[Mark] | None = None,
    *,
    settings: HistogramSettings = HistogramSettings(),
    script: Script = Script.LATIN,
    progress: Progress = silent,
) -> Report:
    """Its intonation, its sections, and its most frequent phrases. `marks` stand in for the performance's own."""
    performance = performance if marks is None else replace(performance, marks=marks)
    melody, marks = performance.melody, performance.marks
    if melody.parts:
        sung = [one for one in performance.by_piece() if sung_s(one)] or performance.by_piece()
        return concert_report(sung, performance.name, settings=settings, script=script, progress=progress)
    piece = performance.source and performance.source.piece
    extent = f"{clock(piece.start_s)} to {clock(piece.end_s)}" if piece else f"{clock(melody.duration_s)} long"
    facts = [performance.composition, performance.artist, performance.raga_label and f"raga {performance.raga_label}"]
    facts += [piece.tala, piece.composer] if piece else []
    facts += [f"Sa {describe_tonic(melody.tonic_hz)}", extent]
    intonation = describe_intonation(performance, settings=settings, progress=part(progress, 0, 0.3))
    reports = [Report("", [], [" · ".join(filter(None, facts))]), intonation_report(intonation, script)]
    if sections := [mark for mark in marks if mark.kind is TierKind.SECTIONS]:
        rows = [(mark.label, clock(mark.start_s), clock(mark.end_s)) for mark in sections]
        sounds = [Sound(melody, mark.span) for mark in sections]
        reports.append(Report("", [Table("Sections", ("section", "start", "end"), rows, sounds=sounds)]))
    if named_phrases(marks):
        step = part(progress, 0.3, 1)
        reports.append(phrasebook_report([performance], most=MOST_PHRASES_IN_RECORDING, script=script, progress=step))
    return joined(performance.name, reports)


def concert_report(
    pieces: Sequence[Performance],
    title: str,
    *,
    settings: HistogramSettings = HistogramSettings(),
    script: Script = Script.LATIN,
    progress: Progress = silent,
) -> Report:
    """A table of a concert's pieces, then the report on each."""
    rows, reports = [], []
    for one, step in in_turn(pieces, progress):
        name, piece = one.name.removeprefix(f"{title} · "), one.source and one.source.piece
        details = (clock(piece.start_s, 0), clock(piece.end_s, 0), piece.tala, piece.composer) if piece else ("",) * 4
        rows.append((name, one.raga_label, describe_tonic(one.melody.tonic_hz), *details))
        own = recording_report(one, settings=settings, script=script, progress=step)
        parts = [replace(each, title=f"{name}: {each.title}") for each in own.parts]
        reports.append(replace(own, parts=parts, findings=[]))
    table = Table("Pieces", ("piece", "raga", "Sa", "start", "end", "tala", "composer"), rows)
    return joined(title, [Report("", [table], [f"A concert with {counted(len(pieces), 'sung piece')}."]), *reports])


def one_recording_report(performances: Sequence[Performance], *, script: Script, progress: Progress) -> Report:
    """On a recording that is given whole, or as its pieces."""
    first = performances[0]
    if len(performances) == 1 or first.source is None:
        return recording_report(first, script=script, progress=progress)
    title = first.name.removesuffix(first.source.title.removeprefix(replace(first.source, piece=None).title))
    return concert_report(performances, title, script=script, progress=progress)


def phrasebook_report(
    performances: Sequence[Performance],
    *,
    title: str = "Phrasebook",
    most: int | None = None,
    script: Script = Script.LATIN,
    progress: Progress = silent,
) -> Report:
    """Each named phrase, most sung first, with its instances laid over each other and some of them to hear."""
    book: dict[str, list[tuple[Melody, Mark]]] = {}
    for performance in performances:
        for mark in named_phrases(performance.marks):
            performance.melody.check_inside(*mark.span)
            book.setdefault(mark.label, []).append((performance.melody, mark))
    if not book:
        raise RagaStudioError("There is no named phrase to report on. Mark a phrase and name it first.")
    labels = sorted(book, key=lambda label: -len(book[label]))
    summary = [
        (label, len(book[label]), len({melody for melody, _ in book[label]}), _sargam(*book[label][0], script))
        for label in labels
    ]
    parts: list[Table | Plot] = [Table("Phrases", ("phrase", "instances", "recordings", "first sung as"), summary)]
    for label in tracked(labels[:most], part(progress, 0, 0.8)):
        parts += _phrase_parts(label, book[label], script)
    parts.append(_event_table(performances))
    count = f"{counted(len(book), 'phrase')}, marked {counted(sum(map(len, book.values())), 'time')}."
    shown = f" The {most} most frequent are shown in full." if most and most < len(book) else ""
    melodies = [performance.melody for performance in performances if named_phrases(performance.marks)]
    return Report(title, parts, [count + shown], settings=tonics_of(melodies))


def _sargam(melody: Melody, mark: Mark, script: Script) -> str:
    return sargam_of(melody, mark.start_s, mark.end_s, script)


def _phrase_parts(label: str, instances: Sequence[tuple[Melody, Mark]], script: Script) -> list[Table | Plot]:
    sounds = [Sound(melody, mark.span) for melody, mark in instances]
    rows = [
        (melody.name, clock(mark.start_s), round(mark.duration_s, 2), mark.text, _sargam(melody, mark, script))
        for melody, mark in instances
    ]
    header = ("recording", "start", "duration_s", "text", "svaras")
    return [
        Plot(label, partial(phrases_figure, [(label, sounds)], script)),
        Table(f"Instances of {label}", header, rows, sounds=sounds, most_clips=MOST_HEARD),
    ]


def _event_table(performances: Sequence[Performance]) -> Table:
    rows = []
    for performance in performances:
        phrases = named_phrases(performance.marks)
        for mark, events in zip(phrases, phrase_events(performance, [mark.span for mark in phrases]), strict=True):
            where = [mark.label, performance.name, clock(mark.start_s)]
            rows += [[*where, *event_cells(event, performance.melody.raga_at(*mark.span))] for event in events]
    return Table("Phrases as events", ("phrase", "recording", "phrase_at", *EVENT_HEADER), rows)
