import csv
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
import soundfile

import ragastudio as rs
from ragastudio.discovery import from_pitch
from ragastudio.model import pieces_in
from ragastudio.phrases.settings import ClassifySettings
from ragastudio.progress import silent
from ragastudio.project.store import Store
from ragastudio.work import finding, motifs, naming, piece_proposals
from ragastudio.work.melodies import recording_melody
from ragastudio.work.performances import listed, project_performances
from ragastudio.work.phrasebook import phrases_in_same_raga
from ragastudio.work.pieces import redescribe_piece, start_piece
from tests.singer.scenes import holds, three_pieces

CONTOUR, PIECES, REFRAINS, OPENINGS = three_pieces()


@pytest.fixture
def recital(tmp_path):
    rs.write_pitch(pitch := tmp_path / "recital.csv", CONTOUR)
    with rs.Project(tmp_path / "p.ragastudio", create=True) as project:
        [source] = project.add_recordings(pitch)
        project.set_tonic(source, 140)
        project.set_pieces(source, PIECES)
        with Store(project.path) as store:
            yield SimpleNamespace(project=project, source=source, store=store, id=source.recording_id, pitch=pitch)


def rows(path):
    with path.open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def test_a_piece_comes_back_whole_from_its_mark_and_from_a_file(tmp_path):
    piece = rs.Piece(1, 9, "Vatapi", raga="Hamsadhvani", tradition="carnatic", tala="Adi", composer="D", tonic_hz=140)
    rs.write_marks(tmp_path / "a.csv", [piece.to_mark()])
    assert pieces_in(rs.read_marks(tmp_path / "a.csv")) == [piece]


def test_each_piece_is_measured_from_its_own_sa_and_named_in_its_own_raga(recital):
    melody = recital.project.melody(recital.source)
    for span in OPENINGS:
        assert np.nanmedian(melody.between(span.start_s, span.start_s + 0.2)) == pytest.approx(0, abs=2)
    assert [melody.raga_at(*span).name for span in OPENINGS] == ["Bhupali", "Malkauns", "Yaman"]
    written = rs.transcribe(melody)
    for piece, (refrain, *_) in zip(PIECES, REFRAINS, strict=True):
        alone = recital.project.melody(recital.source, piece=piece.title)
        assert rs.sargam_of(melody, *refrain) == rs.sargam_of(alone, *refrain) != ""
        spelt = {mark.label for mark in written if refrain.start_s <= sum(mark.span) / 2 < refrain.end_s}
        assert len(spelt) > 3 and spelt <= {alone.raga.svara_name(step) for step in (*alone.raga.semitones, 12)}


def test_a_phrase_is_taught_and_written_out_in_its_own_piece(recital, cli):
    melody = recital.project.melody(recital.source)
    model = rs.model_phrase(melody, REFRAINS[1][0]).melody
    assert (model.tonic_hz, model.raga.name) == (165, "Malkauns")
    assert np.array_equal(model.cents, melody.between(*REFRAINS[1][0]), equal_nan=True)
    lines = cli("svaras", f"{recital.project.path}#recital", "--sargam").out.splitlines()
    assert [line for line in lines if line[1:3] == ". "] == ["1. First", "2. Second", "3. Third"]


def test_a_phrase_is_found_in_pieces_with_another_sa(recital):
    hits = rs.search(recital.project.melody(recital.source), [rs.Mark(*OPENINGS[0], "rise")], top=2)
    assert all(
        hit.span.overlap(span) > 0.8
        for hit, span in zip(sorted(hits, key=lambda hit: hit.span), OPENINGS[1:], strict=True)
    )


def test_a_recording_without_pieces_is_as_it_was_and_undo_brings_that_back(recital):
    recital.project.undo()
    melody = recital.project.melody(recital.source)
    assert not melody.parts and melody.at(30) is melody
    assert np.array_equal(melody.cents, rs.Melody(melody.contour, 140).cents, equal_nan=True)
    assert [one.title for one in rs.load_collection(recital.project.path)] == ["recital"]


