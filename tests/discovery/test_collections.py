import numpy as np
import pytest

from ragastudio.discovery import linking
from ragastudio.discovery.discover import discover
from ragastudio.discovery.groups import MotifGroup
from ragastudio.discovery.linking import link_groups
from ragastudio.discovery.one_liners import one_liners
from ragastudio.discovery.settings import TypicalSettings
from ragastudio.discovery.typical import typical_motifs
from ragastudio.errors import RagaStudioError
from ragastudio.model import SECTION_TIER, Mark, Performance
from ragastudio.model.performance import Rendition
from ragastudio.progress import silent
from ragastudio.reports import motif_report
from ragastudio.reports.motif_report import linking_report, links_against_chance
from ragastudio.reports.typical_report import typical_report
from ragastudio.work.motif_collection import report_links
from ragastudio.work.performances import Loaded
from tests.reports.captions import said_under
from tests.singer.scenes import MAJOR, paced, tune, with_refrain
from tests.singer.voice import line, perform

OWN, EVERYONES = tune(1, 3.2), tune(2, 3.2)


def rendition(raga, seed, phrases, composition=""):
    melody, spans = perform([tune((seed, 0), 3), *phrases, tune((seed, 1), 3), *phrases * 2], name=f"{raga}{seed}")
    opening = Mark(0, spans[len(phrases) + 1].end_s, tier="One-liners")
    return Rendition(melody, raga, composition, [opening]), spans[1:]


def test_a_ragas_own_motif_is_typical_and_one_that_another_raga_sings_better_is_not():
    first, spans = rendition("A", 1, [OWN, EVERYONES])
    second, _ = rendition("A", 2, [paced(OWN, 1.03), EVERYONES + 70])
    other, _ = rendition("B", 3, [EVERYONES, EVERYONES + 70])
    third, _ = rendition("B", 4, [EVERYONES, EVERYONES + 70])
    motifs = [motif for motif in typical_motifs([first, second, other, third]) if motif.raga == "A"]

    def at(span):
        places = ((motif, one) for motif in motifs for one in motif.instances if one.rendition is first)
        return next(motif for motif, one in places if one.window.span.overlap(span) > 0.7)

    assert at(spans[0]).typical
    assert at(spans[0]).presence["A"] > 0.9
    assert not at(spans[1]).typical


def stroll(seed, duration_s):
    """By small steps, so that any two are somewhere alike."""
    places = np.cumsum(np.random.default_rng(seed).choice([-2, -1, 1, 2], int(duration_s / 0.3)))
    return line([(MAJOR[3 + abs(place % 14 - 7)], 0.3) for place in places], glide_s=0.2, seed=seed)


def strangers(ragas):
    melodies = [perform([stroll(100 * seed + each, 7) for each in range(4)])[0] for seed in range(len(ragas))]
    return [Rendition(*pair, "", [Mark(0, 8, tier="one-liners")]) for pair in zip(melodies, ragas, strict=True)]


def test_unrelated_recordings_under_invented_ragas_have_no_typical_motif():
    recordings, settings = strangers("AABBCCDD"), TypicalSettings(best_matches=1)
    motifs = typical_motifs(recordings, settings=settings)
    assert any(motif.margin > 0 for motif in motifs) and not any(motif.typical for motif in motifs)
    report = typical_report(motifs, recordings, settings)
    assert not report.tables[0].rows and report.tables[1].rows
    assert "With only 8 compositions" in report.warnings[0] and "shuffled ragas give" in report.findings[0]


def test_a_long_motif_beats_shuffled_ragas_until_they_are_shuffled():
    long = tune(5, 5.5)
    own = [rendition("A", seed, [paced(long, 1 + seed / 50) + 35 * seed])[0] for seed in range(3)]
    recordings = [*own, *strangers("BBCDEF")]
    best = typical_motifs(recordings)[0]
    assert (best.raga, best.typical, len(best.instances)) == ("A", True, 3)
    assert best.p < 0.05 and best.strength > 1.5 * best.tested.by_chance
    assert best.instances[0].window.span.duration_s > 4.3
    [shapes] = typical_report([best], recordings, TypicalSettings()).plots
    assert "shuffled ragas give" in said_under(shapes) and "9 recordings" in said_under(shapes)
    false = [Rendition(one.melody, raga, "", one.marks) for one, raga in zip(recordings, "ABCAABDEF", strict=True)]
    assert not any(motif.typical for motif in typical_motifs(false))


@pytest.mark.parametrize("full_scan", [True, False])
def test_links_between_unrelated_recordings_are_put_down_to_chance(full_scan):
    melodies = [perform([stroll(seed, 3), stroll(seed + 50, 40), stroll(seed, 3)])[0] for seed in range(4)]
    groups = {melody: discover(melody).groups() for melody in melodies}
    families = link_groups(groups, link_cents=100, full_scan=full_scan)
    links = [link for family in families for link in family[1:]]
    assert links and all(link.by_chance > 0.05 for link in links)
    [shapes] = linking_report(families, [Performance(melody) for melody in melodies]).plots
    assert "chance would give about" in said_under(shapes)


@pytest.mark.parametrize(
    ("shares", "words"),
    [
        ([0.07, 0.18] * 50, "18 of their 100 links (18%). Of the closest, it would give about 7%, so listen"),
        ([0.02, 0.05, 0.6], "2 of their 3 links (60%). Of the closest 2, it would give 5% or less."),
    ],
)
def test_the_summary_of_links_tells_all_from_the_closest(shares, words):
    assert words in links_against_chance(shares)


