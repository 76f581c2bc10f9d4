import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ragastudio.contour.overlay import laid_over
from ragastudio.discovery.curation import Curation
from ragastudio.discovery.groups import MotifGroup
from ragastudio.discovery.shapes import odd_ones, typical_member
from ragastudio.errors import RagaStudioError
from ragastudio.model import Span
from tests.singer.scenes import tune
from tests.singer.voice import perform


def group(name, *starts_s, length_s=3.0):
    return MotifGroup(name, tuple(Span(start_s, start_s + length_s) for start_s in starts_s))


PROPOSED = [group("Motif 1", 0, 10, 20), group("Motif 2", 30, 40, 50), group("Motif 3", 60, 70)]


def test_a_new_search_keeps_edits_and_does_not_bring_back_what_was_removed():
    curation = Curation().renamed(PROPOSED[0], "Pallavi").without(PROPOSED[2], PROPOSED[2].members)
    again = [group("Motif 1", 0.1, 10.1, 20.1), group("Motif 2", 60.1, 70.1), group("Motif 3", 0, 10, length_s=6)]
    assert [(each.name, each.members) for each in curation.over(again)] == [
        ("Pallavi", PROPOSED[0].members),
        ("Motif 3", again[2].members),
    ]


def test_refusals():
    with pytest.raises(RagaStudioError, match="already a motif"):
        Curation().renamed(PROPOSED[0], "A").renamed(PROPOSED[1], "A")
    with pytest.raises(RagaStudioError, match="not all"):
        Curation().split(PROPOSED[0], PROPOSED[0].members)


@given(st.lists(st.tuples(st.sampled_from(["merge", "split", "remove", "rename"]), st.integers(0, 9)), max_size=8))
def test_edits_lose_only_what_is_removed_and_never_share_a_name(edits):
    curation = Curation()
    for edit, number in edits:
        shown = curation.over(PROPOSED)
        one, other = shown[number % len(shown)], shown[(number + 1) % len(shown)]
        if edit == "merge" and one != other:
            curation = curation.merged([one, other])
        elif edit == "split" and len(one.members) > 1:
            curation = curation.split(one, one.members[:1])
        elif edit == "remove":
            curation = curation.without(one, one.members[-1:])
        elif edit == "rename" and all(each.name != f"Motif {number}" for each in curation.groups):
            curation = curation.renamed(one, f"Motif {number}")
    shown = curation.over(PROPOSED)
    kept = [*(member for each in shown for member in each.members), *curation.removed]
    assert sorted(kept) == sorted(member for each in PROPOSED for member in each.members)
    assert len({each.name for each in shown}) == len(shown)
    assert Curation.from_json(json.loads(json.dumps(curation.to_json()))) == curation


def test_the_typical_member_lies_between_the_others_and_the_odd_ones_apart():
    phrase = tune(1, 3)
    melody, spans = perform([phrase - 40, phrase, tune(2, 3), phrase + 40])
    assert typical_member(melody, [spans[0], spans[1], spans[3]]) == spans[1]
    assert odd_ones(melody, spans) == [spans[2]]


def test_lining_up_undoes_a_slow_start_but_does_not_hide_a_long_wait():
    phrase = tune(1, 3)
    slow = np.concatenate([np.interp(np.arange(0, 100, 0.625), np.arange(100), phrase[:100]), phrase[100:]])
    assert np.abs(laid_over(phrase, slow) - phrase).mean() < 15
    lingering = np.concatenate([np.full(90, phrase[0]), phrase])
    assert np.all(laid_over(phrase, lingering)[:34] == phrase[0])