@pytest.mark.parametrize("name", ["recital#2", "recital#second", "recital#Malkauns", "2"])
def test_a_piece_is_named_by_number_title_or_raga(recital, name):
    melody = rs.load_melody(f"{recital.project.path}#{name}")
    assert (melody.tonic_hz, melody.raga.name, melody.name) == (165, "Malkauns", "recital · 2. Second")
    sung_s = np.flatnonzero(np.isfinite(melody.cents)) / 100
    assert PIECES[1].start_s <= sung_s[0] < sung_s[-1] <= PIECES[1].end_s


def test_a_given_sa_and_raga_hold_for_every_piece(recital):
    rs.write_marks(recital.pitch.with_suffix(".pieces.csv"), [piece.to_mark() for piece in PIECES])
    for whole in (f"{recital.project.path}#recital", recital.pitch):
        assert [part.tonic_hz for part in rs.load_melody(whole).parts] == [140, 165, 140]
        for name in (whole, f"{whole}#2"):
            melody = rs.load_melody(name, tonic_hz=150, raga="Marwa")
            assert {(part.tonic_hz, part.raga.name) for part in melody.throughout} == {(150, "Marwa")}


def test_each_piece_is_a_performance_in_every_kind_of_collection(recital, tmp_path, cli):
    rs.write_marks(recital.pitch.with_suffix(".pieces.csv"), [piece.to_mark() for piece in PIECES])
    (table := tmp_path / "all.tsv").write_text("file\tartist\nrecital.csv\tA\n")
    for collection in (recital.project.path, table):
        sources = rs.load_collection(collection)
        assert [(one.raga, one.composition) for one in sources] == [(one.raga, one.title) for one in PIECES]
        assert [rs.load_melody(one).tonic_hz for one in sources] == [140, 165, 140]
    recital.project.add_marks(recital.source, [rs.Mark(*span, "rise") for span in OPENINGS])
    [second] = project_performances(recital.store, [listed(recital.store)[1].id]).performances
    assert [mark.span for mark in second.marks if mark.label == "rise"] == [OPENINGS[1]]
    whole = recital.project.performance(recital.source)
    assert second.same_as(whole.by_piece()[1]) and whole.by_piece()[1].raga == second.raga == "Malkauns"
    report = rs.recording_report(whole)
    assert [row[:2] for row in report.tables[0].rows] == [(f"{n}. {p.title}", p.raga) for n, p in enumerate(PIECES, 1)]
    assert cli("raga", f"{recital.project.path}#recital", "-o", tmp_path / "ragas.csv").status == 0
    assert len(rows(tmp_path / "ragas.csv")) == 3


def test_only_a_changed_piece_is_stale_and_searched_again(recital, monkeypatch):
    groups = recital.project.motifs(recital.source)
    assert all(any(holds(group, spans, 0.6) for group in groups) for spans in REFRAINS)
    assert not any(OPENINGS[0].overlap(member) > 0.6 for group in groups for member in group.members)
    searched, search = [], from_pitch.repeats_in_pitch
    monkeypatch.setattr(
        from_pitch, "repeats_in_pitch", lambda one, *rest: searched.append(one.name) or search(one, *rest)
    )
    recital.project.set_pieces(
        recital.source, [replace(PIECES[0], title="New"), replace(PIECES[1], tonic_hz=170), PIECES[2]]
    )
    with pytest.warns(UserWarning, match="its piece “2. Second” has changed"):
        recital.project.motifs(recital.source)
    again = motifs.recording_groups(recital.store, recital.id, recording_melody(recital.store, recital.id))
    assert searched == ["recital · 2. Second"]
    assert all(any(holds(group, spans, 0.6) for group in again) for spans in REFRAINS)
    third = rs.load_collection(recital.project.path)[2]
    assert all(PIECES[2].holds(span) for group in recital.project.motifs(third) for span in group.members)


