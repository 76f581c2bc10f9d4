from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ragastudio.errors import Cancelled, RagaStudioError
from ragastudio.model import HOP_S, Mark, Status
from ragastudio.phrases.collection import search_recordings
from ragastudio.phrases.example import Example, examples_of
from ragastudio.phrases.feedback import Ranking
from ragastudio.phrases.likeness import cues
from ragastudio.phrases.search import MOST_SHARED, find, label_recording, search
from ragastudio.phrases.variants import variants_of
from ragastudio.phrases.written import example_from_sargam
from ragastudio.theory.raga import all_svaras
from ragastudio.theory.svara import Tradition
from tests.singer.scenes import PHRASES, are_at, concert, example, plant, sung
from tests.singer.voice import melody_of

ARCH = PHRASES["arch"]


def test_the_other_occurrences_come_first_with_their_edges():
    melody, marks = concert()
    hits = search(melody, marks[1:2], top=10)
    assert np.array(sorted(hit.span for hit in hits[:3])) == pytest.approx(
        np.array([m.span for m in marks[4::3]]), abs=0.1
    )
    assert hits[2].confidence > 0.9 > 0.5 > hits[3].confidence
    assert [hit.distance for hit in hits] == sorted(hit.distance for hit in hits)
    assert {(hit.label, hit.status) for hit in hits} == {("arch", Status.PROPOSED)}


@pytest.mark.parametrize(
    "variant",
    [sung(ARCH, 0.14), sung(ARCH, 1.0), sung(ARCH) - 1200, sung(ARCH, last_s=4)],
    ids=["fast", "slow", "lower octave", "last svara held"],
)
def test_found_across_tempo_and_octave(variant):
    melody, marks = plant([("arch", sung(ARCH)), ("dip", sung(PHRASES["dip"])), ("arch", variant)])
    assert are_at(search(melody, marks[:1], top=1), marks[2:])


def test_a_hit_ends_with_its_held_svara_though_the_singing_goes_on():
    held = sung(ARCH, last_s=3)
    melody, marks = plant([("arch", sung(ARCH, last_s=0.6)), ("", np.r_[held, sung((1, 3, -1, 6, 1))])])
    (hit,) = search(melody, marks[:1], top=1)
    assert hit.span == pytest.approx((marks[1].start_s, marks[1].start_s + len(held) * HOP_S), abs=0.15)


@pytest.mark.parametrize(("speed", "cost"), [(0.5, 0), (0.7, 1), (1, 0), (1.4, 1), (2, 0)])
def test_double_and_half_speed_count_as_the_same_tempo(speed, cost):
    query, hit = (Example("", sung(ARCH, beat_s)).features for beat_s in (0.4, 0.4 / speed))
    assert cues(query, hit, ["tempo"])["tempo"] == pytest.approx([cost], abs=0.05)


def test_found_in_another_singer_at_another_sa():
    melody, marks = concert(seed=3, tonic_hz=220, beat_s=0.5)
    assert are_at(find(melody, [example("rise")], top=4), marks[::3])


def test_a_lost_stretch_of_pitch_counts_for_less_than_wrong_svaras():
    lost, wrong = sung(ARCH), sung(ARCH)
    lost[100:170], wrong[100:170] = np.nan, wrong[100:170] - 400
    query = Example("", sung(ARCH)).features
    costs = [cues(query, Example("", cents).features, ["steady_pitch"])["steady_pitch"] for cents in (lost, wrong)]
    assert costs[0] < costs[1] - 0.5


def test_silence_on_both_sides_is_no_sign_of_the_same_line():
    alone, between = Example("", sung(ARCH)), Example("", sung(ARCH), before=sung(ARCH * 2), after=sung(ARCH * 2))
    silent, same = (cues(one.features, one.features, ["surroundings"])["surroundings"] for one in (alone, between))
    assert silent > same + 1


def test_an_example_remembers_its_recording_at_any_sa_and_when_stored():
    (melody, marks), (other, _) = concert(), concert(seed=3)
    (own,) = examples_of([(melody, marks[:1])])
    assert Example.from_json(own.to_json()).source == replace(melody, tonic_hz=99).source != other.source
    piece = melody.throughout[0]._replace(end_s=10, number=1)
    assert replace(melody, parts=(piece,)).only(piece).source == own.source


def test_hits_from_several_recordings_are_each_weighed_as_they_would_be_alone():
    def shaken(seed, source):
        cents = sung(ARCH, rng=np.random.default_rng(seed))
        return Example("", cents + 150 * np.sin(np.arange(len(cents)) / 8 + seed), source=source)

    query, hits = shaken(0, 1), [shaken(1, 1), shaken(1, 2)]
    alone = [Ranking.of([hit]).distances([query])[0] for hit in hits]
    assert Ranking.of(hits).distances([query]) == pytest.approx(alone, rel=1e-4)
    assert alone[0] != pytest.approx(alone[1], rel=0.01)


