import json
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.discovery_data import LABELLED, f_scores, melody_of, sancaras, spliced
from ragastudio.audio.demo import write_demo
from ragastudio.contour.quick_warping import match_costs
from ragastudio.discovery.discover import discover
from ragastudio.discovery.groups import LOOSENESS_RANGE, Discovery, Link
from ragastudio.discovery.settings import PitchRepeatSettings
from ragastudio.errors import Cancelled, RagaStudioError
from ragastudio.model import Contour, Melody, Span
from ragastudio.work.motifs import chance_remark, settings_of
from tests.singer.scenes import aimless, holds, paced, tune, with_refrain
from tests.singer.voice import perform


@pytest.mark.parametrize("length_s", [1.2, 3, 7, 14])
def test_a_refrain_of_any_length_is_one_group_with_its_own_edges(length_s):
    melody, spans = with_refrain(tune(1, length_s))
    assert any(holds(group, spans, overlap=0.9) for group in discover(melody).groups())


def test_a_refrain_is_found_with_no_pause_around_it():
    melody, spans = with_refrain(tune(2, 4), pause_s=0)
    assert any(holds(group, spans, overlap=0.6) for group in discover(melody).groups())


def test_a_line_and_the_phrase_inside_it_are_both_found():
    first, second = tune(1, 3), tune(2, 2.8)
    melody, at = perform([first, second, tune(3, 4), first, second, tune(4, 4), second, tune(5, 4)], pause_s=0.3)
    groups = discover(melody).groups()
    assert any(holds(group, [at[1], at[4], at[6]]) for group in groups)
    assert any(holds(group, [at[0]._replace(end_s=at[1].end_s), at[3]._replace(end_s=at[4].end_s)]) for group in groups)


def test_no_phrase_ends_with_a_moment_of_the_next_breath():
    melody, _ = with_refrain(tune(1, 3), stretches=np.linspace(0.92, 1.08, 12))
    for start_s, end_s in discover(melody).phrases:
        assert np.isnan(melody.between(end_s - 0.7, end_s)).mean() < 0.5
        assert np.isnan(melody.between(start_s, start_s + 0.7)).mean() < 0.5


def test_a_refrain_that_is_sung_forty_times_is_not_split():
    melody, spans = with_refrain(tune(1, 3), stretches=np.linspace(0.92, 1.08, 40))
    members = discover(melody).groups()[0].members
    assert len(members) >= 38
    assert all(max(map(member.overlap, spans)) > 0.9 for member in members)


def test_each_phrase_of_the_generated_concert_is_one_group(tmp_path):
    concert = write_demo(tmp_path)
    groups = discover(Melody(concert.contour, concert.tonic_hz)).groups()
    for label in {mark.label for mark in concert.marks}:
        spans = [mark.span for mark in concert.marks if mark.label == label]
        assert sum(holds(group, spans, overlap=0.75) for group in groups) == 1


def test_double_speed_is_found_when_asked_for():
    melody, spans = with_refrain(tune(1, 6, svara_s=0.4), stretches=(1, 0.5))
    assert any(
        holds(group, spans) for group in discover(melody, settings=PitchRepeatSettings(double_speed=True)).groups()
    )


def _drum():
    strokes = np.tile(np.repeat([0.0, np.nan, -1200.0, 0.0, 1200.0, np.nan], [20, 5, 20, 15, 20, 5]), 4)
    return [strokes] * 8


@pytest.mark.parametrize(
    "parts",
    [
        pytest.param([tune(seed, 4) for seed in range(10)], id="no repeats"),
        pytest.param([700 + 25 * np.sin(np.arange(400) / 3)] * 6, id="held notes"),
        pytest.param(_drum(), id="drum"),
        pytest.param([np.full(2000, np.nan)], id="silence"),
        pytest.param([tune(0, 0.3)], id="a moment"),
    ],
)
def test_these_make_no_groups(parts):
    assert discover(perform(parts)[0]).groups() == []


def test_long_singing_with_no_repeats_gives_few_groups_and_a_refrain_in_it_comes_first():
    strolling = aimless(720, seed=2)
    found = discover(strolling)
    assert found.left_out() > 25
    assert len(found.groups()) <= found.left_out() / 4

    stretches = np.array_split(strolling.cents, 4)
    melody, spans = perform([part for k, own in enumerate(stretches) for part in (own, paced(tune(1, 3), 1 + k / 30))])
    assert holds(discover(melody).groups()[0], spans[1::2])


def test_a_singers_gestures_in_a_random_order_give_few_groups(shared_data):
    found = discover(spliced(melody_of(shared_data, "yaman_kalyan_dadarkar"), seed=2))
    assert found.left_out() > 10
    assert len(found.groups()) <= 2


def _with_a_lucky_group():
    spans = tuple(Span(10.0 * k, 10.0 * k + 3) for k in range(5))
    return Discovery(spans, (Link(0, 1, 0.4), Link(1, 2, 0.4), Link(3, 4, 0.4)), lucky=frozenset({0, 1, 2, 3}))


