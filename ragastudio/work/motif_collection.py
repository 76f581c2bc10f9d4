"""Discovery over a collection, for the window and the command line alike."""

from ragastudio.discovery.discover import discover
from ragastudio.discovery.groups import MotifGroup
from ragastudio.model import Melody
from ragastudio.model.performance import Rendition, raga_labels
from ragastudio.progress import Progress, part, silent
from ragastudio.project.store import Store
from ragastudio.work.motifs import recording_groups
from ragastudio.work.performances import Loaded


def collection_groups(loaded: Loaded, progress: Progress = silent) -> dict[Melody, list[MotifGroup]]:
    """Each recording's groups. A project's come with a person's changes, and are searched for only once."""
    groups = {}
    for done, (melody, source) in enumerate(loaded.sources.items()):
        step = part(progress, done / len(loaded.sources), (done + 1) / len(loaded.sources))
        if source.recording_id is None:
            groups[melody] = discover(melody, progress=step).groups()
        else:
            with Store(source.path) as project:
                groups[melody] = recording_groups(project, source.recording_id, melody, step)
    return groups


def collection_renditions(loaded: Loaded) -> list[Rendition]:
    """The recordings that have a raga. The others are noted in `loaded.problems`."""
    renditions = []
    for performance, raga in zip(loaded.performances, raga_labels(loaded.performances), strict=True):
        melody = performance.melody
        if raga:
            renditions.append(Rendition(melody, raga, performance.composition, loaded.marks[melody]))
        else:
            loaded.problems.append(f"Left out: {melody.name} has no raga.")
    return renditions