def test_a_new_mark_is_named_only_after_phrases_of_its_own_raga(recital):
    recital.project.add_marks(recital.source, [rs.Mark(*spans[0], f"of {at}") for at, spans in enumerate(REFRAINS)])
    [marks] = phrases_in_same_raga(recital.store, recital.id, REFRAINS[1][2], 5).values()
    assert [mark.label for mark in marks] == ["of 1"]


def test_an_exported_table_says_which_piece_each_mark_is_in(recital, tmp_path, cli):
    recital.project.add_marks(recital.source, [rs.Mark(*span, "rise") for span in OPENINGS])
    assert cli("export", f"{recital.project.path}#recital#2", "--tier", "phrases", "-o", tmp_path / "m.csv").status == 0
    assert [(row["piece"], row["raga"], row["tonic_hz"]) for row in rows(tmp_path / "m.csv")] == [
        ("2. Second", "Malkauns", "165")
    ]


def test_bad_pieces_get_a_clear_message_and_change_nothing(recital, cli):
    project, source, name = recital.project, recital.source, f"{recital.project.path}#recital"
    for pieces, cause in (
        ([rs.Piece(0, 30, "a"), rs.Piece(20, 40, "b")], "“1. a” and “2. b” overlap, 0:20.0 to 0:30.0"),
        ([rs.Piece(500, 600)], "“Piece 1”, 8:20.0 to 10:00.0, is outside"),
    ):
        with pytest.raises(rs.RagaStudioError, match=cause):
            project.set_pieces(source, pieces)
    assert project.pieces(source) == PIECES
    assert "1. First; 2. Second; 3. Third" in cli("tonic", f"{name}#9").err
    project.set_pieces(source, [rs.Piece(0, 0.7, "Tuning"), replace(PIECES[0], start_s=0.7)])
    assert "has no melody" in cli("svaras", f"{name}#Tuning").err
    project.add_marks(source, [rs.Piece(10, 40).to_mark().with_extra("tonic_hz", "high")])
    with pytest.warns(UserWarning) as told:
        assert [part.end_s for part in project.melody(source).parts] == [0.7, 10, 40]
    assert ["'high' for Sa" in str(told[0].message), "overlap" in str(told[1].message)] == [True, True]


def test_a_piece_is_started_by_hand_and_its_edge_takes_its_neighbour_along(recital):
    store, length_s = recital.store, CONTOUR.duration_s
    recital.project.set_pieces(recital.source, [])
    start_piece(store, recital.id, 20, length_s)
    redescribe_piece(store, recital.id, replace(store.pieces(recital.id)[1], start_s=25, title="b"), length_s)
    assert store.pieces(recital.id) == [rs.Piece(0, 25), rs.Piece(25, length_s, "b")]
    with pytest.raises(rs.RagaStudioError, match="already starts"):
        start_piece(store, recital.id, 25.2, length_s)
    with pytest.raises(rs.RagaStudioError, match="overlap"):
        redescribe_piece(store, recital.id, replace(store.pieces(recital.id)[1], start_s=0.1), length_s)
    store.undo(), store.undo()
    assert store.pieces(recital.id) == []


def test_proposals_replace_proposals_and_keep_clear_of_a_persons_pieces(recital):
    recital.project.set_pieces(recital.source, [own := rs.Piece(20, 45, "Mine")])
    found = [rs.Piece.from_mark(replace(piece.to_mark(), status="proposed")) for piece in PIECES]
    for _ in range(2):
        piece_proposals.propose_pieces(recital.store, recital.id, found)
    assert recital.store.pieces(recital.id) == [replace(PIECES[0], end_s=20), own, PIECES[2]]
    piece_proposals.discard_proposed_pieces(recital.store, recital.id)
    assert recital.store.pieces(recital.id) == [own]


