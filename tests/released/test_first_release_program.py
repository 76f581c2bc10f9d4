"""A program as a user of release 0.1.0 would write it: it reads every attribute that the release documented.

It imports nothing but the public API, so it also runs against that release. It is never adapted to a later one.
"""

import wave

import numpy as np
import pytest

import ragastudio as rs

SA_HZ = 150.0
RISE, FALL, ARCH = (0, 2, 4, 7, 9, 12), (12, 9, 7, 4, 2, 0), (4, 7, 9, 12, 9, 7)


def singing(phrases, seed=0, name="", beat_frames=45):
    """A melody with a breath around each phrase, and a mark on each."""
    random, breath = np.random.default_rng(seed), np.full(80, np.nan)
    parts, marks = [breath], []
    for phrase in phrases:
        steps = np.repeat(100.0 * np.array(phrase), beat_frames)
        cents = np.convolve(np.pad(steps, 4, "edge"), np.ones(9) / 9, "valid") + random.normal(0, 4, len(steps))
        start = sum(map(len, parts))
        marks.append(rs.Mark(start / 100, (start + len(cents)) / 100, str(phrase)))
        parts += [cents, breath]
    [raga] = rs.find_ragas("Mohanam", "carnatic")
    return rs.Melody(rs.Contour(SA_HZ * 2 ** (np.concatenate(parts) / 1200)), SA_HZ, raga=raga, name=name), marks


def performances(raga, phrases, count=3):
    melodies = [singing(phrases * 4, seed, f"{raga} {seed}", 40 + seed)[0] for seed in range(count)]
    return [rs.Performance(one, raga=raga, artist=f"A{n}", composition=f"C{n}") for n, one in enumerate(melodies)]


MELODY, MARKS = singing([RISE, FALL, ARCH] * 4, name="lesson")
STEPWISE, LEAPING = (
    performances("Stepwise", [RISE, FALL]),
    performances("Leaping", [(0, 5, 1, 8, 3, 10), (10, 3, 8, 0)]),
)


def test_values():
    assert MELODY.duration_s == MELODY.contour.duration_s == pytest.approx(len(MELODY.contour.times_s) / 100)
    assert (MELODY.tonic_hz, MELODY.name, len(MELODY.cents)) == (SA_HZ, "lesson", len(MELODY.contour.hz))
    assert np.mean(MELODY.between(0.9, 1.1)) == pytest.approx(0, abs=5)
    mark = rs.Mark(1, 3, "a", tier="t", text="x", status="proposed", start_exact=True, confidence=0.5, extra={"k": "v"})
    assert (mark.span, mark.duration_s, mark.confirmed, mark.status) == (rs.Span(1, 3), 2, False, rs.Status.PROPOSED)
    assert (mark.span.duration_s, mark.span.overlap(rs.Span(1, 3))) == (2, 1)
    with pytest.raises(rs.RagaStudioError):
        rs.load_melody("missing.wav")


def test_ragas():
    rs.save_raga(rs.make_raga("Own", "hindustani", "S G P", "P G S"))
    [raga] = rs.find_ragas("Own", rs.Tradition.HINDUSTANI)
    assert (raga.name, raga.tradition, list(raga.svaras)) == ("Own", rs.Tradition.HINDUSTANI, ["S", "G", "P"])
    assert len(raga.ascent) and len(raga.descent)
    suggestions = rs.suggest_ragas(MELODY, tradition="carnatic", top=3)
    assert "Mohanam" in [each.raga.name for each in suggestions] and suggestions[0].score >= suggestions[1].score


def test_files(tmp_path):
    assert rs.write_pitch(tmp_path / "a.csv", MELODY.contour) == rs.write_marks(tmp_path / "m.csv", MARKS) == []
    assert rs.read_pitch(tmp_path / "a.csv").duration_s == pytest.approx(MELODY.duration_s, abs=0.02)
    assert len(rs.read_marks(tmp_path / "m.csv", rs.Reading(time_unit="s"))) == len(MARKS)
    rows = "file,tonic_hz,raga,artist,composition,marks_file\na.csv,150,Mohanam,A,C,m.csv\n"
    (tmp_path / "all.csv").write_text(rows)
    [item] = rs.load_collection(tmp_path / "all.csv")
    assert (item.title, item.raga, item.artist, item.composition) == ("a", "Mohanam", "A", "C")
    assert (rs.load_melody(item).tonic_hz, len(rs.load_marks(item)), rs.load_audio(item)) == (SA_HZ, len(MARKS), None)


