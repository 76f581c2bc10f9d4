"""What a project keeps of discovery: each recording's last search, a person's changes to it, and the autoencoder."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from ragastudio.audio.decode import Audio
from ragastudio.discovery.curation import Curation
from ragastudio.discovery.discover import Settings, discover, discover_by_piece, made_by
from ragastudio.discovery.groups import SAME_PLACE, USUAL_LOOSENESS, Discovery, MotifGroup
from ragastudio.discovery.settings import USUAL_PHRASE_S, AudioRepeatSettings, DiscoveryMethod, PitchRepeatSettings
from ragastudio.errors import RagaStudioError
from ragastudio.model import PHRASE_TIER, Mark, Melody, Part, Piece, Status
from ragastudio.progress import Progress, silent, unheard
from ragastudio.project.edit import Edit
from ragastudio.project.store import Store
from ragastudio.wording import counted
from ragastudio.work.melodies import part_keys, recording_audio

if TYPE_CHECKING:
    from ragastudio.discovery.autoencoder import Autoencoder

CURATION = "motifs"
_DISCOVERY, _LOOSENESS, _AUTOENCODER = "discovery", "motif-looseness", "autoencoder"
_READS_PHRASE_LENGTH = 3  # The pitch method does from this version on.


def stored_discovery(project: Store, recording_id: int) -> tuple[Discovery, str] | None:
    """The last search, and the key of the melody that it was made on."""
    stored = project.result(recording_id, _DISCOVERY)
    return (Discovery.from_json(stored.body), stored.key) if stored else None


def discovery_key(melody: Melody) -> str:
    return "|".join(part_keys(melody).values())


def stale_parts(melody: Melody, key: str) -> list[Part]:
    """Those whose pitch, Sa or edges have changed since the search with this key."""
    searched = key.split("|")
    return [part for part, own in part_keys(melody).items() if own not in searched]


def what_changed(stale: Sequence[Part]) -> str:
    """Completes "… changed since"."""
    titles = [f"“{part.title}”" for part in stale if part.piece]
    if not titles:
        return "pitch or Sa has"
    return f"piece {titles[0]} has" if len(titles) == 1 else f"pieces {', '.join(titles)} have"


def settings_of(discovery: Discovery | None) -> Settings:
    """Those that a search was made with, as far as they still exist."""
    made_by = discovery.made_by if discovery else {}
    kind = AudioRepeatSettings if made_by.get("method") == DiscoveryMethod.AUDIO else PitchRepeatSettings
    chosen = {name: made_by[name] for name in kind.__dataclass_fields__ if name in made_by}
    if made_by.get("version", 0) < _READS_PHRASE_LENGTH and chosen.get("phrase_s") == USUAL_PHRASE_S:
        del chosen["phrase_s"]  # It was the default then, and nobody's choice.
    return kind(**chosen)


def discover_and_store(
    project: Store,
    recording_id: int,
    melody: Melody,
    *,
    settings: Settings | None = None,
    audio: Audio | None = None,
    keep: bool = True,
    progress: Progress = silent,
) -> Discovery:
    """The audio method uses the project's autoencoder, and trains one on this recording if there is none.

    If only some pieces of a concert have changed since a search with the same settings, only they are searched.
    """
    settings = settings or PitchRepeatSettings()
    by_audio = isinstance(settings, AudioRepeatSettings)
    audio = (audio or recording_audio(project, project.recording(recording_id))) if by_audio else None
    autoencoder, keeper = stored_autoencoder(project) if by_audio else None, partial(store_autoencoder, project)
    earlier, key = (melody.parts and stored_discovery(project, recording_id)) or (None, "")
    stale = stale_parts(melody, key)
    if earlier and stale and earlier.made_by == made_by(melody, settings) and (audio or not by_audio):
        known = {part: earlier.within(part.span) for part in melody.throughout if part not in stale}
        found = discover_by_piece(melody, known, settings, audio, autoencoder, keeper, progress)
    else:
        found = discover(
            melody, settings=settings, audio=audio, autoencoder=autoencoder, on_trained=keeper, progress=progress
        )
    progress(1)  # A search that was cancelled at the last moment must not replace the one on show.
    if keep:
        project.store_result(recording_id, _DISCOVERY, discovery_key(melody), found.to_json())
    return found


def gallery(
    project: Store,
    recording_id: int,
    found: Discovery,
    looseness: float | None = None,
    remark: Callable[[str], None] = unheard,
) -> list[MotifGroup]:
    """The groups as the window shows them: with a person's changes, and at the stored looseness if none is given."""
    looseness = looseness or stored_looseness(project, recording_id)
    if left_out := chance_remark(found, looseness):
        remark(left_out)
    return stored_curation(project, recording_id).over(found.groups(looseness))


