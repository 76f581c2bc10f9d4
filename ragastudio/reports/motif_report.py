"""Discovery set out for people: one group, and the motifs that recordings share."""

from __future__ import annotations

import json
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ragastudio.audio.clips import write_clip
from ragastudio.audio.decode import Audio
from ragastudio.audio.hum import hum_audio
from ragastudio.contour.frames import octave_shift, singable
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
from ragastudio.progress import Progress, silent, tracked
from ragastudio.provenance import PROGRAM
from ragastudio.reports.document import Plot, Report, Sound, Table
from ragastudio.reports.figure import (
    REAL_TIME,
    WARPED_TIME,
    add_caption,
    colour,
    new_plots,
    only_some,
    save_figure,
    svara_axis,
)
from ragastudio.svaras.transcription import sargam_of
from ragastudio.theory.svara import Script
from ragastudio.wording import counted

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_DRAWN, _COLUMNS = 6, 3
# Transcribing a place takes longer than finding it.
MOST_SPELT_ROWS = 3000
_MOVED = "Those sung in another octave are moved into this one."
# The others are drawn over the first, so that it cannot hide them.
_FIRST_LINE: dict[str, Any] = {"color": colour(0), "linewidth": 2.4}
_OTHER_LINE: dict[str, Any] = {"color": colour(1), "linewidth": 0.8}
SUNG_HEADER = ("sargam", "recording", "start", "end")


