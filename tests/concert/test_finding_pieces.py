import csv

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ragastudio as rs
from ragastudio.concert.joins import find_joins
from ragastudio.concert.sruti import decide_srutis, gather_evidence
from ragastudio.melody.tonic import estimate_tonic
from tests.melody.ensemble import cents_between
from tests.singer.voice import line, melody_of, perform, rest, steady, write_pitch_file

MOHANAM, HINDOLAM, MAYAMALAVAGAULA = (0, 2, 4, 7, 9), (0, 3, 5, 8, 10), (0, 1, 4, 5, 7, 8, 11)


def piece(scale, duration_s=150, seed=0, home=(0, 7, 12, 0), span=(-3, 15), svara_s=0.13):
    """Phrases that wander by steps and come to rest on one of `home`."""
    random, notes = np.random.default_rng(seed), []
    ladder = [semitone for semitone in range(span[0], span[1] + 1) if semitone % 12 in scale]
    home = [semitone for semitone in home if semitone in ladder]
    while sum(seconds for _, seconds in notes) < duration_s:
        steps = random.integers(len(ladder)) + random.choice([-1, 1], 24).cumsum()
        notes += [steady(ladder[np.clip(step, 0, len(ladder) - 1)], svara_s) for step in steps]
        notes += [steady(random.choice(home), 0.7), rest(random.uniform(0.2, 1.2))]
    return line([*notes, steady(home[0], 2)], glide_s=0.08, seed=seed)


@pytest.fixture(scope="module")
def concert():
    return perform([piece(scale, seed=seed) for seed, scale in enumerate((MOHANAM, HINDOLAM, MAYAMALAVAGAULA))], 3)


def test_pieces_on_one_sa_are_found_with_their_edges_sa_and_svaras(concert):
    melody, spans = concert
    found = rs.find_pieces(melody.contour, tradition="carnatic")
    assert [(each.start_s, each.end_s) for each in found] == [pytest.approx(span, abs=0.02) for span in spans]
    assert all(cents_between(each.tonic_hz, 150) < 15 and each.drone_hz is None for each in found)
    for each, scale in zip(found, (MOHANAM, HINDOLAM, MAYAMALAVAGAULA), strict=True):
        assert scale in [tuple(raga.semitones) for raga in each.ragas]
    assert found[0].confidence is None and found[1].confidence > 0.5
    assert found[1].piece.raga == found[1].ragas[0].name and found[1].mark().status is rs.Status.PROPOSED


def test_a_join_needs_no_pause_and_a_long_pause_is_no_join():
    first = piece(MOHANAM)
    cents = np.r_[first, np.full(30_000, np.nan), piece(MOHANAM, seed=1), piece(HINDOLAM, seed=2)]
    (join,) = find_joins(melody_of(cents).contour)
    assert join.start_s == pytest.approx((len(cents) - len(piece(HINDOLAM, seed=2))) / 100, abs=10)


def test_a_melody_that_never_pauses_can_be_cut():
    one, other = (cents[np.isfinite(cents)] for cents in (piece(MOHANAM), piece(HINDOLAM)))
    (join,) = find_joins(melody_of(np.r_[one, other]).contour)
    assert join.start_s == pytest.approx(len(one) / 100, abs=15)


def test_an_alap_that_climbs_a_svara_at_a_time_and_what_follows_it_are_one_piece():
    stages = [piece(MOHANAM, 240, top, (top,), (top - 5, top), 0.6) for top in (2, 4, 7, 9, 12)]
    melody, _ = perform([*stages, piece(MOHANAM, 1200)], 4)
    assert len(rs.find_pieces(melody.contour)) == 1


def srutis(*parts):
    melody, spans = perform(parts)
    return decide_srutis([gather_evidence(melody.contour, None, span, None) for span in spans])


def test_pieces_lend_their_sa_to_one_that_alone_is_misheard():
    doubtful = piece(MOHANAM, 60, home=(2, 2, 9, 0, 7), span=(0, 17))
    assert cents_between(estimate_tonic(melody_of(doubtful).contour).tonic_hz, 150) > 100
    found = srutis(piece(HINDOLAM, 60), doubtful, piece(MAYAMALAVAGAULA, 60))
    assert cents_between(found[1].tonic_hz, 150) < 15


def test_singers_with_different_sa_keep_their_own():
    shifts = (0, 560, -150, 320)
    found = srutis(*(piece(MAYAMALAVAGAULA, 60, seed) + shift for seed, shift in enumerate(shifts)))
    assert [1200 * np.log2(each.tonic_hz / 150) for each in found] == pytest.approx(shifts, abs=15)
    assert not any(each.drone_hz for each in found)


def test_madhyama_sruti_is_recognised_and_said():
    on_ma = piece((0, 2, 4, 5, 7, 9, 10), home=(0, 0, 0, 4, 7), span=(-5, 9)) + 498
    melody, _ = perform([piece(MAYAMALAVAGAULA), piece(MOHANAM), on_ma], 3)
    *usual, last = rs.find_pieces(melody.contour)
    assert (last.tonic_hz, last.drone_hz) == pytest.approx((200, 150), rel=0.01)
    assert "Madhyama sruti" in last.mark().extra["note"]
    assert [each.drone_hz for each in usual] == [None, None]


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.lists(st.tuples(st.sampled_from([0, 0, 31, 150, 220, 4000]), st.integers(1, 6000)), max_size=8))
def test_any_contour_gives_pieces_in_order_or_a_clear_refusal(notes):
    contour = rs.Contour(np.concatenate([[], *(np.full(frames, hz) for hz, frames in notes)]))
    if np.isfinite(contour.hz).sum() < 50:
        with pytest.raises(rs.RagaStudioError, match="No melody"):
            rs.find_pieces(contour)
        return
    edges_s = [time_s for each in rs.find_pieces(contour) for time_s in each.piece.span]
    assert edges_s == sorted(edges_s) and edges_s[0] >= 0 and edges_s[-1] <= contour.duration_s + 1e-6


def test_the_command_writes_a_mark_for_each_piece(concert, cli, tmp_path):
    path = write_pitch_file(tmp_path / "concert.csv", concert[0])
    assert cli("pieces", path, "--tonic", "151", "--tradition", "hindustani", "-o", tmp_path / "out.csv").status == 0
    rows = list(csv.DictReader((tmp_path / "out.csv").read_text("utf-8-sig").splitlines()))
    assert [(row["tier"], row["tonic_hz"], row["tradition"]) for row in rows] == [("pieces", "151", "hindustani")] * 3
    refused = cli("pieces", path, "--passages")
    assert refused.status == 2 and "concert.csv" in refused.err and "only in audio" in refused.err
