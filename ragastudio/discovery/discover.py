"""The repeated phrases of one performance, found with no example given."""

from collections.abc import Callable, Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING

from ragastudio.audio.decode import Audio
from ragastudio.choices import choice
from ragastudio.discovery.groups import Discovery
from ragastudio.discovery.settings import AudioRepeatSettings, DiscoveryMethod, PitchRepeatSettings
from ragastudio.errors import RagaStudioError
from ragastudio.model import Melody
from ragastudio.progress import Progress, in_turn, part, silent

if TYPE_CHECKING:
    from ragastudio.discovery.autoencoder import Autoencoder

Settings = PitchRepeatSettings | AudioRepeatSettings


def discover(
    melody: Melody,
    *,
    method: DiscoveryMethod | str = DiscoveryMethod.PITCH,
    settings: Settings | None = None,
    audio: Audio | None = None,
    autoencoder: "Autoencoder | None" = None,
    on_trained: Callable[["Autoencoder"], object] = lambda autoencoder: None,
    progress: Progress = silent,
) -> Discovery:
    """Read the result with `.groups()` or `.marks()`. With no repeats, both are empty.

    Settings, if given, choose the method by their type. The audio method needs `audio`. Without an `autoencoder` it
    trains one on this recording, and hands it to `on_trained` to be kept.
    """
    method = choice(DiscoveryMethod, method)
    settings = settings or (PitchRepeatSettings() if method == DiscoveryMethod.PITCH else AudioRepeatSettings())
    if isinstance(settings, PitchRepeatSettings):
        from ragastudio.discovery.from_pitch import VERSION, repeats_in_pitch

        method, version, (phrases, links) = DiscoveryMethod.PITCH, VERSION, repeats_in_pitch(melody, settings, progress)
    elif audio is None:
        raise RagaStudioError(
            f"{melody.name or 'This recording'}: the audio method needs audio, and this is only pitch."
        )
    else:
        from ragastudio.discovery.from_audio import VERSION, repeats_in_audio

        phrases, links = repeats_in_audio(melody, audio, autoencoder, on_trained, settings, progress)
        method, version = DiscoveryMethod.AUDIO, VERSION
    made_by = {"method": str(method), "version": version, "tonic_hz": round(melody.tonic_hz, 3), **asdict(settings)}
    return Discovery(tuple(phrases), tuple(links), made_by)


def learn_sound(
    recordings: Sequence[tuple[Melody, Audio]],
    *,
    steps: int = AudioRepeatSettings.training_steps,
    progress: Progress = silent,
) -> "Autoencoder":
    """Trains the audio method's autoencoder on the singing of several recordings."""
    from ragastudio.discovery.autoencoder import train_autoencoder
    from ragastudio.discovery.from_audio import sung_spectrogram

    sung = [sung_spectrogram(*recording, step) for recording, step in in_turn(recordings, part(progress, 0, 0.5))]
    if not any(len(frames) for _, frames in sung):
        raise RagaStudioError("There is no singing to learn from. Add a recording that has audio.")
    return train_autoencoder(sung, steps, part(progress, 0.5, 1))
