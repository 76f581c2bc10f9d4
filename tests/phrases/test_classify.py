import json
from dataclasses import replace

import numpy as np
import pytest
from dtaidistance import dtw

from ragastudio.errors import RagaStudioError
from ragastudio.model import Mark
from ragastudio.phrases.classify import classify, fit, name_chances, train
from ragastudio.phrases.example import Example
from ragastudio.phrases.hmm import PhraseHmm
from ragastudio.phrases.model_file import load_model, save_model
from ragastudio.phrases.settings import ClassifySettings, Constraint, HmmSettings, NamingMethod, TemplateSettings
from ragastudio.phrases.templates import PADDING_FRAMES, PhraseTemplates
from ragastudio.resources import fitted
from tests.singer.scenes import PHRASES, concert, example, plant, sung

AS_PUBLISHED = HmmSettings(shape=False, durations=False)
EVERY_METHOD = [*map(ClassifySettings, NamingMethod), ClassifySettings(NamingMethod.HMM, hmm=AS_PUBLISHED)]
ARCH = PHRASES["arch"]


def template_distance(known, other, **settings):
    return PhraseTemplates([Example("", known)], TemplateSettings(**settings)).distances([Example("", other)])[0]


@pytest.mark.parametrize("settings", EVERY_METHOD)
def test_a_model_file_names_another_singers_marks(settings, tmp_path):
    melody, marks = concert(1)
    save_model(train([(melody, marks)], settings=settings), tmp_path / "model.json")
    other, truth = concert(2, seed=5, tonic_hz=230, beat_s=0.45)
    classifier = load_model(tmp_path / "model.json")
    named = classify(classifier, other, [replace(mark, label="") for mark in truth])
    assert classifier.settings == settings
    assert [(mark.span, mark.label) for mark in named] == [(mark.span, mark.label) for mark in truth]
    assert all(0.5 < mark.confidence <= 1 for mark in named)


@pytest.mark.parametrize("method", NamingMethod)
def test_none_of_these_is_an_answer(method):
    classifier = fit([example(label) for label in PHRASES], settings=ClassifySettings(method))
    melody, marks = plant([("?", sung((11, -1, 6, -4, 8, 1, 6)))])
    [refused], [forced] = (classify(classifier, melody, marks, reject=reject) for reject in (True, False))
    assert refused.label == "" and refused.extra["closest"] == forced.label and refused.confidence > 0.5
    lenient = replace(classifier, settings=ClassifySettings(method, reject_above=refused.distance + 1))
    assert classify(lenient, melody, marks)[0].label == forced.label


@pytest.mark.parametrize(
    "settings", [*EVERY_METHOD, ClassifySettings(NamingMethod.HMM, hmm=HmmSettings(48, 4, shape=False))]
)
def test_flat_short_and_broken_phrases_never_give_nan(settings):
    broken = np.r_[np.zeros(6), np.full(200, np.nan), np.full(6, 700)]
    odd = [Example("flat", np.zeros(300)), Example("short", np.linspace(0, 400, 10)), Example("broken", broken)]
    distances = fit(odd, settings=settings).distances([*odd, example("arch")])
    assert np.isfinite(distances).all()
    assert distances[:2].argmin(axis=1).tolist() == [0, 1]


def test_marks_that_cannot_be_compared_keep_their_place():
    melody, marks = concert(1)
    named = classify(train([(melody, marks)]), melody, [Mark(1, 1), marks[1]])
    assert [mark.label for mark in named] == ["", "arch"] and "too short" in named[0].extra["fault"]


def test_no_training_marks():
    with pytest.raises(RagaStudioError, match="no named marks"):
        train([(concert(1)[0], [Mark(1, 2)])])


def test_a_plain_template_distance_is_that_of_dtaidistance():
    first, second = np.random.default_rng(0).uniform(0, 900, (2, 40)).round()
    peer = dtw.distance(*(np.pad(curve, PADDING_FRAMES) for curve in (first, second)), inner_dist="euclidean")
    assert template_distance(first, second, smooth=False, dead_cents=0) == pytest.approx(peer / 40)


def test_each_template_setting_does_its_work():
    arch = sung(ARCH)
    assert template_distance(arch, arch + 20) == 0 < template_distance(arch, arch + 20, dead_cents=0)
    assert template_distance(arch, arch + 1200) == 0 < template_distance(arch, arch + 1200, octave_shifts=False)
    flat, off = np.full(50, 700.0), np.full(50, 740.0)
    assert [template_distance(flat, off, levels=levels) for levels in (0, 12, 24)] == pytest.approx([40, 0, 50])
    glide, gapped = np.linspace(300, 1200, 100), np.linspace(300, 1200, 100)
    gapped[30:70] = np.nan
    assert template_distance(glide, gapped) == 0 < template_distance(glide, gapped, fill_gaps=False)
    assert template_distance(flat, flat + np.resize([40, -40], 50)) == 0
    assert template_distance(flat, flat + np.resize([40, -40], 50), smooth=False) > 30
    assert template_distance(flat, np.tile(off, 2), normalise_length=False) == pytest.approx(80, rel=0.05)


