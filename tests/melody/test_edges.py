import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ragastudio.audio.decode import Audio
from ragastudio.errors import Cancelled, RagaStudioError
from ragastudio.formats import read_marks, write_marks
from ragastudio.melody.edge_settings import EdgeMethod, EdgeSettings, EventKind
from ragastudio.melody.edges import IN_SILENCE, REACTION_S, refine_each, refine_marks
from ragastudio.melody.svara_events import svara_events
from ragastudio.model import Mark, Status
from ragastudio.progress import silent
from ragastudio.svaras.transcription import sargam_of
from tests.singer.voice import TONIC_HZ, glide, hindustani, rest, sing, steady, swing, write_pitch_file

# D n D P from 2 to 5 s, whose final Pa is held from 3.5 s.
PHRASE = (steady(9, 0.5), steady(10, 0.4), steady(9, 0.4), glide(9, 7, 0.2), steady(7, 1.5))
MELODY = sing(rest(2), *PHRASE, rest(5), raga=hindustani("Alhaiya Bilawal"))
RAO = EdgeSettings(EdgeMethod.RAO)


def refined(mark, melody=MELODY, **options):
    return refine_marks(melody, [mark], **options)[0]


def unbroken_repeats(count):
    """A gesture of 2.4 s, sung every 4 s amid other singing, with no pause or held svara to cut at."""
    rng, times = np.random.default_rng(3), np.arange(0, 160, 16)
    gesture = np.interp(np.arange(240), np.arange(0, 240, 20), rng.uniform(0, 1200, 12))
    parts = [
        part for _ in range(count + 1) for part in (np.interp(range(160), times, rng.uniform(0, 1200, 10)), gesture)
    ]
    melody = sing(*((cents, len(cents) / 100) for cents in parts))
    return melody, np.array([(1.6 + 4 * index, 4.0 + 4 * index) for index in range(count)])


@pytest.mark.parametrize("shifts_s", [(-0.35, 0.35), (0.3, -0.3), (0.1, 0.2), (0, 0)])
def test_rough_edges_settle_on_the_voice_and_say_why(shifts_s):
    found = refined(Mark(2 + shifts_s[0], 5 + shifts_s[1]))
    assert found.mark.span == pytest.approx((2, 5), abs=0.06)
    assert (found.start.rough_s, found.start.reason) == (2 + shifts_s[0], "the voice comes in here")
    assert found.end.candidates_s[0] == found.mark.end_s
    assert len(found.end.reasons) == len(found.end.candidates_s)


def test_marks_refined_each_alone_are_as_if_refined_one_by_one():
    melody, spans = unbroken_repeats(30)
    rough = spans + np.random.default_rng(0).uniform(-0.3, 0.3, spans.shape)
    guides, marks = [Mark(*spans[0], "S R G")], [Mark(*span, "S R G") for span in rough[1:].tolist()]
    marks += [Mark(marks[0].end_s + 0.1, marks[1].start_s, "between"), Mark(3, 3, "point")]
    assert refine_each(melody, marks, guides, silent) == [refined(mark, melody, context=guides).mark for mark in marks]


def test_an_exact_edge_is_never_moved():
    for settings in (EdgeSettings(reaction_s=0.2, leave_out_final_held=True), RAO):
        found = refined(Mark(1.7777, 5.3333, start_exact=True, end_exact=True), settings=settings)
        assert (*found.mark.span, found.end.reason) == (1.7777, 5.3333, "placed exactly")


def test_marks_in_silence_points_and_edges_with_no_evidence_stay():
    silent, point = refine_marks(MELODY, [Mark(5.2, 7), Mark(2.1, 2.1)])
    assert (silent.mark.span, silent.start.reason, point.mark.span) == ((5.2, 7), IN_SILENCE, (2.1, 2.1))
    level = refined(Mark(4.03, 6.01), sing(steady(0, 10)))
    assert level.mark.span == (4.03, 6.01)
    assert "nothing near it" in level.end.reason


def test_a_mark_outside_the_recording_is_refused_and_one_that_overhangs_is_brought_in():
    with pytest.raises(RagaStudioError, match="outside generated"):
        refined(Mark(11, 12))
    assert refined(Mark(-3, 9), sing(steady(0, 2))).mark.span == pytest.approx((0, 2), abs=0.06)


def test_marking_by_ear_allows_for_reaction_time():
    found = refined(Mark(2.55, 5.55), settings=EdgeSettings(reaction_s=REACTION_S))
    assert found.mark.span == pytest.approx((2, 5), abs=0.06)
    assert found.start.rough_s == 2.55


