"""What a project keeps of discovery: each recording's last search, a person's changes to it, and the autoencoder."""

from contextlib import suppress
from typing import TYPE_CHECKING

from ragastudio.audio.decode import Audio
from ragastudio.discovery.curation import Curation
from ragastudio.discovery.discover import Settings, discover
from ragastudio.discovery.groups import USUAL_LOOSENESS, Discovery, MotifGroup
from ragastudio.discovery.settings import AudioRepeatSettings
from ragastudio.errors import RagaStudioError
from ragastudio.model import Melody
from ragastudio.progress import Progress, silent
from ragastudio.project.edit import Edit
from ragastudio.project.store import Store
from ragastudio.work.melodies import melody_key

if TYPE_CHECKING:
    from ragastudio.discovery.autoencoder import Autoencoder

CURATION = "motifs"
_DISCOVERY, _LOOSENESS, _AUTOENCODER = "discovery", "motif-looseness", "autoencoder"


def stored_discovery(project: Store, recording_id: int) -> tuple[Discovery, str] | None:
    """The last search, and the key of the melody that it was made on."""
    stored = project.result(recording_id, _DISCOVERY)
    return (Discovery.from_json(stored.body), stored.key) if stored else None


def discover_and_store(
    project: Store,
    recording_id: int,
    melody: Melody,
    *,
    settings: Settings | None = None,
    audio: Audio | None = None,
    progress: Progress = silent,
) -> Discovery:
    """The audio method uses the project's autoencoder, and trains one on this recording if there is none."""
    found = discover(
        melody,
        settings=settings,
        audio=audio,
        autoencoder=stored_autoencoder(project) if isinstance(settings, AudioRepeatSettings) else None,
        on_trained=lambda trained: store_autoencoder(project, trained),
        progress=progress,
    )
    progress(1)  # A search that was cancelled at the last moment must not replace the one on show.
    project.store_result(recording_id, _DISCOVERY, melody_key(melody), found.to_json())
    return found


def recording_groups(
    project: Store, recording_id: int, melody: Melody, progress: Progress = silent
) -> list[MotifGroup]:
    """The groups as the window shows them. The recording is searched if it has not been, or its melody has changed."""
    stored = stored_discovery(project, recording_id)
    if stored and stored[1] == melody_key(melody):
        found = stored[0]
    else:
        found = discover_and_store(project, recording_id, melody, progress=progress)
    return stored_curation(project, recording_id).over(found.groups(stored_looseness(project, recording_id)))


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
