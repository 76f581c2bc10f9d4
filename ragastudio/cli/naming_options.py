"""The settings and inputs that `search`, `classify`, `train` and `evaluate` share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ragastudio.cli.options import shared_options
from ragastudio.errors import RagaStudioError
from ragastudio.phrases.settings import ClassifySettings, Constraint, HmmSettings, NamingMethod, TemplateSettings
from ragastudio.theory.svara import Tradition

if TYPE_CHECKING:
    from ragastudio.model import Mark
    from ragastudio.work.performances import Loaded


def _settings(
    method: Annotated[
        NamingMethod, typer.Option(case_sensitive=False, help="How marks are named.")
    ] = NamingMethod.AUTO,
    reject_above: Annotated[
        float | None, typer.Option(metavar="DISTANCE", help="Beyond this, a mark is none of the phrases.")
    ] = None,
    templates: Annotated[int, typer.Option(help="Templates: how many for each phrase.")] = TemplateSettings.templates,
    fill_gaps: Annotated[bool, typer.Option(help="Templates: bridge silences, or else drop them.")] = True,
    smooth: Annotated[bool, typer.Option(help="Templates: average over three frames.")] = True,
    normalise_length: Annotated[bool, typer.Option(help="Templates: stretch marks to the template's length.")] = True,
    octave_shifts: Annotated[bool, typer.Option(help="Templates: also try an octave up and down.")] = True,
    levels: Annotated[int, typer.Option(help="Templates: quantise to 12 or 24 steps an octave; 0 does not.")] = 0,
    dead_cents: Annotated[
        float, typer.Option(help="Templates: differences within this cost nothing.")
    ] = TemplateSettings.dead_cents,
    constraint: Annotated[Constraint, typer.Option(help="Templates: the learnt bound on the path.")] = Constraint.NONE,
    states: Annotated[int, typer.Option(help="HMM: the number of states; 0 counts the phrase's turns.")] = 0,
    mixtures: Annotated[int, typer.Option(help="HMM: Gaussians in a state.")] = HmmSettings.mixtures,
    shape: Annotated[bool, typer.Option(help="HMM: observe pitch class and slope, or else plain cents.")] = True,
    durations: Annotated[bool, typer.Option(help="HMM: count how long each state lasts.")] = True,
) -> ClassifySettings:
    template = TemplateSettings(
        templates, fill_gaps, smooth, normalise_length, octave_shifts, levels, dead_cents, constraint
    )
    return ClassifySettings(method, template, HmmSettings(states, mixtures, shape, durations), reject_above)


with_settings = shared_options("settings", _settings)


def read_phrase_marks(path: Path, tier: str | None, *, rejected: bool = False) -> "list[Mark]":
    """With `rejected`, the marks that a person turned down are kept."""
    from ragastudio.formats import read_marks
    from ragastudio.model import Status
    from ragastudio.model.marks import phrase_marks

    marks = read_marks(path)
    try:
        marks = [mark for mark in phrase_marks(marks, tier) if rejected or mark.status is not Status.REJECTED]
    except RagaStudioError as error:
        raise RagaStudioError(f"{path}: {error}") from error
    if not marks:
        raise RagaStudioError(f"{path}: there are no marks of phrases in it.")
    return marks


def read_marked(
    source: Path,
    marks: Path | None,
    tier: str | None,
    tonic: str | None,
    raga: str | None,
    tradition: Tradition | None,
    output: Path | None,
) -> "Loaded":
    """One recording with a marks file, or each recording of a collection that has marks which a person confirmed."""
    from ragastudio.cli import console, reporting
    from ragastudio.model import Performance
    from ragastudio.work.loading import load_marks
    from ragastudio.work.performances import Loaded

    console.protect_inputs(output, source, marks)
    sources, loaded = reporting.read_sources([source], output, is_report=False), Loaded()
    if len(sources) > 1 and (marks or tonic or raga):
        raise RagaStudioError(f"{source}: --marks, --tonic and --raga are for one recording, and this is a collection.")
    for each in sources:
        try:
            if own := read_phrase_marks(marks, tier) if marks else _confirmed(load_marks(each), tier):
                melody = console.read_melody(each, tonic or None, raga, tradition)
                loaded.performances.append(Performance.from_source(each, melody, own))
        except RagaStudioError as error:
            if len(sources) == 1:
                raise
            console.remark(f"Left out: {error}")
    if not loaded.performances:
        raise RagaStudioError(f"{source}: it has no named marks. For one recording, give them with --marks.")
    return loaded


def _confirmed(marks: "list[Mark]", tier: str | None) -> "list[Mark]":
    from ragastudio.model.marks import phrase_marks

    own = [mark for mark in marks if mark.tier == tier] if tier else phrase_marks(marks)
    return [mark for mark in own if mark.confirmed]
