"""Discovery set out for people: one group, and the motifs that recordings share."""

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
from ragastudio.discovery import linking
from ragastudio.discovery.groups import MotifGroup
from ragastudio.discovery.linking import FamilyMember
from ragastudio.discovery.settings import LINK_CENTS
from ragastudio.discovery.shapes import typical_member
from ragastudio.errors import RagaStudioError
from ragastudio.evaluation.basis import basis_of, work_numbers
from ragastudio.evaluation.chance import SIGNIFICANCE, chance_of, numbered, shuffled
from ragastudio.files import safe_file_name, write_file
from ragastudio.formats import write_table
from ragastudio.model import HOP_S, Melody, Performance
from ragastudio.model.performance import raga_labels
from ragastudio.progress import Progress, silent
from ragastudio.reports.document import Plot, Report, Sound, Table
from ragastudio.reports.figure import colour, new_plots, save_figure, svara_axis
from ragastudio.svaras.transcription import sargam_of
from ragastudio.theory.svara import Script
from ragastudio.version import __version__
from ragastudio.wording import counted

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_DRAWN, _COLUMNS = 6, 3
SUNG_HEADER = ("sargam", "recording", "start", "end")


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
        rows.append((group.name, *sung_cells(Sound(melody, span), script), "yes" if span == best else "", clip))
    write_table(folder / "occurrences.csv", ("label", *SUNG_HEADER, "typical", "clip"), rows)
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
        for (melody, _, cents, group, by_chance), sound in zip(family, own, strict=True):
            name, times = (group.name, len(group.members)) if group else ("", 1)
            rows.append(
                (
                    number,
                    *sung_by[melody],
                    *sung_cells(sound),
                    name,
                    times,
                    round(cents),
                    by_chance and round(by_chance, 2),
                )
            )
        sounds += own
        panels.append((f"Family {number}: {len(own)} recordings", own))
    header = ("family", "raga", "artist", *SUNG_HEADER, "motif", "times_sung", "cents_apart", "by_chance")
    note = (
        "A family's first row is a motif, and the rest are where others sing it. "
        "by_chance is the part of the links as close that chance would give."
    )
    table = Table("Shared motifs", header, rows, note, sounds)
    plots = [Plot("Shapes", partial(overlay_figure, panels[:MOST_DRAWN]))] if panels else []
    settings = {"link cents": link_cents, "version": linking.VERSION}
    return Report(
        "Motifs across recordings", [table, *plots], _linking_findings(families, performances), settings=settings
    )


def _linking_findings(families: Sequence[Sequence[FamilyMember]], performances: Sequence[Performance]) -> list[str]:
    shared = f"Motifs that two or more of the {basis_of(performances)} share: {len(families) or 'none'}."
    if not (shares := [link.by_chance for family in families for link in family if link.by_chance is not None]):
        return [shared]
    sure = sum(share <= SIGNIFICANCE for share in shares)
    findings = [
        f"{shared} Going by the same motifs played backwards, chance would give about {max(shares):.0%} of their "
        f"{counted(len(shares), 'link')}. Links too close for chance: {sure or 'none'}."
    ]
    ragas = raga_labels(performances)
    place = {one.melody: index for index, one in enumerate(performances) if ragas[index]}
    works = work_numbers(performances)
    ends = [(place.get(first.melody), place.get(link.melody)) for first, *links in families for link in links]
    pairs = [(a, b) for a, b in ends if a is not None and b is not None and works[a] != works[b]]
    if pairs and len(set(ragas) - {""}) > 1:
        labels = numbered(ragas)
        every = np.vstack([labels, shuffled(labels, together=works, within=[bool(raga) for raga in ragas])])
        within = np.equal(*(every[:, side] for side in np.transpose(pairs))).mean(axis=1)
        findings.append(
            f"Of {counted(len(pairs), 'link')} between compositions, {within[0]:.0%} stay within a raga; "
            f"{chance_of(within[0], within[1:]).in_words('.0%')}."
        )
    return findings


def sung_cells(sound: Sound, script: Script = Script.LATIN) -> tuple[str, str, float, float]:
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
