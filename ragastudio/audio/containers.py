"""Reads sound files from start to end, in blocks of shape (channels, samples).

libsndfile takes the files whose length it can be trusted to know: it starts sooner, and decodes a whole block with
the GIL released. FFmpeg takes the rest, and any file in which libsndfile meets damage. Both drop an encoder's delay.
"""

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ragastudio.audio.ogg_chain import LinkFile, chain_links
from ragastudio.errors import RagaStudioError

BLOCK_SAMPLES = 1 << 17
_SNDFILE_SIGNATURES = (b"RIFF", b"RIFX", b"RF64", b"riff", b"FORM", b"fLaC", b"OggS", b"caff", b".snd")
# Playlists are left out, since they make FFmpeg open other files and addresses.
_FFMPEG_FORMATS = "aac,ac3,aiff,amr,ape,asf,au,avi,caf,eac3,flac,flv,matroska,mov,mp3,mpeg,mpegts,ogg,rm,w64,wav,wv"
_FFMPEG_OPTIONS = {"format_whitelist": _FFMPEG_FORMATS, "protocol_whitelist": "file"}
_UNKNOWN_LENGTH = 1 << 62
# A shorter gap in the time stamps is rounding, and a longer one is a clock that was reset.
_GAP_RANGE_S = (0.01, 600.0)
# Float recorders may pass 1 by many decibels. Past this, the samples are integers that were written as floats.
_LOUDEST_FLOAT = 16.0
_INTEGER_SCALES = (2.0**7, 2.0**15, 2.0**23, 2.0**31)
_PROBES, _PROBE_SAMPLES = 256, 2048


@dataclass(frozen=True)
class StreamInfo:
    rate_hz: int
    duration_s: float
    for_sndfile: bool
    channels: int
    links: tuple[range, ...] = ()  # Of a chained Ogg file.


def read_header(path: Path) -> StreamInfo:
    try:
        with path.open("rb") as file:
            signature = file.read(4)
        simple = signature in _SNDFILE_SIGNATURES or _is_whole_mp3(path)
        links = chain_links(path) if signature == b"OggS" else []
    except OSError as error:
        raise RagaStudioError(f"{path}: cannot be read ({error.strerror}).") from error
    if not signature:
        raise RagaStudioError(f"{path}: the file is empty.")
    if len(links) > 1 and (chain := _chain_header(path, links)):
        return chain
    if simple:
        import soundfile

        with suppress(soundfile.SoundFileError), _open_sndfile(path) as sound:
            if 0 < sound.frames < _UNKNOWN_LENGTH:
                return StreamInfo(sound.samplerate, sound.frames / sound.samplerate, True, sound.channels)
    return _ffmpeg_header(path)


def _chain_header(path: Path, links: list[range]) -> StreamInfo | None:
    """libsndfile stops after the first link, and FFmpeg where the rate or codec changes, so each is opened alone."""
    headers = {}
    for link in links:
        with suppress(RagaStudioError):
            headers[link] = _ffmpeg_header(path, link)
    if not headers:
        return None
    rates_hz, durations_s, channels = zip(
        *((each.rate_hz, each.duration_s, each.channels) for each in headers.values()), strict=True
    )
    return StreamInfo(max(rates_hz), sum(durations_s), False, max(channels), tuple(headers))


def _ffmpeg_header(path: Path, link: range | None = None) -> StreamInfo:
    with _open_ffmpeg(path, link) as container:
        stream = container.streams.best("audio")
        duration_s = stream.duration * stream.time_base if stream.duration else (container.duration or 0) / 1e6
        return StreamInfo(stream.rate, max(0.0, float(duration_s)), False, stream.codec_context.channels)


def read_chapters(path: Path) -> list[tuple[float, float, str]]:
    """The start, end and title of each, in order of time."""
    with _open_ffmpeg(path) as container:
        if not hasattr(container, "chapters"):
            raise RagaStudioError(f"{path}: chapters need PyAV 16, and so macOS 14. Give a track list instead.")
        return sorted(
            (float(each["start"] * unit_s), float(each["end"] * unit_s), each["metadata"].get("title", ""))
            for each in container.chapters()
            if (unit_s := each["time_base"])
        )


def read_blocks(path: Path, header: StreamInfo) -> Iterator[np.ndarray]:
    """Every float32 block that can be had. A cut-off file just ends early."""
    scale = _full_scale(path) if header.for_sndfile else 1.0
    for block in _unscaled_blocks(path, header):
        yield block if scale == 1 else block / np.float32(scale)


