"""Naming a raga, and staying in it, as reports."""

from collections.abc import Sequence
from functools import partial

from ragastudio.evaluation.basis import basis_of, work_numbers
from ragastudio.evaluation.chance import Chance, agreement_by_chance
from ragastudio.model import Performance
from ragastudio.ragas.leaning import Leaning
from ragastudio.ragas.library import Naming
from ragastudio.ragas.naming import Suggestion
from ragastudio.reports.document import GANGULI, GULATI, Plot, Report, Sound, Table, settings_of, tonics_of
from ragastudio.reports.intonation_figures import leaning_figure
from ragastudio.theory.names import name_sound
from ragastudio.theory.svara import Script
from ragastudio.wording import clock, counted

RUNNERS_UP = 3
NAMING_HEADER = ("recording", "raga", "share", "sure", "runners_up", "nearest", "likeness", "evidence", "chance")
SUGGESTION_HEADER = ("recording", "raga", "chance", "tonic_hz", "on_svaras", "steps_fit", "known_from", "sung")
NONE_OF_THESE = "none of these"
PROFILES = "Gulati et al., for CompMusic's raga recognition features, from which the ragas' profiles were fitted."


def naming_report(namings: Sequence[Naming | str], cautions: Sequence[str] = ()) -> Report:
    """A row for each, in order. A bare name is a recording that could not be used."""
    named = [one for one in namings if isinstance(one, Naming)]
    rows = [_naming_row(one) if isinstance(one, Naming) else [one, *[None] * 8] for one in namings]
    note = (
        "Chance ranks the ragas, and what it leaves over is the chance of none of these. Share is the raga's part of "
        "the library's recordings that best add up to this one's movement."
    )
    parts = [Table("Ragas", NAMING_HEADER, rows, note)]
    candidates = [
        (
            naming.performance.name,
            one.raga,
            round(one.chance, 2),
            round(one.share, 2),
            one.nearest.name,
            round(one.likeness, 2),
        )
        for naming in named
        for one in naming.candidates
    ]
    parts.append(Table("Candidates", ("recording", "raga", "chance", "share", "nearest", "likeness"), candidates, note))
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
        findings.append(_answer(named[0]))
    elif places := [place for place in map(_place_of_label, named) if place is not None]:
        findings.append(
            f"Of {len(places)} recordings labelled with a raga of the library, {places.count(0)} get it "
            f"({places.count(0) / len(places):.0%}); {_right_by_chance(named).in_words('.0%')}."
        )
        judged = [one for one in named if _place_of_label(one) is not None]
        ragas = counted(len({candidate.raga for one in judged for candidate in one.candidates}), "raga")
        findings.append(f"This rests on {basis_of([one.performance for one in judged])}, with {ragas} to choose from.")
    warnings = [*cautions]
    if any(len(naming.candidates) == 1 for naming in named):
        warnings.append("The library has only one raga to choose from.")
    tonics = tonics_of(naming.performance.melody for naming in named)
    return Report("Ragas, named from the library", parts, findings, warnings, tonics, [GULATI])


def _right_by_chance(namings: Sequence[Naming]) -> Chance:
    judged = [one for one in namings if _place_of_label(one) is not None]
    labels = [name_sound(one.performance.raga_label) for one in judged]
    answers = ["" if one.none_of_these else name_sound(one.candidates[0].nearest.raga_label) for one in judged]
    return agreement_by_chance(labels, answers, together=work_numbers([one.performance for one in judged]))


def _answer(naming: Naming) -> str:
    name = naming.performance.name
    if naming.none_of_these:
        return f"None of these ({min(naming.absent, 0.99):.0%}): the library seems to lack the raga of {name}."
    return f"{name} is in {naming.raga}." if naming.sure else f"Unsure: {name} is perhaps in {naming.raga}."


def _place_of_label(naming: Naming) -> int | None:
    """Where the raga that a recording is labelled with stands among its candidates."""
    sounds = [name_sound(candidate.nearest.raga_label) for candidate in naming.candidates]
    own = name_sound(naming.performance.raga_label)
    return sounds.index(own) + naming.none_of_these if own in sounds else None


def _naming_row(naming: Naming) -> list[object]:
    best, *others = naming.candidates
    others = [best, *others] if naming.none_of_these else others
    runners_up = "; ".join(f"{one.raga} {one.chance:.2f}" for one in others[:RUNNERS_UP])
    moves = "; ".join(f"{move.sargam(best.nearest.melody.raga)} ×{move.count}" for move in naming.moves)
    share, sure = round(best.share, 2), "yes" if naming.sure else "no"
    return [
        naming.performance.name,
        NONE_OF_THESE if naming.none_of_these else best.raga,
        share,
        sure,
        runners_up,
        best.nearest.name,
        round(best.likeness, 2),
        moves,
        round(naming.absent if naming.none_of_these else best.chance, 2),
    ]


