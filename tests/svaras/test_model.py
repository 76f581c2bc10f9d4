import numpy as np
import pytest

from fitting.svaras import training
from fitting.svaras.generated import generated_takes
from ragastudio.model import SVARA_TIER, Mark, Piece, Status
from ragastudio.phrases.search import find
from ragastudio.phrases.written import example_from_sargam
from ragastudio.svaras import hearing
from ragastudio.svaras.lengths import FREE, PULSES_S
from ragastudio.svaras.transcription import sargam_of, sargams_of, transcribe
from ragastudio.work.melodies import with_pieces
from tests.singer.voice import carnatic, hindustani, line, melody_of, perform, rest, sing, steady, swing

KHARAHARAPRIYA = carnatic("Kharaharapriya")
DOUBTFUL = np.linspace(2.85, 3.15, 7)


def labels(marks):
    return " ".join(mark.label for mark in marks)


def test_the_gradient_is_that_of_the_loss(monkeypatch):
    monkeypatch.setattr(training, "ONSET_WEIGHT", 0)
    monkeypatch.setattr(training, "MOVE_WEIGHT", 0)
    rng = np.random.default_rng(0)
    excerpts = [training.excerpt(take, rng) for take in generated_takes(2, rng, gamakas=True)]
    weights = {name: one.astype(float) for name, one in training.first_weights(rng).items()}
    loss, gradients = training.gradients(weights, excerpts)
    for name in ("pitch", "motion", "layer1", "bias3", "output"):
        step = 1e-6 * rng.normal(size=weights[name].shape)
        moved, _ = training.gradients(weights | {name: weights[name] + step}, excerpts)
        assert moved - loss == pytest.approx((gradients[name] * step).sum(), rel=0.02)


def test_hearing_in_blocks_changes_nothing(monkeypatch):
    cents = line([swing(2, 5, 2), rest(0.5), steady(7, 2)])
    whole = hearing.hear(cents, KHARAHARAPRIYA).cues
    monkeypatch.setattr(hearing, "_BLOCK_STEPS", 31)
    assert hearing.hear(cents, KHARAHARAPRIYA).cues == pytest.approx(whole, abs=1e-3)


def test_passing_over_silence_changes_nothing(monkeypatch):
    cents = line([rest(2), swing(2, 5, 2), rest(1.3), steady(7, 1), rest(4), steady(0, 1), rest(2)])
    quick = hearing.hear(cents, KHARAHARAPRIYA).cues
    monkeypatch.setattr(hearing.Steps, "telling", lambda steps: steps.bins >= 0)
    assert hearing.hear(cents, KHARAHARAPRIYA).cues == pytest.approx(quick, abs=1e-4)


def test_the_pulse_is_found_where_there_is_one():
    rng, semitones = np.random.default_rng(0), np.resize([0, 2, 5, 7, 9, 7, 2], 50)
    even, uneven = (
        hearing.hear(line(list(map(steady, semitones, lengths_s))), KHARAHARAPRIYA).pulse.paces
        for lengths_s in (rng.choice([0.35, 0.35, 0.7], 50), rng.uniform(0.3, 1.5, 50))
    )
    assert PULSES_S[int(np.median(even)) - 1] == pytest.approx(0.35, rel=0.06)
    assert np.mean(uneven == FREE) > 0.25 > np.mean(even == FREE)


def test_no_svara_spans_a_breath_or_a_leap_but_a_trackers_slip_is_no_leap():
    assert labels(transcribe(sing(steady(7, 1), rest(0.4), steady(7, 1), steady(-5, 1), glide_s=0))) == "P P P̣"
    assert labels(transcribe(sing(steady(7, 1), steady(19, 0.04), steady(7, 1), glide_s=0))) == "P"


def test_a_pitch_between_two_svaras_is_less_sure():
    sure, unsure = transcribe(sing(steady(7, 1), rest(0.5), steady(3, 1), raga=hindustani("Bhupali")))
    assert sure.confidence > unsure.confidence + 0.1


def test_a_persons_svaras_teach_it_their_school_but_the_machines_do_not():
    def phrase(seed, last):
        return line([steady(0, 0.5), swing(2, 3.6, 0.9, 0.3), steady(last, 0.6)], seed=seed)

    teacher, spans = perform([phrase(seed, 7) for seed in range(8)], raga=KHARAHARAPRIYA)
    pupil, _ = perform([phrase(9, 9)], raga=KHARAHARAPRIYA)
    untaught = labels(transcribe(pupil))
    name = "R2" if "G2" in untaught else "G2"
    cuts = [(0, 0.5, "S"), (0.5, 1.4, name), (1.4, 2, "P")]
    for status, expected in ((Status.MANUAL, f"S {name} D2"), (Status.PROPOSED, untaught)):
        marks = [Mark(at + a, at + b, label, tier=SVARA_TIER, status=status) for at, _ in spans for a, b, label in cuts]
        assert labels(transcribe(pupil, taught=[(teacher, marks)])) == expected


def test_repeats_get_one_spelling_and_another_phrase_keeps_its_own():
    raga = hindustani("Bhupali")
    repeats = [line([steady(0, 0.5), steady(doubtful, 0.5), steady(7, 0.5), steady(9, 0.5)]) for doubtful in DOUBTFUL]
    alone = [sargams_of([(cents, raga)])[0] for cents in repeats]
    *together, other = sargams_of([(cents, raga) for cents in (*repeats, line([steady(9, 1), steady(4, 1)]))])
    assert len(set(alone)) > 1 and len(set(together)) == 1 and other == "D G"
    melody = melody_of(repeats[len(repeats) // 2], raga=raga)
    assert sargam_of(melody, 0, 2, known=["no sargam", "D P G S", together[0]]) == together[0]


def test_each_piece_of_a_concert_is_written_and_searched_in_its_own_raga():
    parts = [line([steady(semitone, 0.5) for semitone in scale]) for scale in ((0, 2, 4, 7, 9), (0, 3, 5, 8, 10))]
    melody, spans = perform(parts)
    concert = with_pieces(melody, [Piece(*spans[0], raga="Mohanam"), Piece(*spans[1], raga="Hindolam")])
    assert labels(transcribe(concert)) == "S R2 G3 P D2 S G2 M1 D1 N2"
    [hit] = find(concert, [example_from_sargam("G M D", carnatic("Hindolam"))], top=1)
    assert hit.span == pytest.approx((spans[1].start_s + 0.5, spans[1].start_s + 2), abs=0.35)


def test_typed_sargam_finds_a_svara_that_never_rests_on_its_pitch():
    todi = carnatic("Todi")
    wanted, other = ([steady(0, 0.5), middle, steady(7, 0.5)] for middle in (swing(1.5, 5, 1), steady(5, 1)))
    melody, spans = perform([line(notes) for notes in (other, wanted, other)], pause_s=1.5, raga=todi)
    best, second = find(melody, [example_from_sargam("S G P", todi)], top=2)
    assert best.span.overlap(spans[1]) > 0.7 and best.confidence > second.confidence and best.distance < second.distance