def test_hits_pile_up_neither_on_each_other_nor_on_the_queries():
    melody, marks = concert()
    for one, other in combinations([*marks[:6:3], *search(melody, marks[:6:3], top=60)], 2):
        shared_s = min(one.end_s, other.end_s) - max(one.start_s, other.start_s)
        assert shared_s <= MOST_SHARED * min(one.duration_s, other.duration_s) + 0.01


@pytest.mark.parametrize(
    ("tradition", "text"), [(Tradition.HINDUSTANI, "G m P D n D P"), (Tradition.CARNATIC, "G3 M1 P D2 N2 D2 P")]
)
def test_found_by_sargam_in_either_spelling(tradition, text):
    melody, marks = concert()
    assert are_at(find(melody, [example_from_sargam(text, all_svaras(tradition))], top=4), marks[1::3])


def test_verdicts_rank_the_rest():
    sharp, low = (4, 6, 7, 9, 10, 9, 7), (2, 4, 7, 9, 10, 9, 7)
    rng, query = np.random.default_rng(0), example("arch", beat_s=0.6)
    hits = [Example("", sung(svaras, 0.6, rng=rng)) for svaras in (sharp, sharp, low, low)]
    ranking = Ranking.of(hits)
    before = ranking.distances([query])
    assert before[1] < before[3]
    accepted, rejected = ranking.distances([query, hits[2]]), ranking.distances([query], [hits[0]])
    assert accepted[3] < accepted[1]
    assert rejected[1] > 1.05 * before[1] and rejected[3] == pytest.approx(before[3], rel=0.02)


def test_a_rejected_mark_is_not_offered_again():
    melody, marks = concert()
    hits = search(melody, [marks[0], replace(marks[3], status=Status.REJECTED)])
    assert all(hit.span.overlap(marks[3].span) < 0.5 for hit in hits)


def test_labelling_proposes_each_occurrence_once_and_leaves_a_persons_marks():
    melody, marks = concert()
    known = [*marks[:3], replace(marks[3], label="my own name")]
    proposals = label_recording(melody, examples_of([(melody, marks[:3])]), known=known)
    assert are_at(proposals, marks[4:])
    assert [mark.label for mark in proposals] == [mark.label for mark in marks[4:]]


@pytest.mark.parametrize(
    ("span", "cause"), [((1, 1.15), "too short"), ((2, 2.9), "silent"), ((90, 92), "outside"), ((0, 70), "too long")]
)
def test_a_bad_query_is_refused(span, cause):
    melody = melody_of(np.r_[np.zeros(200), np.full(100, np.nan), np.zeros(7500)])
    with pytest.raises(RagaStudioError, match=cause):
        search(melody, [Mark(*span)])


def test_one_bad_query_among_good_ones_is_only_remarked_on():
    (melody, marks), remarks = concert(), []
    assert search(melody, [Mark(1, 1.1, "slip"), marks[0]], remark=remarks.append)
    assert len(remarks) == 1 and "too short" in remarks[0]


@settings(max_examples=25)
@given(st.lists(st.tuples(st.sampled_from([np.nan, 0, 700, -4000, 1900]), st.integers(1, 60)), max_size=8))
def test_any_contour_can_be_searched(pieces):
    melody = melody_of(np.concatenate([[], *(np.full(frames, cents) for cents, frames in pieces)]))
    for hit in find(melody, [Example("flat", np.zeros(20, np.float32)), example("dip")]):
        assert 0 <= hit.start_s < hit.end_s <= melody.duration_s + 0.01
        assert np.isfinite(hit.distance) and 0 <= hit.confidence <= 1


def test_a_collection_is_searched_past_an_unreadable_recording():
    concerts, early = [concert(2, seed, tonic_hz=140 + 30 * seed) for seed in range(3)], []

    def load(index, progress):
        if index == 1:
            raise RagaStudioError("b.mp3: cannot be read.")
        return concerts[index][0], []

    found = search_recordings(3, load, [example("dip")], top=4, on_found=early.append)
    assert found.faults == ["b.mp3: cannot be read."]
    for index in (0, 2):
        assert are_at([hit.mark for hit in found.hits if hit.recording == index], concerts[index][1][2::3])
    assert len({hit.recording for hit in early[0].hits}) == 1


def test_cancelling_stops_a_collection():
    melody, loaded = concert()[0], []

    def cancel(share):
        if loaded:
            raise Cancelled

    with pytest.raises(Cancelled):
        search_recordings(500, lambda index, _: loaded.append(index) or (melody, []), [example("dip")], progress=cancel)
    assert len(loaded) < 50


def test_variants_are_the_distinct_ways_of_singing():
    plain = [example("arch", seed) for seed in range(3)]
    other = [Example("arch", sung((0, 2, 7, 12, 14, 12, 7), rng=np.random.default_rng(seed))) for seed in range(2)]
    assert len(variants_of(plain)) == 1
    assert [set(group) for group in variants_of([*plain, *other])] == [{0, 1, 2}, {3, 4}]