def suggestion_report(
    recordings: Sequence[tuple[Performance, Sequence[Suggestion]] | str], script: Script = Script.LATIN
) -> Report:
    """A row for each recording, in order; then every suggestion, and the moves that speak for the first few."""
    suggested = [one for one in recordings if not isinstance(one, str)]
    best = [
        _suggestion_row(one, []) if isinstance(one, str) else _suggestion_row(one[0].name, one[1]) for one in recordings
    ]
    every, sounds, moves, move_sounds = [], [], [], []
    for performance, found in suggested:
        for place, (name, one) in enumerate(zip(_names(found), found, strict=True)):
            heard = [Sound(performance.melody, move.example) for move in one.moves]
            basis = counted(one.recordings, "recording") if one.recordings else "its scale"
            figures = round(one.chance, 2), round(one.tonic_hz, 1), round(one.on_svaras, 2), round(one.steps_fit, 2)
            sung = one.moves[0].sargam(one.raga, script) if one.moves else ""
            every.append([performance.name, name, *figures, basis, sung])
            sounds.append(heard[0] if heard else None)
            if place <= RUNNERS_UP:
                moves += [
                    (performance.name, name, move.sargam(one.raga, script), move.count, clock(move.example.start_s))
                    for move in one.moves
                ]
                move_sounds += heard
    note = (
        "Chance ranks the ragas. On svaras is the share of the singing that is nearest to the raga's svaras, and steps "
        "fit says how well it follows the ascent and descent."
    )
    parts = [
        Table("Ragas", ("recording", "raga", "tradition", "runners_up", "chance", "sure", "tonic_hz"), best),
        Table("Suggestions", SUGGESTION_HEADER, every, note, sounds),
    ]
    if moves:
        note = "Moves of each raga's ascent, descent and phrases that are sung here."
        parts.append(Table("Evidence", ("recording", "raga", "move", "times", "example_at"), moves, note, move_sounds))
    return Report(
        "Ragas suggested from the catalogue",
        parts,
        [_verdict(performance, found) for performance, found in suggested if found and len(recordings) == 1],
        [
            *(f"Too little is sung in {performance.name}." for performance, found in suggested if not found),
            *(
                f"{performance.name}: {found[0].raga.name} needs Sa at {found[0].tonic_hz:.1f} Hz, "
                f"not {performance.melody.tonic_hz:.1f} Hz."
                for performance, found in suggested
                if found and found[0].moves_sa(performance.melody)
            ),
        ],
        tonics_of(performance.melody for performance, _ in suggested),
        [PROFILES],
    )


def _verdict(performance: Performance, found: Sequence[Suggestion]) -> str:
    if found[0].sure:
        return f"{performance.name} is most likely in {found[0].raga.name} ({min(found[0].chance, 0.99):.0%})."
    likeliest = [f"{name} ({one.chance:.0%})" for name, one in zip(_names(found), found[:3], strict=False)]
    return f"Unsure: {performance.name} may be in {' or '.join(likeliest)}."


def _suggestion_row(name: str, found: Sequence[Suggestion]) -> list[object]:
    if not found:
        return [name, *[None] * 6]
    best, sure = found[0], "yes" if found[0].sure else "no"
    runners_up = "; ".join(_names(found)[1:])
    return [
        name,
        best.raga.name,
        str(best.raga.tradition),
        runners_up,
        round(best.chance, 2),
        sure,
        round(best.tonic_hz, 1),
    ]


def _names(found: Sequence[Suggestion]) -> list[str]:
    """With the tradition, where it is not that of the first."""
    ragas = [suggestion.raga for suggestion in found]
    return [
        raga.name + ("" if raga.tradition is ragas[0].tradition else f" ({raga.tradition.title()})") for raga in ragas
    ]


def leaning_report(leaning: Leaning, script: Script = Script.LATIN) -> Report:
    performance, count = leaning.performance, len(leaning.leans)
    rows = [
        (
            round(lean.span.start_s, 2),
            round(lean.span.end_s, 2),
            round(lean.strength, 2),
            leaning.reason(lean),
            "yes" if lean.unusual else "no",
        )
        for lean in leaning.leans
    ]
    sounds = [Sound(performance.melody, lean.span) for lean in leaning.leans]
    finding = f"It keeps to {leaning.own}: no stretch leans toward {leaning.allied}."
    if leaning.ordinary:
        finding = f"No stretch leans toward {leaning.allied} more than other recordings of {leaning.own} do."
    if count:
        leaning_s = sum(lean.span.duration_s for lean in leaning.leans)
        stretches = "One stretch leans" if count == 1 else f"{count} stretches lean"
        finding = f"{stretches} toward {leaning.allied}: {clock(leaning_s)} of {clock(performance.melody.duration_s)}."
    return Report(
        f"{performance.name}: {leaning.own} or {leaning.allied}",
        [
            Plot("Along the recording", partial(leaning_figure, leaning, script, _leaning_basis(leaning))),
            Table("Stretches that lean", ("start", "end", "strength", "why", "unusual"), rows, sounds=sounds),
        ],
        [finding, _leaning_basis(leaning)],
        leaning.warnings,
        settings_of(leaning.settings, [performance.melody]),
        [GANGULI, GULATI],
    )


def _leaning_basis(leaning: Leaning) -> str:
    own, allied = leaning.examples
    basis = f"This rests on {counted(own, 'recording')} of {leaning.own} and {allied} of {leaning.allied}."
    if leaning.usual is None:
        return f"{basis} It takes two compositions of {leaning.own} to tell what chance would give."
    if not leaning.usual.share:
        return f"{basis} Judged in the same way, those of {leaning.own} never lean."
    return (
        f"{basis} Judged in the same way, those of {leaning.own} lean for {leaning.usual.share:.0%} of their singing. "
        f"Stretches here that lean more than any of theirs: {sum(lean.unusual for lean in leaning.leans) or 'none'}."
    )