def recording_groups(
    project: Store, recording_id: int, melody: Melody, progress: Progress = silent
) -> list[MotifGroup]:
    """The gallery, searched for again with the last search's settings if the melody has changed since."""
    found, key = stored_discovery(project, recording_id) or (None, "")
    if found is None or stale_parts(melody, key):
        found = discover_and_store(project, recording_id, melody, settings=settings_of(found), progress=progress)
    return gallery(project, recording_id, found)


def shown_groups(
    project: Store,
    recording_id: int,
    melody: Melody,
    looseness: float | None = None,
    *,
    progress: Progress,
    remark: Callable[[str], None],
) -> list[MotifGroup]:
    """The gallery as it stands. The recording is searched only if it never has been."""
    found, key = stored_discovery(project, recording_id) or (None, discovery_key(melody))
    if stale := stale_parts(melody, key):
        remark(f"{melody.name}: its {what_changed(stale)} changed since these motifs were found.")
    found = found or discover_and_store(project, recording_id, melody, progress=progress)
    return gallery(project, recording_id, found, looseness, remark)


def chance_remark(found: Discovery, looseness: float) -> str:
    """Empty if no group was left out."""
    if not (count := found.left_out(looseness)):
        return ""
    return f"Left out {counted(count, 'group')} that chance would give. The greatest looseness lists every group."


def groups_in(groups: Sequence[MotifGroup], piece: Piece | None) -> list[MotifGroup]:
    """Those sung in one piece; or with none, all."""
    return [group for group in groups if piece is None or any(map(piece.holds, group.members))]


def stored_looseness(project: Store, recording_id: int) -> float:
    stored = project.result(recording_id, _LOOSENESS)
    return stored.body if stored else USUAL_LOOSENESS


def store_looseness(project: Store, recording_id: int, looseness: float) -> None:
    project.store_result(recording_id, _LOOSENESS, "", looseness)


def stored_curation(project: Store, recording_id: int) -> Curation:
    stored = project.document(CURATION, "", recording_id=recording_id)
    return Curation.from_json(stored.body) if stored else Curation()


def put_curation(edit: Edit, recording_id: int, curation: Curation) -> None:
    edit.put_document(CURATION, "", curation.to_json(), recording_id=recording_id)


def has_own_name(group: MotifGroup) -> bool:
    """False for the numbers that searching and splitting give. A project stores nothing but the name to tell by."""
    return not re.fullmatch(r"Motif \d+( · \d+)*", group.name)


def add_to_phrasebook(project: Store, recording_id: int, group: MotifGroup, name: str) -> None:
    """Names the group, and makes each occurrence an accepted mark, unless a person has already judged it."""
    curation = stored_curation(project, recording_id).renamed(group, name)
    known = [mark for mark in project.marks(recording_id, PHRASE_TIER) if mark.label == name]
    same = {span: [mark for mark in known if mark.span.overlap(span) > SAME_PLACE] for span in group.members}
    waiting = {mark for marks in same.values() for mark in marks if mark.status is Status.PROPOSED}
    with project.edit("Add the motif to the phrasebook") as edit:
        put_curation(edit, recording_id, curation)
        edit.update_marks(replace(mark, status=Status.ACCEPTED) for mark in waiting)
        edit.add_marks(recording_id, (Mark(*span, name, status=Status.ACCEPTED) for span in same if not same[span]))


def stored_autoencoder(project: Store) -> "Autoencoder | None":
    """None also for one that is damaged or of another version, since it can be trained again."""
    from ragastudio.discovery.autoencoder import VERSION, Autoencoder

    stored = project.result(None, _AUTOENCODER)
    if stored and stored.key == str(VERSION):
        with suppress(RagaStudioError):
            return Autoencoder.from_bytes(stored.blob or b"", project.path.name)
    return None


def store_autoencoder(project: Store, autoencoder: "Autoencoder") -> None:
    from ragastudio.discovery.autoencoder import VERSION

    project.store_result(None, _AUTOENCODER, str(VERSION), {}, autoencoder.to_bytes())
