import numpy as np
import pytest

from ragastudio.contour.frames import within_octave
from ragastudio.model import HOP_S, Mark
from ragastudio.phrases import likeness
from ragastudio.phrases.example import example_at
from ragastudio.phrases.index.second_guess import plain_guesses, second_guesses
from ragastudio.phrases.index.sketch import STEP_FRAMES, Places, Sketch
from ragastudio.phrases.track import Track
from ragastudio.phrases.written import example_from_sargam
from tests.singer.scenes import shaken, sung, tune
from tests.singer.voice import hindustani, perform

LINE = tune(77, 15, svara_s=0.5)


def test_a_sketch_gives_nearly_the_tracks_pitch_across_the_octaves_seam_and_none_in_a_pause():
    melody, _ = perform([np.linspace(-300, 1500, 400), np.linspace(1300, 900, 100)], pause_s=1)
    track, frames = Track(melody.cents), np.column_stack([np.arange(110, 310), np.arange(290, 490)])
    (pitch, sung), (true, _) = Sketch.of(track).trusted_pitch(frames), track.trusted_pitch(frames)
    assert sung.all()
    assert np.abs(within_octave(pitch - true)).max() < 12
    assert np.abs(np.diff(pitch, axis=0)).max() < 15
    assert not Sketch.of(track).trusted_pitch(np.array([[-50, 20, 550, 9000]]))[1].any()


def test_the_second_guess_further_favours_the_same_phrase_in_the_same_surroundings():
    phrase = shaken(LINE[600:900], 4)
    settings = [shaken(tune(seed, 15, svara_s=0.5), 4) for seed in (1, 1, 2)]
    melody, spans = perform([np.r_[each[:600], phrase, each[900:]] for each in settings])
    starts = np.round([(span.start_s + 6) / HOP_S / STEP_FRAMES for span in spans]).astype(int)
    example = example_at(melody, Mark(spans[0].start_s + 6, spans[0].start_s + 9, "phrase"))
    places = Places(starts[1:], starts[1:] + 30, np.zeros(2))
    same, other = second_guesses(example, Sketch.of(Track(melody.cents)), places, np.zeros(2))
    assert same < other - 0.3


def test_sargam_is_guessed_nearly_as_search_ranks_it_and_a_place_may_run_on_to_a_breath():
    example = example_from_sargam("G R S", hindustani("Bhupali"))
    renderings = [((4, 2, 0), 1.5), ((4, 2, 0), 0.5), ((4, 2, 2), 1.0), ((7, 4, 0), 1.0), ((9, 7, 4), 1.0)]
    melody, spans = perform([sung(svaras, beat_s) for svaras, beat_s in renderings], pause_s=1)
    track, (starts, stops) = Track(melody.cents), np.round(np.transpose(spans) / HOP_S / STEP_FRAMES).astype(int)
    sketch, features = Sketch.of(track), likeness.features_of(track, starts * STEP_FRAMES, stops * STEP_FRAMES)
    errors = np.log(likeness.distances(example.features, features, written=example.written))
    errors -= (whole := plain_guesses(example, sketch, starts, stops))
    assert np.ptp(whole) > 2 and np.ptp(errors) < 0.35
    cut = plain_guesses(example, sketch, starts[:1], stops[:1] - 12)
    assert cut > whole[0] + 0.2
    assert second_guesses(example, sketch, Places(starts[:1], stops[:1] - 12, cut), cut) == pytest.approx(whole[0])