@pytest.mark.parametrize("method", EdgeMethod)
@pytest.mark.parametrize("end_s", [3.7, 4.3, 5.2])
def test_the_final_held_svara_can_be_left_out(method, end_s):
    found = refined(Mark(1.8, end_s), settings=EdgeSettings(method, leave_out_final_held=True))
    assert found.mark.end_s == pytest.approx(3.5, abs=0.06)
    assert found.end.reason == "the final held P is left out"


def test_marks_of_one_phrase_come_to_cut_at_one_point_of_the_gesture():
    melody, true_s = unbroken_repeats(8)
    rough_s = true_s + np.random.default_rng(0).uniform(-0.35, 0.35, true_s.shape)

    def spread_s(label):
        found = refine_marks(melody, [Mark(*span, label) for span in rough_s.tolist()])
        return np.std(np.array([one.mark.span for one in found]) - true_s, axis=0).max()

    assert spread_s("opening") < 0.1 < 0.15 < spread_s("")


def test_context_informs_unless_it_was_rejected():
    melody, true_s = unbroken_repeats(4)
    rough = Mark(true_s[0, 0] + 0.3, true_s[0, 1] - 0.3, "opening")
    found = refined(rough, melody, context=[Mark(*span, "opening") for span in true_s[1:].tolist()])
    assert found.mark.span == pytest.approx(true_s[0], abs=0.06)
    assert "other marks" in found.start.reason
    rejected = [Mark(*span, "opening", status=Status.REJECTED) for span in true_s[1:].tolist()]
    assert refined(rough, melody, context=rejected) == refined(rough, melody)


def test_a_clear_start_and_the_phrases_usual_length_place_an_end_that_has_no_cue():
    melody = sing(*[rest(1), swing(0, 4, 5, 0.16)] * 4)
    context = [Mark(1 + 6 * index, 4 + 6 * index, "turn") for index in (1, 2, 3)]
    assert refined(Mark(0.8, 4.32, "turn"), melody, context=context).mark.span == pytest.approx((1, 4), abs=0.08)


def breaths(count):
    """Phrases of 2 s between pauses of 1.5 s, and the times at which the voice starts and stops."""
    melody = sing(*[rest(1.5), swing(0, 4, 2)] * count, rest(1.5))
    return melody, np.array([(1.5 + 3.5 * index, 3.5 + 3.5 * index) for index in range(count)])


def moves_s(melody, spans_s):
    return (
        np.array([one.mark.span for one in refine_marks(melody, [Mark(*span) for span in spans_s.tolist()])]) - spans_s
    )


def test_an_edge_away_from_the_cues_is_believed_among_careful_marks_but_not_among_rough_ones():
    melody, true_s = breaths(20)
    careful_s, rough_s = (true_s + np.random.default_rng(0).uniform(-by, by, true_s.shape) for by in (0.04, 0.4))
    careful_s[0, 0] = rough_s[0, 0] = true_s[0, 0] + 0.38
    assert moves_s(melody, rough_s)[0, 0] == pytest.approx(-0.38, abs=0.08)
    assert abs(moves_s(melody, careful_s)[0, 0]) < 0.1


def test_a_habit_of_leaving_a_lead_in_is_kept():
    melody, true_s = breaths(80)
    errors_s = np.random.default_rng(0).uniform(-0.38, 0.38, true_s.shape)

    def lead_in_s(meant_s):
        rough_s = true_s + errors_s - [meant_s, 0]
        return np.median(true_s - rough_s - moves_s(melody, rough_s), axis=0)[0]

    assert lead_in_s(0) + 0.03 < lead_in_s(0.1) < 0.15


@pytest.mark.parametrize("wide_s", [-0.3, 0.2, 0.25, 0.35])
def test_marks_that_are_all_drawn_too_wide_or_too_narrow_still_settle_on_the_voice(wide_s):
    melody, true_s = breaths(20)
    rough_s = true_s + np.array([-wide_s, wide_s])
    assert rough_s + moves_s(melody, rough_s) == pytest.approx(true_s, abs=0.1)


def test_a_mark_meets_its_neighbour():
    found = refined(Mark(4.25, 7), sing(steady(0, 10)), context=[Mark(2, 4, "before")])
    assert found.mark.start_s == pytest.approx(4.04, abs=0.05)
    assert found.start.reason == "the mark before ends here"


def test_a_label_read_off_the_rough_mark_is_no_evidence():
    melody = sing(swing(0, 2, 2), *PHRASE, swing(2, 4, 2), raga=MELODY.raga)
    named = refined(Mark(1.7, 5.3, sargam_of(melody, 1.7, 5.3)), melody)
    assert named.mark.span == refined(Mark(1.7, 5.3), melody).mark.span


