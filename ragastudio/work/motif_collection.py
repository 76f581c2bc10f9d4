"""Reports on the motifs of several recordings, for the window and the command line alike."""

from dataclasses import replace

from ragastudio.discovery.discover import discover
from ragastudio.discovery.groups import MotifGroup
from ragastudio.discovery.linking import MotifIndex, is_small, link_groups, with_chances
from ragastudio.discovery.settings import FULL_SCAN_HOURS, LINK_CENTS, TypicalSettings
from ragastudio.discovery.typical import typical_motifs
from ragastudio.model import Melody
from ragastudio.progress import Progress, in_turn, part
from ragastudio.project.store import Store
from ragastudio.reports.document import Report
from ragastudio.reports.motif_report import linking_report
from ragastudio.reports.typical_report import typical_report
from ragastudio.wording import counted
from ragastudio.work.melodies import recording_melody
from ragastudio.work.motifs import groups_in, recording_groups
from ragastudio.work.performances import Loaded

_NEAREST_ONLY = (
    f"With over {FULL_SCAN_HOURS} hours, each motif was compared only with the places most like it, "
    "so a family may lack recordings that have the motif."
)


def report_links(loaded: Loaded, progress: Progress, link_cents: float = LINK_CENTS, full_scan: bool = False) -> Report:
    groups = _groups(loaded, progress)
    full_scan = full_scan or is_small(groups)
    families = link_groups(groups, link_cents=link_cents, full_scan=full_scan, progress=part(progress, 0.8, 0.95))
    report = linking_report(families, loaded.performances, link_cents, part(progress, 0.95, 1))
    findings = [*report.findings, *([] if full_scan else [_NEAREST_ONLY])]
    return replace(report, findings=findings, settings={**report.settings, "full scan": full_scan})


def report_who_else_sings(loaded: Loaded, progress: Progress, recording_id: int, group: MotifGroup) -> Report:
    index = MotifIndex(_groups(loaded, progress), part(progress, 0.8, 1))
    own = loaded.among([recording_id])
    holder = next((one for one in own if one.source and groups_in([group], one.source.piece)), own[0])
    sought = index.seek(holder.melody, group)
    [family] = with_chances([sought])
    others = [one for link in family[1:] for one in loaded.performances if one.melody is link.melody]
    named = "; ".join(" · ".join(filter(None, (one.name, one.artist, one.raga))) for one in others)
    finding = f"{group.name} is also in: {named}." if others else f"No other recording has {group.name}."
    chance = (
        f"Of {counted(len(loaded.performances) - 1, 'other recording')}, it is found in {len(others)}. "
        f"Played backwards, which shows what chance gives, it is found in {len(sought.false_cents)}."
    )
    report = linking_report([family], loaded.performances)
    return replace(report, title=f"Who else sings {group.name}", findings=[finding, chance])


def report_typical(loaded: Loaded, progress: Progress, settings: TypicalSettings) -> Report:
    known = [one for one in loaded.performances if one.raga_label]
    report = typical_report(typical_motifs(known, settings=settings, progress=progress), known, settings)
    unknown = [f"Left out: {one.name} has no raga." for one in loaded.performances if not one.raga_label]
    return replace(report, warnings=[*unknown, *report.warnings])


def _groups(loaded: Loaded, progress: Progress) -> dict[Melody, list[MotifGroup]]:
    """A project's come with a person's changes, and are searched for only once. It takes 0.8 of the progress."""
    groups = {}
    for one, step in in_turn(loaded.performances, part(progress, 0, 0.8)):
        if one.source is None or one.source.recording_id is None:
            groups[one.melody] = discover(one.melody, progress=step).groups()
        else:
            with Store(one.source.path, check_later=True) as project:
                whole = recording_melody(project, one.source.recording_id) if one.source.piece else one.melody
                found = recording_groups(project, one.source.recording_id, whole, step)
            piece = one.source.piece
            groups[one.melody] = [
                replace(group, members=tuple(filter(piece.holds, group.members))) if piece else group
                for group in groups_in(found, piece)
            ]
    return groups