def test_sound_pitch_and_sa(tmp_path):
    phase = 2 * np.pi * np.cumsum(np.repeat(np.nan_to_num(MELODY.contour.hz[:430]), 160)) / 16000
    samples = np.repeat(MELODY.contour.hz[:430] > 0, 160) * sum(np.sin(n * phase) / n for n in range(1, 7))
    with wave.open(str(tmp_path / "a.wav"), "wb") as file:
        file.setparams((1, 2, 16000, 0, "NONE", ""))
        file.writeframes((8000 * samples).astype("<i2").tobytes())
    audio = rs.load_audio(tmp_path / "a.wav")
    assert (audio.rate_hz, audio.duration_s, len(audio.read(100, 300))) == (16000, pytest.approx(4.3), 200)
    assert rs.extract_pitch(audio, settings=rs.PitchSettings(lowest_hz=80)).hz[100] == pytest.approx(SA_HZ, rel=0.02)
    tonic = rs.estimate_tonic(MELODY.contour)
    assert tonic.tonic_hz == pytest.approx(SA_HZ, rel=0.02) and len(tonic.alternatives) and tonic.sure in (True, False)


def test_edges_and_svaras():
    [settled] = rs.refine_marks(MELODY, [rs.Mark(1.0, 3.7)], settings=rs.EdgeSettings(reach_s=0.4), context=MARKS[1:])
    assert settled.mark.span == pytest.approx(MARKS[0].span, abs=0.1)
    for edge, rough_s, time_s in zip((settled.start, settled.end), (1.0, 3.7), settled.mark.span, strict=True):
        assert (edge.rough_s, edge.time_s) == (rough_s, time_s) and edge.reason and len(edge.candidates_s)
    assert [mark.label[0] for mark in rs.transcribe(MELODY, script="latin")[:5]] == list("SRGPD")
    assert rs.sargam_of(MELODY, *MARKS[0].span, rs.Script.LATIN).startswith("S R")
    assert rs.place_in_cycle(MARKS[:1], [0, 4, 8])[0].extra["cycle"] == "1"


def test_phrases(tmp_path):
    def are_the_rises(hits):
        return len(hits) > 2 and all(any(hit.span.overlap(one.span) > 0.8 for one in MARKS[::3]) for hit in hits)

    hits = rs.search(MELODY, MARKS[:1], top=3)
    assert are_the_rises(hits) and hits[0].distance <= hits[1].distance and 0 < hits[0].confidence <= 1
    examples = rs.examples_of([(MELODY, MARKS[:1])])
    assert are_the_rises(rs.find(MELODY, examples, top=4)) and are_the_rises(rs.label_recording(MELODY, examples))
    assert are_the_rises(rs.find(MELODY, [rs.example_from_sargam("S R G P D S'", MELODY.raga, "rise")], top=4))
    settings = rs.ClassifySettings(method="template", template=rs.TemplateSettings(templates=1), hmm=rs.HmmSettings())
    rs.save_model(rs.train([(MELODY, MARKS[:6])], settings=settings), tmp_path / "model.json")
    [named] = rs.classify(rs.load_model(tmp_path / "model.json"), MELODY, [rs.Mark(*MARKS[7].span)], reject=False)
    assert named.label == MARKS[7].label and named.confidence > 0.5


def test_marked_is_a_tuple_that_evaluation_takes():
    marked = rs.Marked(MELODY, MARKS, "A")
    assert tuple(marked) == (marked.melody, marked.marks, marked.artist) == (MELODY, MARKS, "A")
    result = rs.evaluate([marked], settings=rs.EvaluationSettings(folds="mark", fold_count=2))
    assert result.accuracy == 1 and len(result.phrases) == 3
    assert np.trace(np.asarray(result.confusion)) == len(MARKS)


def test_motifs_and_their_links():
    melodies = [MELODY, singing([ARCH, RISE, FALL] * 3, 1, "other")[0]]
    found = [rs.discover(melody, method="pitch") for melody in melodies]
    groups = {melody: each.groups() for melody, each in zip(melodies, found, strict=True)}
    assert {mark.label for mark in found[0].marks()} == {group.name for group in groups[MELODY]}
    for group in groups[MELODY]:
        assert group.length_s == pytest.approx(group.members[0].duration_s, rel=0.3)
    family = rs.link_groups(groups)[0]
    assert {member.melody for member in family} == set(melodies)
    assert all(member.span.duration_s > 2 for member in family)
    assert any(member.group in groups[member.melody] for member in family)