def test_suggestions_fill_in_only_what_is_missing():
    silent, own = rs.Piece(0, 0.7), replace(PIECES[2], tonic_hz=99.0, raga="Marwa")
    asked = [silent, replace(PIECES[0], start_s=0.7, raga=""), replace(PIECES[1], tonic_hz=None), own]
    done = piece_proposals.completed(asked, CONTOUR, None)
    assert (done[0], done[3], done[1].tonic_hz, done[2].raga) == (silent, own, 140, "Malkauns")
    assert rs.find_ragas(done[1].raga, "hindustani")[0].semitones == (0, 2, 4, 7, 9)
    assert done[2].tonic_hz is not None


def test_the_command_line_takes_a_track_list_and_exports_each_piece(tmp_path, cli):
    ramp = np.linspace(-0.9, 0.9, 8000 * 9)
    soundfile.write(sound := tmp_path / "c.wav", ramp, 8000)
    (listing := tmp_path / "list.txt").write_text("0:00 Alap - Yaman\n0:04 a/b")
    with rs.Project(tmp_path / "q.ragastudio", create=True) as project:
        project.add_recordings(sound)
        assert cli("concert", project.path, "--from", listing, "--export", tmp_path / "out").status == 0
        assert [piece.title for piece in project.pieces("c")] == ["Alap", "a/b"]
    assert sorted(path.name for path in (tmp_path / "out").glob("*.flac")) == ["01 Alap - Yaman.flac", "02 a_b.flac"]
    samples, _ = soundfile.read(tmp_path / "out" / "02 a_b.flac")
    assert len(samples) == 40_000 and np.allclose(samples[50:-50], ramp[32_050:-50], atol=1e-3)
    assert "exists" in cli("concert", f"{project.path}#c#2", "--export", tmp_path / "out").err


def test_names_and_labels_keep_to_each_pieces_raga(recital):
    project, store = recital.project, recital.store
    project.set_pieces(recital.source, [*PIECES[:2], replace(PIECES[2], raga="Bhupali")])
    project.add_marks(recital.source, [rs.Mark(*OPENINGS[0], "rise")])
    melody, asked = project.melody(recital.source), [rs.Mark(*span) for span in OPENINGS[1:]]
    other, same = naming.likely_names(store, recital.id, melody, asked, silent, settings=ClassifySettings()).marks
    assert (other.label, same.label) == ("", "rise") and "no phrase of Malkauns" in other.extra["fault"]
    spans = [card.mark.span for card in finding.label_recording(store, recital.id, melody, silent).cards]
    assert any(OPENINGS[2].overlap(span) > 0.6 for span in spans) and not any(map(PIECES[1].holds, spans))
    project.set_pieces(recital.source, [PIECES[0], replace(PIECES[1], raga="", tradition=None), PIECES[2]])
    cards = finding.label_recording(store, recital.id, project.melody(recital.source), silent).cards
    assert any(OPENINGS[1].overlap(card.mark.span) > 0.6 for card in cards)


def test_a_piece_goes_by_its_first_words_and_a_wrong_recording_is_not_taken_for_a_piece(recital, cli):
    titles = "Vatapi Ganapatim", "Sri Raghuvara", "Sri Subramanyaya"
    recital.project.set_pieces(recital.source, [replace(one, title=t) for one, t in zip(PIECES, titles, strict=True)])
    assert rs.load_melody(f"{recital.project.path}#recital#vatapi").raga.name == "Bhupali"
    assert "several pieces" in cli("tonic", f"{recital.project.path}#recital#Sri").err
    assert "It has: recital" in cli("tonic", f"{recital.project.path}#recitl#2").err


def test_an_exported_pitch_file_has_the_pieces_of_its_recording(tmp_path, cli):
    rs.write_pitch(pitch := tmp_path / "recital.pitch.csv", CONTOUR)
    assert "NAME.pieces.csv" in cli("tonic", f"{pitch}#2").err
    rs.write_marks(tmp_path / "recital.pieces.csv", [piece.to_mark() for piece in PIECES])
    assert rs.load_melody(f"{pitch}#2").tonic_hz == 165