def test_k_means_parts_two_forms_and_averages_after_aligning():
    early, late = np.repeat([400.0, 900], [30, 70]), np.repeat([400.0, 900], [70, 30])
    examples = [Example("", curve) for curve in (early, late, late, early[::-1], late[::-1])]
    rising, falling = PhraseTemplates(examples, TemplateSettings(smooth=False)).templates
    assert (rising.members, falling.members) == ((0, 1, 2), (3, 4))
    assert set(rising.cents.round()) == {400, 900}


def test_learnt_constraints_hold_their_examples_and_refuse_wilder_timing():
    examples, wild = [example("arch", seed) for seed in range(4)], example("arch", last_s=4)
    free, learnt, band = (PhraseTemplates(examples, TemplateSettings(1, constraint=kind)) for kind in Constraint)
    assert (band.templates[0].allowed >= learnt.templates[0].allowed).all()
    assert learnt.distances(examples).max() < 5
    assert free.distances([wild])[0] + 20 < band.distances([wild])[0] <= learnt.distances([wild])[0]


@pytest.mark.parametrize("shape", [True, False])
def test_the_viterbi_path_visits_the_svaras_in_order(shape):
    model = PhraseHmm([example("rise", seed) for seed in range(3)], HmmSettings(states=6, shape=shape))
    path = model.path(example("rise", 9))
    assert [round(visit.cents / 100) for visit in path] == list(PHRASES["rise"])
    assert path[0].start_s == 0 and path[-1].end_s == pytest.approx(example("rise", 9).duration_s, abs=0.05)
    assert np.array_equal(model.model.transmat_ > 0, np.eye(6) + np.eye(6, k=1) > 0)


@pytest.mark.parametrize("octaves", [(0, 1, 0, 1), (0, 0, 0, 1), (0, 0, 0, 0), (1, 1, 1, 1)])
def test_the_published_hmm_has_a_gaussian_for_each_of_two_octaves(octaves):
    def moved(label, seed, octave):
        return Example(label, example(label, seed).cents + 1200 * octave)

    published = ClassifySettings("hmm", hmm=HmmSettings(shape=False, durations=False))
    examples = [moved(label, *each) for label in ("dip", "rise") for each in enumerate(octaves)]
    classifier = fit(examples, settings=published)
    assert np.abs(np.diff(classifier.models["dip"].model.means_, axis=1)) == pytest.approx(1200, abs=100)
    distances = classifier.distances([moved("dip", 9, 0), moved("dip", 9, 1), moved("arch", 9, 0)])
    assert classifier.answers(distances)[0].tolist() == [0, 0, 2]


def test_state_durations_tell_timings_apart():
    usual, other = (Example("", np.repeat([200.0, 400, 700], frames)) for frames in ([150, 20, 30], [20, 150, 30]))
    timed, untimed = (PhraseHmm([usual], HmmSettings(durations=on)).distances([usual, other]) for on in (True, False))
    assert timed[1] / timed[0] > 1.1 * untimed[1] / untimed[0]


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda model: json.dumps(model)[:200], "damaged or cut off"),
        (lambda model: "[]", "not a model file"),
        (lambda model: "[" * 100_000, "not a model file"),
        (lambda model: json.dumps(model | {"format": 2}), "newer"),
        (lambda model: json.dumps(model | {"examples": []}), "damaged"),
        (lambda model: json.dumps(model | {"settings": {}}), "damaged"),
        (lambda model: json.dumps(model | {"settings": model["settings"] | {"reject_above": "far"}}), "damaged"),
        (lambda model: json.dumps(model | {"examples": [model["examples"][0] | {"cents": [None] * 50}]}), "silent"),
        (lambda model: json.dumps(model | {"examples": [model["examples"][0] | {"after": 3}]}), "damaged"),
        (lambda model: json.dumps(model | {"examples": [model["examples"][0] | {"label": 3}]}), "damaged"),
    ],
)
def test_a_bad_model_file_is_named_with_its_fault(damage, cause, tmp_path):
    path = tmp_path / "model.json"
    save_model(fit([example("arch")]), path)
    path.write_text(damage(json.loads(path.read_text())))
    with pytest.raises(RagaStudioError, match=rf"model\.json.*{cause}"):
        load_model(path)


@pytest.mark.parametrize("method", NamingMethod)
def test_a_name_from_another_recording_is_judged_by_its_own_calibration(method):
    melody, marks = concert()
    classifier = train([(melody, marks)], settings=ClassifySettings(method))
    own, table = classifier.examples[0], np.array([[45.0, 60, 200]] * 2)
    _, confidences = classifier.answers(table, [own, replace(own, source=1)])
    curves = fitted("name_confidence")[method]
    expected = [name_chances(table, **curves[where]).max() for where in ("within", "elsewhere")]
    assert confidences == pytest.approx(expected) and expected[0] != expected[1]