def test_typical_motifs_lead_back_to_their_renditions():
    renditions = []
    for seed, (raga, phrase) in enumerate([("A", (*RISE, 7, 2)), ("A", (*RISE, 7, 2)), ("B", (9, 0, 7, -3) * 2)]):
        melody, marks = singing([phrase] * 3, seed, f"{raga}{seed}")
        renditions.append(rs.Rendition(melody, raga, f"C{seed}", [rs.Mark(*marks[0].span, tier="one-liners")]))
    motif = rs.typical_motifs(renditions)[0]
    assert motif.raga == "A" and motif.typical and motif.presence["A"] > motif.presence["B"]
    rendition = motif.instances[0].rendition
    assert isinstance(rendition, rs.Rendition) and any(rendition is given for given in renditions)
    assert (rendition.raga, rendition.composition[0], len(rendition.marks)) == ("A", "C", 1)
    assert 0 < motif.instances[0].window.span.end_s <= rendition.melody.duration_s


def test_intonation():
    part = rs.Performance(MELODY, raga="Mohanam").between(0, 30)
    intonation = rs.describe_intonation(part, settings=rs.HistogramSettings(bin_cents=10))
    assert intonation.raga.name == "Mohanam"
    for shapes in (intonation.peaks, intonation.context, intonation.rising, intonation.falling):
        pa = shapes[7]
        assert (pa.position_cents, pa.mean_cents) == pytest.approx((700, 700), abs=15)
        assert pa.height > 0 and pa.variance > 0 and np.isfinite([pa.skew, pa.kurtosis]).all()


def test_the_experiment():
    scores = rs.run_experiment(STEPWISE + LEAPING).f_measures
    assert len(scores) == 2 and all("SVM" in by_classifier for by_classifier in scores.values())
    assert all(0 <= np.mean(trials) <= 1 for by_classifier in scores.values() for trials in by_classifier.values())


def test_comparing():
    result = rs.compare_performances(STEPWISE + LEAPING, settings=rs.CompareSettings(group_by="raga", distance="kl"))
    assert set(result.groups) == {"Stepwise", "Leaping"} and list(result.warnings) == []
    assert all(np.shape(matrix) == (6, 6) for matrix in result.distances.values())
    assert (result.separations[0].parts, result.separations[0].purity) == (1, 1)
    sets = []
    for name, ga in (("Plain", 4), ("Sharp", 4.2)):
        melody, marks = singing([(7, ga, 2, 0)] * 9, len(sets))
        sets.append(rs.PhraseSet(name, [(rs.Performance(melody), [mark.span for mark in marks])]))
    contrast = rs.contrast_phrases(*sets)
    assert "cents" in contrast.finding and all(isinstance(warning, str) for warning in contrast.warnings)


def test_naming_the_raga_and_leaning():
    naming = rs.name_raga(rs.Performance(MELODY), rs.build_library(STEPWISE + LEAPING))
    assert naming.raga == naming.candidates[0].raga == "Stepwise" and naming.sure and naming.candidates[0].share > 0.5
    melody, marks = singing([RISE, FALL] * 3 + [(0, 5, 1, 8, 3, 10)] * 5 + [RISE, FALL] * 3)
    leaning = rs.find_leaning(rs.Performance(melody), STEPWISE, LEAPING)
    [lean] = leaning.leans
    assert lean.span.start_s < marks[8].start_s < lean.span.end_s and lean.strength > 0 and leaning.reason(lean)
    assert all(isinstance(warning, str) for warning in leaning.warnings)


def test_teaching():
    result = rs.assess(rs.model_phrase(MELODY, MARKS[0].span), singing([(0, 2, 4.6, 7, 9, 12)], 1)[0])
    ga = result.verdicts[2]
    assert result.summary and ga.cents == pytest.approx(60, abs=15) and ga.sung_s == pytest.approx(ga.due_s, abs=0.15)


def test_reports(tmp_path):
    report, asked = rs.recording_report(rs.Performance(MELODY), MARKS[:1]), []
    assert all(len(row) == len(table.header) for table in report.tables for row in table.rows) and report.tables
    rs.save_figure(report.plots[0].draw(), tmp_path / "plot.svg")
    rs.write_page(report, tmp_path / "page.html", audio_of=asked.append)
    assert asked[0] is MELODY and "<svg" in (tmp_path / "plot.svg").read_text() and (tmp_path / "page.html").exists()


def test_progress_can_cancel():
    def cancel(share):
        raise rs.Cancelled

    with pytest.raises(rs.Cancelled):
        rs.discover(MELODY, progress=cancel)