def test_a_lucky_group_is_listed_only_at_the_loosest_and_last():
    found, loosest = _with_a_lucky_group(), LOOSENESS_RANGE[1]
    assert [len(group.members) for group in found.groups(1.25)] == [2]
    assert [len(group.members) for group in found.groups(loosest)] == [2, 3]
    assert "1 group that chance" in chance_remark(found, 1)
    assert not chance_remark(found, loosest)


def test_what_is_lucky_survives_storing_and_joining():
    found = _with_a_lucky_group()
    joined = Discovery.from_json(json.loads(json.dumps(found.followed_by(found, 100).to_json())))
    assert [group.members[0].start_s for group in joined.groups()] == [30, 130]
    assert joined.within(Span(100, 200)).lucky == found.lucky


def test_a_search_stored_by_the_first_release_keeps_every_group_and_any_chosen_length():
    stored = {"phrases": [[0, 3], [9, 12]], "links": [[0, 1, 0.9]], "made_by": {"method": "pitch", "version": 2}}
    assert len(Discovery.from_json(stored).groups()) == 1
    for version, kept_s, expected_s in ((2, 3.2, None), (2, 5.0, 5.0), (3, 3.2, 3.2)):
        assert settings_of(Discovery(made_by={"version": version, "phrase_s": kept_s})).phrase_s == expected_s


@pytest.mark.parametrize("length_s", [2.4, 4.4])
def test_the_phrase_length_comes_from_the_performance(length_s):
    order = np.random.default_rng(0).integers(8, size=60).tolist()
    melody, _ = perform([tune(seed, length_s - 0.2) for seed in order], pause_s=0.2)
    assert discover(melody).made_by["usual_phrase_s"] == pytest.approx(length_s, rel=0.1)
    assert discover(melody, settings=PitchRepeatSettings(phrase_s=6)).made_by["usual_phrase_s"] == 6


def test_an_empty_contour_has_no_groups():
    assert discover(Melody(Contour(np.empty(0)), 150)).marks() == []


def test_a_trackers_stand_in_for_silence_is_not_pitch():
    melody, spans = with_refrain(tune(1, 3))
    [group] = discover(Melody(Contour(np.nan_to_num(melody.contour.hz, nan=30)), melody.tonic_hz)).groups()
    assert holds(group, spans, overlap=0.9)


def test_looser_takes_in_a_variation_and_never_drops_a_phrase():
    refrain = tune(1, 3)
    varied = paced(refrain, 1.05) + 90 * np.sin(np.arange(315) / 25)
    found = discover(perform([refrain, tune(2, 4), refrain, tune(3, 4), varied, tune(4, 4)])[0])
    listed = [{mark.span for mark in found.marks(looseness)} for looseness in np.linspace(*LOOSENESS_RANGE, 9)]
    assert all(closer <= looser for closer, looser in pairwise(listed))
    assert len(found.groups(0.7)[0].members) == 2
    assert len(found.groups(LOOSENESS_RANGE[1])[0].members) == 3


def test_a_result_survives_json_with_its_settings():
    found = discover(with_refrain(tune(1, 3))[0], settings=PitchRepeatSettings(phrase_s=4))
    assert Discovery.from_json(json.loads(json.dumps(found.to_json()))) == found
    assert found.groups()[0].made_by["phrase_s"] == 4


def test_progress_rises_and_can_cancel():
    melody, shares = with_refrain(tune(1, 3))[0], []
    discover(melody, progress=shares.append)
    assert np.all(np.diff([0, *shares, 1]) > -1e-9)

    def cancel(share):
        if share > 0.5:
            raise Cancelled

    with pytest.raises(Cancelled):
        discover(melody, progress=cancel)


def test_mistakes_are_named():
    melody = perform([tune(0, 2)], name="a.txt")[0]
    with pytest.raises(RagaStudioError, match=r"a\.txt: the audio method needs audio"):
        discover(melody, method="audio")
    with pytest.raises(RagaStudioError, match="pitch or audio"):
        discover(melody, method="magic")
    with pytest.raises(RagaStudioError, match="cannot last nan"):
        PitchRepeatSettings(phrase_s=float("nan"))


@given(
    st.lists(st.integers(-500, 500), min_size=1, max_size=4), st.lists(st.integers(-500, 500), min_size=1, max_size=6)
)
def test_match_costs_equal_the_best_of_all_paths(seed, other):
    def cheapest(row, column):
        cost = min(abs(seed[row] - other[column]), 300)
        if row == 0:
            return cost + 60 * (column == 0)
        return cost + min(cheapest(row - 1, column - move) + 60 * (move != 1) for move in range(3) if move <= column)

    expected = [cheapest(len(seed) - 1, column) / len(seed) for column in range(len(other))]
    assert match_costs(np.float32(seed), np.float32(other)) == pytest.approx(expected, abs=1e-3)


def test_it_agrees_with_a_musician(shared_data):
    scores = [
        f_scores(discover(melody_of(shared_data, name)).groups(), sancaras(shared_data, name)) for name in LABELLED
    ]
    assert np.all(np.mean(scores, axis=0) > (0.68, 0.63))
