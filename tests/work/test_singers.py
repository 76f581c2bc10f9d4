import numpy as np
import pytest

from ragastudio.model import Mark, Status
from ragastudio.work.matches import MOST_HITS, MatchCard
from ragastudio.work.singers import DISTANT, NO_ARTIST, NO_RAGA, OWN_RECORDING, Credit, Grouping, Singers

ASKED_IN = 1


def singers(*hits):
    """Each hit is a recording, a raga, an artist and a chance."""
    credits = {}
    for at, (recording_id, raga, artist, chance) in enumerate(hits):
        mark = Mark(at, at + 1, "x", confidence=chance, distance=100 * (1 - chance))
        credits[MatchCard(recording_id, mark, None, "S R", (np.zeros(2), np.zeros(2)))] = Credit(raga, artist)
    return Singers(credits, ASKED_IN, "Asha")


def outline(found, first):
    return [("  " * one.inner + one.title, len(one.cards)) for one in found.headings(first)]


def test_groups_come_closest_first_with_the_unknown_the_same_recording_and_the_distant_last():
    found = singers(
        (1, "Yaman", "Asha", 0.99), (5, "", "", 0.95), (2, "Yaman", "Bala", 0.5), (3, "Bihag", "Bala", 0.9),
        (4, "Yaman", "Chitra", 0.6), (4, "Yaman", "Chitra", 0.1), (2, "Yaman", "Bala", 0.01),
    )  # fmt: skip
    own = [(OWN_RECORDING, 1), ("  Yaman", 1), (DISTANT, 1)]
    assert outline(found, Grouping.RAGA) == [
        ("Bihag", 1), ("  Bala", 1), ("Yaman", 3), ("  Chitra", 2), ("  Bala", 1), (NO_RAGA, 1), (f"  {NO_ARTIST}", 1),
        *own, ("  Yaman · Bala", 1),
    ]  # fmt: skip
    assert outline(found, Grouping.ARTIST) == [
        ("Bala", 2), ("  Bihag", 1), ("  Yaman", 1), ("Chitra", 2), ("  Yaman", 2), (NO_ARTIST, 1), (f"  {NO_RAGA}", 1),
        *own, ("  Bala · Yaman", 1),
    ]  # fmt: skip
    assert [card.mark.start_s for card in found.in_order(Grouping.RAGA)] == [3, 4, 5, 2, 1, 0, 6]
    assert found.headings(Grouping.RAGA)[2].tally == "2 close, 1 similar"
    assert found.answer() == "Sung in 4 other recordings, by at least 2 artists, in Bihag and Yaman."


@pytest.mark.parametrize(
    ("hit", "answer"),
    [
        ((1, "Yaman", "Asha", 0.9), "Nobody else in this project sings this."),
        ((2, "Yaman", "Bala", 0.01), "Nobody else in this project sings this. Other recordings match only distantly."),
        ((2, "Yaman", "Bala", 0.2), "Nobody else clearly sings this. Other recordings have 1 similar passage."),
        ((2, "Yaman", "Asha", 0.9), "Nobody else clearly sings this, but Asha does in 1 other recording."),
        ((2, "", "", 0.9), "Sung in 1 other recording."),
    ],
)
def test_the_answer_claims_no_more_than_was_found(hit, answer):
    assert singers(hit).answer() == answer


def test_recordings_with_only_similar_passages_are_counted_apart():
    found = singers((2, "", "", 0.9), (2, "", "", 0.2), (3, "", "", 0.2))
    assert found.answer() == "Sung in 1 other recording. Something similar is in 1 more."


def test_a_full_list_is_not_given_as_a_count_and_what_is_accepted_is_not_called_close():
    found = singers(*[(2, "", "", 0.2)] * MOST_HITS)
    assert f"have at least {MOST_HITS} similar passages" in found.answer()
    next(iter(found.credits)).verdict = Status.ACCEPTED
    assert found.headings(Grouping.RAGA)[0].tally == f"1 accepted, {MOST_HITS - 1} similar"


def test_a_verdict_outweighs_the_machine():
    found = singers((2, "Yaman", "Bala", 0.9), (3, "Bihag", "Chitra", 0.01))
    close, distant = found.credits
    close.verdict, distant.verdict = Status.REJECTED, Status.ACCEPTED
    assert found.answer() == "Sung in 1 other recording, by 1 artist, in Bihag."
