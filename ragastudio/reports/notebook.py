"""Any result as a report, which a notebook displays as figures, tables and sound."""

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from ragastudio.audio.decode import Audio
from ragastudio.choices import choice
from ragastudio.contour.frames import singable
from ragastudio.discovery.groups import Discovery, MotifGroup
from ragastudio.discovery.typical import RagaMotif
from ragastudio.errors import RagaStudioError
from ragastudio.evaluation.naming import Evaluation
from ragastudio.intonation.compare import Comparison
from ragastudio.intonation.contrast import Contrast
from ragastudio.intonation.describe import Intonation
from ragastudio.intonation.experiment import Experiment
from ragastudio.model import HOP_S, Mark, Melody, Performance, Span
from ragastudio.model.contour import frame_at
from ragastudio.ragas.leaning import Leaning
from ragastudio.ragas.library import Naming
from ragastudio.reports.comparison_report import comparison_report, contrast_report
from ragastudio.reports.document import Plot, Report, Sound, Table, tonics_of
from ragastudio.reports.evaluation_report import evaluation_report
from ragastudio.reports.figure import new_plots
from ragastudio.reports.intonation_figures import draw_contour
from ragastudio.reports.intonation_report import experiment_report, intonation_report
from ragastudio.reports.motif_report import group_figure, group_sounds, overlay_figure
from ragastudio.reports.page import LONGEST_CLIP_S, notebook_html
from ragastudio.reports.raga_report import leaning_report, naming_report
from ragastudio.teaching.assessment import TABLE_HEADER, Assessment
from ragastudio.theory.svara import Script
from ragastudio.wording import clock, counted

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_HEARD = 6


def show(
    result: Any, melody: Melody | None = None, *, audio: Audio | None = None, script: Script | str = Script.LATIN
) -> Report:
    """The report on a result. A mark or a span needs its `melody`. Without `audio`, what is heard is hummed."""
    if (report := report_on(result, melody, choice(Script, script))) is None:
        needs = " without its melody" if isinstance(result, Mark | Span | MotifGroup | Discovery) else ""
        raise RagaStudioError(f"A {type(result).__name__} cannot be shown{needs}.")
    return replace(report, audio=audio) if audio else report


def html_of(result: object) -> str | None:
    """None leaves a notebook to print the `repr`."""
    report = report_on(result)
    return notebook_html(report) if report else None


def report_on(result: Any, melody: Melody | None = None, script: Script = Script.LATIN) -> Report | None:
    match result:
        case Report():
            return result
        case Table() | Plot():
            return Report("", [result])
        case Melody():
            return _melody_report(result, None, result.name or "Melody", script)
        case Performance():
            return _melody_report(result.melody, None, result.name, script)
        case Mark() if melody:
            return _melody_report(melody, result.span, result.label or "Mark", script)
        case Span() if melody:
            return _melody_report(melody, result, melody.name or "Melody", script)
        case MotifGroup() if melody := melody or result.melody:
            return _motif_report(result.name, group_sounds(melody, result), script)
        case Discovery() if melody := melody or result.melody:
            return _discovery_report(result, melody, script)
        case RagaMotif():
            sounds = [Sound(one.rendition.melody, one.window.span) for one in result.instances]
            return _motif_report(
                f"{result.raga}: {'a typical' if result.typical else 'an unproven'} motif", sounds, script
            )
        case Assessment():
            return Report("Assessment", [Table("Svaras", TABLE_HEADER, result.rows())], [result.summary])
        case Comparison():
            return comparison_report(result, script)
        case Contrast():
            return contrast_report(result, script)
        case Evaluation():
            return evaluation_report(result)
        case Experiment():
            return experiment_report(result)
        case Intonation():
            return intonation_report(result, script)
        case Leaning():
            return leaning_report(result, script)
        case Naming():
            return naming_report([result])
    return None


def _melody_report(melody: Melody, span: Span | None, title: str, script: Script) -> Report:
    if span is not None:
        melody.check_inside(*span)
    start_s, end_s = span or (0.0, melody.duration_s)
    frames = frame_at(start_s) + np.flatnonzero(np.isfinite(singable(melody.between(start_s, end_s))))
    if not len(frames):
        return Report(title, [], ["Nothing is sung here."])
    sung = span or Span(int(frames[0]) * HOP_S, int(frames[-1] + 1) * HOP_S)
    heard = Sound(melody, Span(sung.start_s, min(sung.end_s, sung.start_s + LONGEST_CLIP_S)))
    melody = melody.at(*span) if span else melody
    parts: list[Table | Plot] = [
        Plot("Contour", partial(_contour_figure, melody, np.arange(frames[0], frames[-1] + 1), script)),
        _sound_table("Sound", [heard]),
    ]
    facts = counted(len(melody.parts), "piece") if melody.parts else f"Sa is {melody.tonic_hz:.1f} Hz"
    finding = " · ".join(filter(None, (f"{clock(start_s)} to {clock(end_s)}", facts, melody.raga.name)))
    return Report(title, parts, [finding], settings=tonics_of([melody]))


def _contour_figure(melody: Melody, frames: np.ndarray, script: Script) -> "Figure":
    figure, [axes] = new_plots(7, 3)
    draw_contour(axes, Performance(melody, every_section=True), frames, script)
    axes.set_xlabel("Time (s)")
    return figure


def _motif_report(name: str, sounds: list[Sound], script: Script) -> Report:
    parts: list[Table | Plot] = [
        Plot("Shapes", partial(group_figure, name, sounds, script)),
        _sound_table("Where it is sung", sounds),
    ]
    return Report(name, parts, settings=tonics_of(sound.melody for sound in sounds))


def _discovery_report(found: Discovery, melody: Melody, script: Script) -> Report:
    groups = found.groups()
    if not groups:
        return Report("Motifs", [], ["No phrase is repeated."], settings=found.made_by)
    panels = [(group.name, group_sounds(melody, group)) for group in groups]
    rows = [(group.name, len(group.members), round(group.length_s, 1)) for group in groups]
    table = Table("Motifs", ("motif", "times_sung", "length_s"), rows, "", [own[0] for _, own in panels], _MOST_HEARD)
    return Report("Motifs", [Plot("Shapes", partial(overlay_figure, panels, script)), table], settings=found.made_by)


def _sound_table(title: str, sounds: list[Sound]) -> Table:
    rows = [(melody.name, round(start_s, 2), round(end_s, 2)) for melody, (start_s, end_s) in sounds]
    return Table(title, ("recording", "start", "end"), rows, sounds=sounds, most_clips=_MOST_HEARD)