def _full_scale(path: Path) -> float:
    """Judged by probes all through the file, and by their loud samples, not the loudest: that may be damage."""
    import soundfile

    levels = [0.0]
    with suppress(soundfile.SoundFileError), soundfile.SoundFile(_sndfile_name(path)) as sound:
        if sound.subtype not in ("FLOAT", "DOUBLE"):
            return 1.0
        for start in range(0, sound.frames, max(_PROBE_SAMPLES, sound.frames // _PROBES)):
            sound.seek(start)
            sizes = np.abs(sound.read(_PROBE_SAMPLES, dtype="float32"))
            levels.append(
                float(np.quantile(np.where(sizes <= _INTEGER_SCALES[-1], sizes, 0), 0.9)) if sizes.size else 0
            )
    level = float(np.quantile(levels, 0.98))
    return 1.0 if level <= _LOUDEST_FLOAT else next(scale for scale in _INTEGER_SCALES if level <= scale)


def _unscaled_blocks(path: Path, header: StreamInfo) -> Iterator[np.ndarray]:
    if header.links:
        for link in header.links:
            yield from _ffmpeg_blocks(path, header.rate_hz, link)
        return
    done = 0
    if header.for_sndfile:
        import soundfile

        with suppress(soundfile.SoundFileError), _open_sndfile(path) as sound:
            while len(block := sound.read(BLOCK_SAMPLES, dtype="float32", always_2d=True)):
                done += len(block)
                yield block.T
            if done >= sound.frames:
                return
    for block in _ffmpeg_blocks(path, header.rate_hz):
        if block.shape[1] > done:
            yield block[:, done:]
        done = max(0, done - block.shape[1])


def _is_whole_mp3(path: Path) -> bool:
    """True if a Xing header counts the frames of all the file. Without one, libsndfile stops at a guessed length."""
    with path.open("rb") as file:
        tag = file.read(10)
        start = 10 + sum(byte << 7 * (3 - place) for place, byte in enumerate(tag[6:])) if tag[:3] == b"ID3" else 0
        file.seek(start)
        frame = file.read(64)
    at = max(frame.find(b"Xing"), frame.find(b"Info"))
    if frame[:1] != b"\xff" or at < 0 or int.from_bytes(frame[at + 4 : at + 8]) & 3 != 3:
        return False
    room_for_closing_tag = 512
    return 0 <= path.stat().st_size - start - int.from_bytes(frame[at + 12 : at + 16]) <= room_for_closing_tag


def _open_sndfile(path: Path) -> Any:
    import soundfile

    class Sequential(soundfile.SoundFile):
        def seekable(self) -> bool:
            """Otherwise soundfile seeks after every read, which is slow and makes an mp3 click."""
            return False

    return Sequential(_sndfile_name(path))


def _sndfile_name(path: Path) -> str | bytes:
    return str(path) if os.name == "nt" else os.fsencode(path)


@contextmanager
def _open_ffmpeg(path: Path, link: range | None = None) -> Iterator[Any]:
    import av

    with ExitStack() as stack:
        try:
            source: Any = f"file:{path}" if link is None else LinkFile(stack.enter_context(path.open("rb")), link)
            container: Any = stack.enter_context(
                av.open(source, "r", container_options=_FFMPEG_OPTIONS, metadata_errors="ignore")
            )
        except (av.FFmpegError, OSError) as error:
            if not path.is_file():
                raise RagaStudioError(f"{path}: the file is no longer there.") from error
            raise RagaStudioError(
                f"{path}: this is not audio or video, or its beginning or index is damaged."
            ) from error
        stream = container.streams.best("audio")
        if stream is None or stream.codec_context is None or not stream.codec_context.sample_rate:
            raise RagaStudioError(f"{path}: there is no sound in this file that can be decoded.")
        yield container


def _ffmpeg_blocks(path: Path, rate_hz: int, link: range | None = None) -> Iterator[np.ndarray]:
    """Sound is placed by its time stamps, so a late start in a video, or a lost packet, moves nothing after it."""
    with _open_ffmpeg(path, link) as container:
        pictures = [video for video in container.streams.video if video.start_time is not None and video.average_rate]
        expected_s = float(pictures[0].start_time * pictures[0].time_base) if pictures else None
        run: list[Any] = []
        run_samples, run_form = 0, None
        for frame in _ffmpeg_frames(container):
            form = (frame.format.name, frame.layout.nb_channels, frame.sample_rate)
            time_s = frame.time
            gap_s = 0.0 if time_s is None or expected_s is None else time_s - expected_s
            has_gap = _GAP_RANGE_S[0] < gap_s < _GAP_RANGE_S[1]
            if run and (has_gap or form != run_form or run_samples >= BLOCK_SAMPLES):
                yield _joined(run, rate_hz)
                run, run_samples = [], 0
            if has_gap:
                for left in range(round(gap_s * rate_hz), 0, -BLOCK_SAMPLES):
                    yield np.zeros((form[1], min(left, BLOCK_SAMPLES)), np.float32)
            if expected_s is None or gap_s > _GAP_RANGE_S[0] or gap_s < -1:
                expected_s = time_s
            if expected_s is not None:
                expected_s += frame.samples / frame.sample_rate
            run.append(frame)
            run_samples, run_form = run_samples + frame.samples, form
        if run:
            yield _joined(run, rate_hz)


def _ffmpeg_frames(container: Any) -> Iterator[Any]:
    import av

    with suppress(av.FFmpegError, IndexError):  # PyAV raises IndexError if a new stream turns up in a damaged file.
        for packet in container.demux(container.streams.best("audio")):
            with suppress(av.FFmpegError):
                yield from packet.decode()


def _joined(frames: list[Any], rate_hz: int) -> np.ndarray:
    """Frames of one form as one float block at `rate_hz`."""
    import av

    queue = av.AudioFifo()
    for frame in frames:
        frame.pts = None
        queue.write(frame)
    whole: Any = queue.read()
    block = whole.to_ndarray()
    if whole.format.is_packed:
        block = block.reshape(whole.samples, -1).T
    if block.dtype.kind != "f":
        full_scale = 2.0 ** (8 * block.itemsize - 1)
        block = block / full_scale - (block.dtype.kind == "u")
    block = block.astype(np.float32, copy=False)
    if whole.sample_rate != rate_hz:
        import soxr

        block = soxr.resample(block.T, whole.sample_rate, rate_hz).T
    return block