def test_two_recordings_of_one_composition_are_not_enough():
    renditions = [rendition("A", 1, [OWN], "Era Napai")[0], rendition("A", 2, [OWN], "eranapai")[0]]
    with pytest.raises(RagaStudioError, match="two or more compositions"):
        typical_motifs([*renditions, rendition("B", 3, [EVERYONES])[0]])


def test_a_silent_recording_does_no_harm():
    silent = Rendition(perform([np.full(500, np.nan)])[0], "A")
    motifs = typical_motifs(
        [rendition("A", 1, [OWN])[0], rendition("A", 2, [OWN])[0], silent, Rendition(silent.melody, "B")]
    )
    assert motifs[0].presence["B"] == 0


def test_one_liners_are_the_users_or_else_open_the_composed_sections():
    melody, spans = perform([tune(seed, 15) for seed in range(3)])
    names = ("Vocal ālāp", "Pallavi", "Caraṇam")
    sections = [
        Mark(span.start_s - 0.3, span.end_s, name, tier=SECTION_TIER) for span, name in zip(spans, names, strict=True)
    ]
    lines = one_liners(melody, sections, "lines")
    assert [line.start_s for line in lines] == pytest.approx([span.start_s for span in spans[1:]], abs=0.02)
    assert one_liners(melody, [*sections, Mark(2, 9, tier="lines")], "lines") == [(2, 9)]
    with pytest.raises(RagaStudioError, match="outside"):
        one_liners(melody, [Mark(200, 209, tier="lines")], "lines")


def test_a_proposed_one_liner_is_the_first_statement_of_a_repeated_line():
    refrain = tune(50, 13)
    melody, spans = perform([*(tune(seed, 13) for seed in range(8)), refrain, refrain, refrain])
    starts_s = np.array([each.start_s for each in one_liners(melody, [], "lines")])
    assert starts_s.max() == pytest.approx(spans[8].start_s, abs=0.05)


def test_a_motif_is_linked_to_those_who_sing_it_even_slower_or_only_once():
    sung = [
        with_refrain(OWN, seed=1, name="first"),
        with_refrain(paced(OWN, 1.35), seed=2, name="slower"),
        with_refrain(OWN, seed=3, stretches=[0.95], name="once"),
        with_refrain(EVERYONES, seed=4, name="another"),
    ]
    family = link_groups({melody: discover(melody).groups() for melody, _ in sung})[0]
    assert {link.melody.name: bool(link.group) for link in family} == {"first": True, "slower": True, "once": False}
    assert all(max(map(link.span.overlap, dict(sung)[link.melody])) > 0.85 for link in family)


@pytest.fixture(scope="module")
def sharing():
    """Five recordings of one motif, of which two have it at their very edges, and two with nothing to link."""
    melodies = [with_refrain(paced(OWN, pace), seed=seed)[0] for seed, pace in enumerate((1, 1.35, 0.75))]
    melodies += [perform(parts, pause_s=0)[0] for parts in ([stroll(7, 20), OWN], [OWN, stroll(8, 20)])]
    melodies += [perform([np.full(500, np.nan)])[0], with_refrain(EVERYONES, seed=4)[0]]
    return {melody: discover(melody).groups() for melody in melodies}


def test_nearest_neighbours_give_the_links_of_a_full_scan(sharing):
    full, quick = (link_groups(sharing, full_scan=each)[0] for each in (True, False))
    assert {link.melody for link in quick} == set(list(sharing)[:5])
    assert [link[:4] for link in quick] == [link[:4] for link in full]


def test_a_recordings_own_repeats_do_not_crowd_out_another_singers():
    often, spans = perform([paced(OWN, 1 + count / 300) for count in range(30)])
    once, _ = with_refrain(OWN + 20, seed=3, stretches=[1.1])
    [family] = link_groups({often: [MotifGroup("Refrain", tuple(spans))], once: []}, full_scan=False)
    assert [link.melody for link in family] == [often, once]


@pytest.mark.parametrize("full_scan", [True, False])
def test_nothing_is_linked_in_no_recordings_or_in_one(sharing, full_scan):
    for count in (0, 1):
        assert link_groups(dict(list(sharing.items())[:count]), full_scan=full_scan) == []


def test_a_report_says_when_a_collection_was_too_large_for_a_full_scan(sharing, monkeypatch):
    loaded = Loaded([Rendition(melody, "A") for melody in list(sharing)[:2]])
    assert report_links(loaded, silent).settings["full scan"]
    monkeypatch.setattr(linking, "FULL_SCAN_HOURS", 0)
    for asked in (False, True):
        report = report_links(loaded, silent, full_scan=asked)
        assert (report.settings["full scan"], "may lack" in report.findings[-1]) == (asked, not asked)


def test_a_long_table_of_links_spells_each_family_once_and_says_so(sharing, monkeypatch):
    family, performances = link_groups(sharing)[0], [Performance(melody) for melody in sharing]
    whole = linking_report([family], performances).tables[0]
    monkeypatch.setattr(motif_report, "MOST_SPELT_ROWS", 4)
    brief = linking_report([family], performances).tables[0]
    assert all(row[3] for row in whole.rows)
    assert list(brief.rows) == [whole.rows[0], *((*row[:3], "", *row[4:]) for row in whole.rows[1:])]
    assert "only a family's first row" in brief.note and "only" not in whole.note

    monkeypatch.setattr(motif_report, "MOST_SPELT_ROWS", 2)
    many = linking_report([family] * 3, performances).tables[0]
    assert [row[0] for row in many.rows if row[3]] == [1, 2] and "up to family 2" in many.note
