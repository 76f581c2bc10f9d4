"""Discovery set out for people: one group, the motifs that recordings share, and those typical of each raga."""

from __future__ import annotations

import json
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ragastudio.audio.clips import write_clip
from ragastudio.audio.decode import Audio
from ragastudio.audio.hum import hum_audio
from ragastudio.contour.frames import singable
from ragastudio.contour.overlay import laid_over
from ragastudio.discovery import linking, typical
from ragastudio.discovery.groups import MotifGroup
from ragastudio.discovery.linking import FamilyMember
from ragastudio.discovery.settings import LINK_CENTS, TypicalSettings
from ragastudio.discovery.shapes import typical_member
from ragastudio.discovery.typical import RagaMotif
from ragastudio.errors import RagaStudioError
from ragastudio.files import safe_file_name, write_file
from ragastudio.formats import write_table
from ragastudio.model import HOP_S, Melody, Performance
from ragastudio.model.performance import raga_labels
from ragastudio.progress import Progress, silent
from ragastudio.reports.document import Plot, Report, Sound, Table, settings_of
from ragastudio.reports.figure import colour, new_plots, save_figure, svara_axis
from ragastudio.svaras.transcription import sargam_of
from ragastudio.theory.svara import Script
from ragastudio.version import __version__

if TYPE_CHECKING:
    from matplotlib.figure import Figure

DUTTA = "Dutta and Murthy (2014), on discovering the typical motifs of a raga from one-liners."
_MOST_DRAWN, _COLUMNS = 6, 3
_SUNG_HEADER = ("sargam", "recording", "start", "end")