def overlay_figure(
    panels: Sequence[tuple[str, Sequence[Sound]]],
    script: Script = Script.LATIN,
    things: str = "motifs",
    basis: str = "",
) -> Figure:
    """A titled plot for each of the first lists of sounds, in real time. The first sound of each is bold."""
    drawn = panels[:_MOST_DRAWN]
    columns = min(_COLUMNS, len(drawn))
    rows = -(-len(drawn) // columns)
    figure, grid = new_plots(7.0 if columns == 1 else 9.0, 3.9 if rows == 1 else 2.9 * rows, rows, columns)
    moved = False
    for axes, (title, sounds) in zip(grid, drawn, strict=False):
        moved |= _draw_sounds(axes, sounds, script)
        axes.set_title(title, fontsize=10)
    for spare in grid[len(drawn) :]:
        spare.remove()
    _name_lines(figure, "The motif", "Where else it is sung")
    add_caption(figure, f"{REAL_TIME}.", _MOVED * moved, only_some(len(drawn), len(panels), things), basis)
    return figure


def group_figure(name: str, sounds: Sequence[Sound], script: Script = Script.LATIN) -> Figure:
    """One motif, whose first sound is the most typical: as sung, and beneath that warped."""
    figure, [real, warped] = new_plots(7, 5.8, 2, 1, sharex=True)
    moved = _draw_sounds(real, sounds, script)
    _draw_sounds(warped, sounds, script, warped=True)
    real.set_title(f"{name}, sung {counted(len(sounds), 'time')}\n{REAL_TIME}", fontsize=10)
    real.set_xlabel("")
    warped.set_title(WARPED_TIME, fontsize=10)
    _name_lines(figure, "The most typical", "The others")
    add_caption(figure, _MOVED * moved)
    return figure


def group_sounds(melody: Melody, group: MotifGroup) -> list[Sound]:
    """The most typical first."""
    best = typical_member(melody, group.members)
    return [Sound(melody, span) for span in sorted(group.members, key=lambda span: span != best)]


def _draw_sounds(axes: Axes, sounds: Sequence[Sound], script: Script, *, warped: bool = False) -> bool:
    """True if any had to be moved into the octave of the first."""
    first, *others = (singable(melody.between(*span)) for melody, span in sounds)
    shifts = [octave_shift(first, cents) for cents in others]
    others = [laid_over(first, cents) if warped else cents + shift for cents, shift in zip(others, shifts, strict=True)]
    axes.plot(np.arange(len(first)) * HOP_S, first, **_FIRST_LINE)
    for cents in others:
        axes.plot(np.arange(len(cents)) * HOP_S, cents, alpha=max(0.3, len(others) ** -0.4), **_OTHER_LINE)
    sung = np.concatenate([first, *others])
    low, high = np.nanpercentile(sung, (0.5, 99.5)) if np.isfinite(sung).any() else (0, 700)
    svara_axis(axes, sounds[0].melody.raga_at(*sounds[0].span), low - 120, high + 120, script=script)
    axes.set_xlabel("Time (s)")
    return any(shifts)


def _name_lines(figure: Figure, first: str, others: str) -> None:
    from matplotlib.lines import Line2D

    keys = [Line2D([], [], **style) for style in (_FIRST_LINE, _OTHER_LINE)]
    figure.legend(keys, [first, others], loc="outside upper center", ncols=2, frameon=False, fontsize=9)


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
    sounds = group_sounds(melody, group)
    sound, best, rows = audio or hum_audio(melody.contour), sounds[0].span, []
    for number, span in enumerate(group.members, 1):
        progress(0.7 * number / len(group.members))
        clip = f"{number:03}{'' if audio else ' hummed'}.wav"
        write_clip(folder / clip, sound, span)
        rows.append((group.name, *sung_cells(Sound(melody, span), script), "yes" if span == best else "", clip))
    write_table(folder / "occurrences.csv", ("label", *SUNG_HEADER, "typical", "clip"), rows)
    figure = group_figure(group.name, sounds, script)
    for suffix in (".png", ".svg"):
        save_figure(figure, folder / f"shapes{suffix}")
    where = melody.part_at(*best)
    about: dict[str, object] = {
        "program": PROGRAM,
        "recording": melody.name,
        "raga": where.raga.name,
    }
    if where.piece:
        about |= {"piece": where.title, "tonic_hz": round(where.tonic_hz, 3)}
    write_file(folder / "settings.json", json.dumps({**about, "edited": group.edited, **group.made_by}, indent=2))
    return folder


def linking_report(
    families: Sequence[Sequence[FamilyMember]],
    performances: Sequence[Performance],
    link_cents: float = LINK_CENTS,
    progress: Progress = silent,
) -> Report:
    """In each family the first is the one that the others were compared with."""
    rows, sounds, panels = [], [], []
    sung_by = {
        one.melody: (raga, one.artist) for one, raga in zip(performances, raga_labels(performances), strict=True)
    }
    spell_all = sum(map(len, families)) <= MOST_SPELT_ROWS
    for number, family in enumerate(tracked(families, progress), 1):
        own = [Sound(link.melody, link.span) for link in family]
        for (melody, _, cents, group, by_chance), sound in zip(family, own, strict=True):
            spelt = spell_all or (sound is own[0] and number <= MOST_SPELT_ROWS)
            name, times = (group.name, len(group.members)) if group else ("", 1)
            rows.append(
                (
                    number,
                    *sung_by[melody],
                    *(sung_cells(sound) if spelt else ("", melody.name, *sound.span)),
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
        "Of the links as close as a row's, by_chance is the part that chance would give: lower is surer."
    )
    if not spell_all:
        note += " In so long a table, only a family's first row has its sargam"
        note += f", up to family {MOST_SPELT_ROWS}." if len(families) > MOST_SPELT_ROWS else "."
    table = Table("Shared motifs", header, rows, note, sounds, shown_first=("family", "by_chance"))
    findings = _linking_findings(families, performances)
    plots = [Plot("Shapes", partial(overlay_figure, panels, things="families", basis=findings[0]))] if panels else []
    settings = {"link cents": link_cents, "version": linking.VERSION}
    return Report("Motifs across recordings", [table, *plots], findings, settings=settings)


def links_against_chance(shares: Sequence[float]) -> str:
    """From each link's `by_chance`. That of the loosest speaks for them all."""
    whole = (
        f"Going by the same motifs played backwards, chance would give about {max(shares) * len(shares):,.0f} of their "
        f"{counted(len(shares), 'link')} ({max(shares):.0%})."
    )
    sure = sum(share <= SIGNIFICANCE for share in shares)
    if sure == len(shares):
        return whole
    if sure:
        return f"{whole} Of the closest {sure:,}, it would give {SIGNIFICANCE:.0%} or less."
    return f"{whole} Of the closest, it would give about {min(shares):.0%}, so listen before relying on any one."


def _linking_findings(families: Sequence[Sequence[FamilyMember]], performances: Sequence[Performance]) -> list[str]:
    shared = f"Motifs that two or more of the {basis_of(performances)} share: {len(families) or 'none'}."
    if not (shares := [link.by_chance for family in families for link in family if link.by_chance is not None]):
        return [shared]
    findings = [f"{shared} {links_against_chance(shares)}"]
    ragas = raga_labels(performances)
    place = {one.melody: index for index, one in enumerate(performances) if ragas[index]}
    works = work_numbers(performances)
    ends = [(place.get(first.melody), place.get(link.melody)) for first, *links in families for link in links]
    pairs = [(a, b) for a, b in ends if a is not None and b is not None and works[a] != works[b]]
    if pairs and len(set(ragas) - {""}) > 1:
        labels = numbered(ragas)
        every = np.vstack([labels, shuffled(labels, together=works, within=[bool(raga) for raga in ragas])])
        distinct, counts = np.unique(pairs, axis=0, return_counts=True)
        within = np.array([np.equal(*own[distinct.T]) @ counts for own in every]) / len(pairs)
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