def test_a_syllable_on_an_unchanging_pitch_is_heard_in_the_audio():
    times_s = np.arange(80_000) / 8000
    samples = 0.3 * np.sin(2 * np.pi * 1200 * times_s) * np.where(np.abs(times_s - 4.25) < 0.04, 0.02, 1)
    found = refined(Mark(4, 7), sing(steady(0, 10)), audio=Audio.from_samples(samples.astype(np.float32), 8000))
    assert found.mark.span == pytest.approx((4.25, 7), abs=0.06)
    assert found.start.reason == "a syllable begins here"


def test_rao_events_follow_the_two_thresholds():
    wobble = (steady(7.4, 0.2), steady(7, 0.2))
    melody = sing(glide(6, 7, 1), *wobble, glide(7, 8, 1), glide(8, 6, 2), wobble_cents=0)
    events = [event for event in svara_events(melody, 0, 9) if event.semitone == 7]
    assert [event.kind.value for event in events] == ["from-below", "leaving-up", "from-above", "leaving-down"]
    assert [event.time_s for event in events] == pytest.approx([0.8, 1.9, 3.2, 3.9], abs=0.02)


def test_rao_cuts_at_the_labels_svaras_or_at_the_kind_of_event_asked_for():
    assert refined(Mark(2.35, 4.8, "DnDP"), settings=RAO).mark.span == pytest.approx((2, 5), abs=0.03)
    assert refined(Mark(2.35, 4.8), settings=RAO).start.reason == "n is reached from below"
    settings = EdgeSettings(EdgeMethod.RAO, start_event=EventKind.LEAVING_UP, end_event=EventKind.FROM_ABOVE)
    assert refined(Mark(2.6, 3.7), settings=settings).mark.span == pytest.approx((2.5, 3.48), abs=0.04)


@pytest.mark.parametrize(
    "options", [{"reach_s": 0}, {"reach_s": np.nan}, {"reaction_s": -1}, {"end_event": "from-above"}]
)
def test_senseless_settings_are_refused(options):
    with pytest.raises(RagaStudioError):
        EdgeSettings(**options)


@given(
    st.lists(st.tuples(st.floats(-1, 10), st.floats(0, 3), st.sampled_from(["", "DP"]), st.booleans()), max_size=4),
    st.builds(EdgeSettings, st.sampled_from(EdgeMethod), st.floats(0.1, 1), st.floats(0, 0.5), st.booleans()),
)
def test_any_marks_stay_marks_and_keep_their_order(rows, settings):
    marks = [Mark(at, max(0, at + length), label, start_exact=exact, text=str(at)) for at, length, label, exact in rows]
    for mark, found in zip(marks, refine_marks(MELODY, marks, settings=settings), strict=True):
        assert found.mark.text == mark.text
        assert found.mark.duration_s > 0 or mark.duration_s < 0.002
        assert abs(found.mark.start_s - max(0, mark.start_s)) <= settings.reach_s + settings.reaction_s + 1.01
        assert not mark.start_exact or found.mark.start_s == mark.start_s


def test_refining_can_be_cancelled():
    def cancel(share):
        raise Cancelled

    with pytest.raises(Cancelled):
        refined(Mark(2, 5), progress=cancel)


@pytest.fixture
def command(cli, tmp_path):
    write_marks(tmp_path / "rough.csv", [Mark(7, 8, "hush"), Mark(1.8, 5.3, "DnDP"), Mark(1.8, 5.3, "x", tier="other")])
    pitch = write_pitch_file(tmp_path / "pitch.txt", MELODY)
    return lambda *more: cli("refine", pitch, "--tonic", TONIC_HZ, "--marks", tmp_path / "rough.csv", *more)


def test_the_command_refines_the_tier_named_and_places_marks_in_the_cycle(command, tmp_path):
    (tmp_path / "sama.txt").write_text("1.0\n5.0\n9.0\n")
    options = "--tier", "phrases", "--explain", "--sama", tmp_path / "sama.txt", "--tala", "adi"
    result = command(*options, "-o", tmp_path / "out.csv")
    marks = {mark.label: mark for mark in read_marks(tmp_path / "out.csv")}
    assert "1 of the marks lay in silence" in result.err
    assert (marks["hush"].span, marks["hush"].extra["why_start"], marks["x"].span) == ((7, 8), IN_SILENCE, (1.8, 5.3))
    assert marks["DnDP"].span == pytest.approx((2, 5), abs=0.06)
    assert float(marks["DnDP"].extra["beat"]) == pytest.approx(3, abs=0.15)


@pytest.mark.parametrize(
    ("options", "words"),
    [(("--tier", "x"), "no tier 'x'"), (("--tala", "adi"), "needs --sama"), (("--reach", 9), "reach")],
)
def test_the_command_explains_a_mistake(command, options, words):
    result = command(*options)
    assert (result.status, words in result.err) == (2, True)


def test_the_command_does_not_replace_its_marks(command, tmp_path):
    assert "one of the inputs" in command("-o", tmp_path / "rough.csv").err