def overlay_figure(panels: Sequence[tuple[str, Sequence[Sound]]], script: Script = Script.LATIN) -> Figure:
    """A titled plot for each list of sounds. The first of each is bold, and the rest are bent to its timing."""
    columns = min(_COLUMNS, len(panels))
    rows = -(-len(panels) // columns)
    figure, grid = new_plots(7.0 if columns == 1 else 9.0, 3.5 if rows == 1 else 2.6 * rows, rows, columns)
    for axes, (title, sounds) in zip(grid, panels, strict=False):
        curves = [singable(melody.between(*span)) for melody, span in sounds]
        for index, cents in reversed(list(enumerate(curves))):
            shown = laid_over(curves[0], cents) if index else cents
            axes.plot(
                np.arange(len(shown)) * HOP_S,
                shown,
                color=colour(0),
                alpha=0.3 if index else 1,
                linewidth=0.8 if index else 2,
            )
        sung = np.concatenate(curves)
        low, high = np.nanpercentile(sung, (0.5, 99.5)) if np.isfinite(sung).any() else (0, 700)
        svara_axis(axes, sounds[0].melody.raga_at(*sounds[0].span), low - 120, high + 120, script=script)
        axes.set_title(title, fontsize=10)
        axes.set_xlabel("seconds")
    for spare in grid[len(panels) :]:
        spare.remove()
    return figure


def export_group(
    melody: Melody,
    group: MotifGroup,
    parent: Path | str,
    *,
    audio: Audio | None = None,
    script: Script = Script.LATIN,
    progress: Progress = silent,
) -> Path:
    """Makes a new folder in `parent` with a table, a figure, the settings and a clip of each member, and returns it.

    With no audio, the clips are hummed from the pitch.
    """
    folder = _new_folder(Path(parent), safe_file_name(group.name))
    sound, best, rows = audio or hum_audio(melody.contour), typical_member(melody, group.members), []
    for number, span in enumerate(group.members, 1):
        progress(0.7 * number / len(group.members))
        clip = f"{number:03}{'' if audio else ' hummed'}.wav"
        write_clip(folder / clip, sound, span)
        rows.append((group.name, *_sung(Sound(melody, span), script), "yes" if span == best else "", clip))
    write_table(folder / "occurrences.csv", ("label", *_SUNG_HEADER, "typical", "clip"), rows)
    sounds = [Sound(melody, span) for span in sorted(group.members, key=lambda span: span != best)]
    figure = overlay_figure([(f"{group.name}, sung {len(sounds)} times", sounds)], script)
    for suffix in (".png", ".svg"):
        save_figure(figure, folder / f"shapes{suffix}")
    where = melody.part_at(*best)
    about: dict[str, object] = {
        "program": f"Raga Studio {__version__}",
        "recording": melody.name,
        "raga": where.raga.name,
    }
    if where.piece:
        about |= {"piece": where.title, "tonic_hz": round(where.tonic_hz, 3)}
    write_file(folder / "settings.json", json.dumps({**about, "edited": group.edited, **group.made_by}, indent=2))
    return folder


def linking_report(
    families: Sequence[Sequence[FamilyMember]], performances: Sequence[Performance], link_cents: float = LINK_CENTS
) -> Report:
    """In each family the first is the one that the others were compared with."""
    rows, sounds, panels = [], [], []
    sung_by = {
        one.melody: (raga, one.artist) for one, raga in zip(performances, raga_labels(performances), strict=True)
    }
    for number, family in enumerate(families, 1):
        own = [Sound(link.melody, link.span) for link in family]
        for (melody, _, cents, group), sound in zip(family, own, strict=True):
            name, times = (group.name, len(group.members)) if group else ("", 1)
            rows.append((number, *sung_by[melody], *_sung(sound), name, times, round(cents)))
        sounds += own
        panels.append((f"Family {number}: {len(own)} recordings", own))
    header = ("family", "raga", "artist", *_SUNG_HEADER, "motif", "times_sung", "cents_apart")
    table = Table(
        "Shared motifs", header, rows, "A family's first row is a motif, and the rest are where others sing it.", sounds
    )
    plots = [Plot("Shapes", partial(overlay_figure, panels[:_MOST_DRAWN]))] if panels else []
    finding = f"Motifs that two or more recordings share: {len(families) or 'none'}."
    settings = {"link cents": link_cents, "version": linking.VERSION}
    return Report("Motifs across recordings", [table, *plots], [finding], settings=settings)


def typical_report(motifs: Sequence[RagaMotif], ragas: Sequence[str], settings: TypicalSettings) -> Report:
    """`ragas` names every raga of the collection, so that those with no motif are accounted for."""
    rows, sounds, matches, match_sounds, plots, findings = [], [], [], [], [], []
    for raga in sorted(set(ragas)):
        common = [motif for motif in motifs if motif.raga == raga]
        panels = []
        for number, motif in enumerate((motif for motif in common if motif.typical), 1):
            name = f"{raga} {number}"
            own = [Sound(instance.rendition.melody, instance.window.span) for instance in motif.instances]
            rival = max((other for other in motif.presence if other != raga), key=motif.presence.__getitem__)
            figures = (len(own), round(motif.presence[raga], 3), rival, round(motif.margin, 3))
            rows.append((raga, name, *_sung(own[0]), *figures))
            matches += [
                (name, round(one.score, 3), *_sung(sound)) for one, sound in zip(motif.instances, own, strict=True)
            ]
            sounds.append(own[0])
            match_sounds += own
            panels.append((name, own))
        if panels:
            plots.append(Plot(raga, partial(overlay_figure, panels[:_MOST_DRAWN])))
        findings.append(
            f"{raga}: {len(panels)} of the {len(common)} motifs that its compositions share most are typical of it."
            if common
            else f"{raga}: no motif is common to two or more of its compositions."
        )
    header = ("raga", "label", *_SUNG_HEADER, "compositions", "presence", "next_raga", "margin")
    note = (
        "Presence is how well a motif is matched in its raga's other compositions; margin is its lead on the next raga."
    )
    tables = [
        Table("Typical motifs", header, rows, note, sounds),
        Table("Where they are sung", ("label", "score", *_SUNG_HEADER), matches, sounds=match_sounds),
    ]
    made_by = settings_of(settings) | {"version": typical.VERSION}
    return Report("Typical motifs", [*tables, *plots], findings, settings=made_by, citations=[DUTTA])


def _sung(sound: Sound, script: Script = Script.LATIN) -> tuple[str, str, float, float]:
    return sargam_of(sound.melody, *sound.span, script), sound.melody.name, *sound.span


def _new_folder(parent: Path, name: str) -> Path:
    folder, copies = parent / name, 1
    while folder.exists():
        copies += 1
        folder = parent / f"{name} ({copies})"
    try:
        folder.mkdir(parents=True)
    except OSError as error:
        raise RagaStudioError(f"{folder}: this folder cannot be made ({error.strerror}).") from error
    return folder
