"""The repeated phrases of one performance, found with no example given."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, replace
from itertools import accumulate, pairwise
from typing import TYPE_CHECKING

from ragastudio.audio.decode import Audio
from ragastudio.choices import choice
from ragastudio.discovery.groups import Discovery
from ragastudio.discovery.settings import AudioRepeatSettings, DiscoveryMethod, PitchRepeatSettings
from ragastudio.errors import RagaStudioError
from ragastudio.model import HOP_S, Melody, Part, frame_at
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
    trains one on this recording, and hands it to `on_trained` to be kept. A concert is searched piece by piece.
    """
    method = choice(DiscoveryMethod, method)
    settings = settings or (PitchRepeatSettings() if method == DiscoveryMethod.PITCH else AudioRepeatSettings())
    if melody.parts and (audio or isinstance(settings, PitchRepeatSettings)):
        return discover_by_piece(melody, {}, settings, audio, autoencoder, on_trained, progress)
    if isinstance(settings, PitchRepeatSettings):
        from ragastudio.discovery.from_pitch import repeats_in_pitch

        found = repeats_in_pitch(melody, settings, progress)
    elif audio is None:
        raise RagaStudioError(
            f"{melody.name or 'This recording'}: the audio method needs audio, and this is only pitch."
        )
    else:
        from ragastudio.discovery.from_audio import repeats_in_audio

        phrases, links = repeats_in_audio(melody, audio, autoencoder, on_trained, settings, progress)
        found = Discovery(tuple(phrases), tuple(links))
    return replace(found, made_by={**made_by(melody, settings), **found.made_by}, melody=melody)


def made_by(melody: Melody, settings: Settings) -> dict[str, object]:
    by_pitch = isinstance(settings, PitchRepeatSettings)
    method = DiscoveryMethod.PITCH if by_pitch else DiscoveryMethod.AUDIO
    if by_pitch:
        from ragastudio.discovery.from_pitch import VERSION
    else:
        from ragastudio.discovery.from_audio import VERSION
    sa = {} if melody.parts else {"tonic_hz": round(melody.tonic_hz, 3)}
    return {"method": str(method), "version": VERSION, **sa, **asdict(settings)}


def discover_by_piece(
    melody: Melody,
    known: Mapping[Part, Discovery],
    settings: Settings,
    audio: Audio | None,
    autoencoder: "Autoencoder | None",
    on_trained: Callable[["Autoencoder"], object],
    progress: Progress,
) -> Discovery:
    """Searches the parts whose repeats are not `known`. The audio method trains once, on the longest."""

    def keep(trained: "Autoencoder") -> None:
        nonlocal autoencoder
        autoencoder = trained
        on_trained(trained)

    waiting = sorted((one for one in melody.throughout if one not in known), key=lambda one: -one.span.duration_s)
    edges_s, searched = [0.0, *accumulate(one.span.duration_s for one in waiting)], {}
    for one, (done_s, until_s) in zip(waiting, pairwise(edges_s), strict=True):
        searched[one] = discover(
            melody.cut(one),
            settings=settings,
            audio=audio and audio.between(*one.span),
            autoencoder=autoencoder,
            on_trained=keep,
            progress=part(progress, done_s / edges_s[-1], until_s / edges_s[-1]),
        )
    found = Discovery(made_by=made_by(melody, settings))
    for one in melody.throughout:
        if one in known:
            found = found.followed_by(known[one])
        else:
            found = found.followed_by(searched[one], frame_at(one.start_s) * HOP_S)
    return replace(found, melody=melody)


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
