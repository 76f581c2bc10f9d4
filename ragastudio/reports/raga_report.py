"""Naming a raga, and staying in it, as reports."""

from collections.abc import Sequence
from functools import partial

from ragastudio.model import Performance
from ragastudio.ragas.leaning import Leaning
from ragastudio.ragas.library import Naming
from ragastudio.ragas.naming import Suggestion
from ragastudio.reports.document import GANGULI, GULATI, Plot, Report, Sound, Table, settings_of, tonics_of
from ragastudio.reports.intonation_figures import leaning_figure
from ragastudio.theory.names import name_sound
from ragastudio.theory.svara import Script
from ragastudio.wording import clock

RUNNERS_UP = 3
NAMING_HEADER = ("recording", "raga", "share", "sure", "runners_up", "nearest", "likeness", "evidence")


def naming_report(namings: Sequence[Naming | str]) -> Report:
    """A row for each, in order. A bare name is a recording that could not be used."""
    named = [one for one in namings if isinstance(one, Naming)]
    rows = [_naming_row(one) if isinstance(one, Naming) else [one, *[None] * 7] for one in namings]
    note = "Share is the raga's part of the library's recordings that best add up to this one's movement."
    parts = [Table("Ragas", NAMING_HEADER, rows, note)]
    candidates = [
        (naming.performance.name, one.raga, round(one.share, 2), one.nearest.name, round(one.likeness, 2))
        for naming in named
        for one in naming.candidates
    ]
    parts.append(Table("Candidates", ("recording", "raga", "share", "nearest", "likeness"), candidates, note))
    moves = [(naming, move) for naming in named for move in naming.moves]
    if moves:
        evidence = [
            (
                naming.performance.name,
                move.sargam(naming.candidates[0].nearest.melody.raga),
                move.count,
                clock(move.example.start_s),
                naming.raga,
                naming.candidates[1].raga,
            )
            for naming, move in moves
        ]
        sounds = [Sound(naming.performance.melody, move.example) for naming, move in moves]
        header = ("recording", "move", "times", "example_at", "favours", "over")
        parts.append(Table("Telling moves", header, evidence, sounds=sounds))
    findings = []
    if len(namings) == 1 and named:
        findings.append(f"{named[0].performance.name} is {'in' if named[0].sure else 'perhaps in'} {named[0].raga}.")
    elif places := [place for place in map(_place_of_label, named) if place is not None]:
        findings.append(f"Of {len(places)} recordings labelled with a raga of the library, {places.count(0)} get it.")
    warnings = []
    if any(len(naming.candidates) == 1 for naming in named):
        warnings.append("The library has only one raga to choose from.")
    tonics = tonics_of(naming.performance.melody for naming in named)
    return Report("Ragas, named from the library", parts, findings, warnings, tonics, [GULATI])


def _place_of_label(naming: Naming) -> int | None:
    """Where the raga that a recording is labelled with stands among its candidates."""
    sounds = [name_sound(candidate.nearest.raga_label) for candidate in naming.candidates]
    own = name_sound(naming.performance.raga_label)
    return sounds.index(own) if own in sounds else None


def _naming_row(naming: Naming) -> list[object]:
    best, *others = naming.candidates
    runners_up = "; ".join(f"{one.raga} {one.share:.2f}" for one in others[:RUNNERS_UP])
    moves = "; ".join(f"{move.sargam(best.nearest.melody.raga)} ×{move.count}" for move in naming.moves)
    share, sure = round(best.share, 2), "yes" if naming.sure else "no"
    return [
        naming.performance.name,
        best.raga,
        share,
        sure,
        runners_up,
        best.nearest.name,
        round(best.likeness, 2),
        moves,
    ]


def suggestion_report(recordings: Sequence[tuple[Performance, Sequence[Suggestion]] | str]) -> Report:
    """A row for each recording, in order, and then every suggestion with its evidence."""
    suggested = [one for one in recordings if not isinstance(one, str)]
    best = [
        _suggestion_row(one, []) if isinstance(one, str) else _suggestion_row(one[0].name, one[1]) for one in recordings
    ]
    every = [
        [performance.name, name, round(one.on_svaras, 2), round(one.steps_fit, 2), one.raga.ascent, one.raga.descent]
        for performance, found in suggested
        for name, one in zip(_names(found), found, strict=True)
    ]
    note = "The share of sung time on the raga's svaras, and how well the steps sung match its ascent and descent."
    return Report(
        "Ragas suggested from the catalogue",
        [
            Table("Ragas", ("recording", "raga", "tradition", "runners_up"), best),
            Table("Suggestions", ("recording", "raga", "on_svaras", "steps_fit", "ascent", "descent"), every, note),
        ],
        warnings=[
            "These are only suggestions, from scales. A library of labelled recordings names a raga far better.",
            *(f"Too little is sung in {performance.name}." for performance, found in suggested if not found),
        ],
        settings=tonics_of(performance.melody for performance, _ in suggested),
    )


def _suggestion_row(name: str, found: Sequence[Suggestion]) -> list[object]:
    if not found:
        return [name, None, None, None]
    return [name, found[0].raga.name, str(found[0].raga.tradition), "; ".join(_names(found)[1:])]


def _names(found: Sequence[Suggestion]) -> list[str]:
    """With the tradition, where it is not that of the first."""
    ragas = [suggestion.raga for suggestion in found]
    return [
        raga.name + ("" if raga.tradition is ragas[0].tradition else f" ({raga.tradition.title()})") for raga in ragas
    ]


def leaning_report(leaning: Leaning, script: Script = Script.LATIN) -> Report:
    performance, count = leaning.performance, len(leaning.leans)
    rows = [
        (round(lean.span.start_s, 2), round(lean.span.end_s, 2), round(lean.strength, 2), leaning.reason(lean))
        for lean in leaning.leans
    ]
    sounds = [Sound(performance.melody, lean.span) for lean in leaning.leans]
    finding = f"It keeps to {leaning.own}: no stretch leans toward {leaning.allied}."
    if count:
        leaning_s = sum(lean.span.duration_s for lean in leaning.leans)
        stretches = "One stretch leans" if count == 1 else f"{count} stretches lean"
        finding = f"{stretches} toward {leaning.allied}: {clock(leaning_s)} of {clock(performance.melody.duration_s)}."
    return Report(
        f"{performance.name}: {leaning.own} or {leaning.allied}",
        [
            Plot("Along the recording", partial(leaning_figure, leaning, script)),
            Table("Stretches that lean", ("start", "end", "strength", "why"), rows, sounds=sounds),
        ],
        [finding],
        leaning.warnings,
        settings_of(leaning.settings, [performance.melody]),
        [GANGULI, GULATI],
    )
