import csv
import tomllib
from collections import Counter
from dataclasses import replace

import pytest

from ragastudio.errors import RagaStudioError
from ragastudio.files import data_folder
from ragastudio.resources import resource_path
from ragastudio.theory.catalogue import (
    all_ragas,
    find_ragas,
    forget_raga,
    how_often_heard,
    make_raga,
    save_raga,
    shipped_ragas,
)
from ragastudio.theory.sargam import parse_sargam
from ragastudio.theory.svara import Tradition
from ragastudio.theory.tala import all_talas, find_tala
from tests.singer.voice import carnatic

CARNATIC, HINDUSTANI = Tradition.CARNATIC, Tradition.HINDUSTANI
MELAKARTAS = {raga.name: raga for raga in shipped_ragas() if raga.parent.startswith("Melakarta")}


def test_the_catalogue_is_large_and_its_melakartas_are_numbered_rightly():
    counts = Counter(raga.tradition for raga in all_ragas())
    assert len({raga.svaras for raga in MELAKARTAS.values()}) == 72
    assert (counts[CARNATIC] >= 172, counts[HINDUSTANI] >= 60) == (True, True)
    for name, number, svaras in (
        ("Todi", 8, "S R1 G2 M1 P D1 N2"),
        ("Mayamalavagaula", 15, "S R1 G3 M1 P D1 N3"),
        ("Shanmukhapriya", 56, "S R2 G2 M2 P D1 N2"),
        ("Kalyani", 65, "S R2 G3 M2 P D2 N3"),
    ):
        assert (MELAKARTAS[name].parent, " ".join(MELAKARTAS[name].svaras)) == (f"Melakarta {number}", svaras)


def test_every_raga_is_well_formed_and_found_by_each_of_its_names():
    for raga in shipped_ragas():
        known = {"vadi": raga.vadi, "samvadi": raga.samvadi, "phrases": raga.phrases}
        rebuilt = make_raga(
            raga.name, raga.tradition, raga.ascent, raga.descent, other_svaras=" ".join(raga.svaras), **known
        )
        assert replace(rebuilt, spellings=raga.spellings, parent=raga.parent) == raga
        if raga.ascent or raga.descent:
            up, down = ([svara.semitone for svara in parse_sargam(line, raga)] for line in (raga.ascent, raga.descent))
            assert up[0] < up[-1] and down[0] > down[-1], raga.name
        for phrase in raga.phrases:
            assert {svara.semitone % 12 for svara in parse_sargam(phrase, raga)} <= set(raga.semitones), raga.name
        for name in (raga.name, *raga.spellings):
            assert find_ragas(name, raga.tradition) == [raga]


def test_a_janyas_scale_keeps_close_to_its_melakarta():
    for raga in shipped_ragas():
        if raga.tradition is CARNATIC and raga.name not in MELAKARTAS and raga.ascent:
            scale = make_raga(raga.name, CARNATIC, raga.ascent, raga.descent).svaras
            assert len(set(scale) - set(MELAKARTAS[raga.parent].svaras)) <= 1 + (
                raga.name in ("Ghanta", "Sindhubhairavi")
            ), raga.name


def test_the_lists_of_phrases_and_of_commonness_name_ragas_of_the_catalogue():
    def read(name):
        return tomllib.loads(resource_path(f"ragas/{name}.toml").read_text(encoding="utf-8"))

    for tradition in Tradition:
        heard = [name.strip() for names in read("heard")[tradition].values() for name in names.split(",")]
        assert len(heard) == len(set(heard))
        known = {raga.name for raga in shipped_ragas() if raga.tradition is tradition}
        assert {*heard, *read(f"{tradition}-phrases")} <= known
    own = make_raga("Mine", CARNATIC, "S R1 P", "P R1 S")
    assert [how_often_heard(raga) for raga in (*map(carnatic, ("Todi", "Revati", "Pavani")), own)] == [2, 1, 0, 2]


def test_own_ragas_keep_their_vadi_and_phrases():
    save_raga(make_raga("Mine", HINDUSTANI, "S g m P", "P m g S", vadi="ma", samvadi="S'", phrases=["g  m P", " "]))
    [raga] = find_ragas("Mine")
    assert (raga.vadi, raga.samvadi, raga.phrases) == ("m", "S", ("g m P",))


@pytest.mark.parametrize(
    ("given", "words"),
    [({"vadi": "R"}, "Vadi: .* no Ri"), ({"samvadi": "S P"}, "one svara"), ({"phrases": ["S P", "x"]}, "Phrase 2")],
)
def test_a_wrong_vadi_or_phrase_is_pointed_at(given, words):
    with pytest.raises(RagaStudioError, match=words):
        make_raga("Mine", HINDUSTANI, "S g m P", "P m g S", **given)


@pytest.mark.parametrize(
    ("typed", "names"),
    [
        ("Reethigowla", ["Ritigaula"]),
        ("rītigauḷa", ["Ritigaula"]),
        ("Sankarabharanam", ["Shankarabharanam"]),
        ("Mōhana", ["Mohanam"]),
        (" raag BHOOPALI ", ["Bhupali"]),
        ("Thodi", ["Todi", "Todi"]),
        ("Kanada", ["Kanada"]),
        ("Kannada", ["Kannada"]),
        ("Kalyani", ["Kalyani"]),
        ("Megh Malhar", ["Megh"]),
        ("Kapi", ["Kapi"]),
        ("Gawti", ["Gavti"]),
        ("Br̥ndāvanī sāraṅg", ["Brindavani Sarang"]),
        ("Lalit", ["Lalit"]),
        ("Kalyan", ["Yaman"]),
        ("Śrīranjani", ["Sriranjani"]),
    ],
)
def test_names_are_forgiven_their_spelling(typed, names):
    assert [raga.name for raga in find_ragas(typed)] == names


def test_an_unknown_name_gets_the_nearest_or_the_other_tradition():
    with pytest.raises(RagaStudioError, match="nearest are Bhimpalasi"):
        find_ragas("Bimpalsi")
    with pytest.raises(RagaStudioError, match="Malkauns is Hindustani"):
        find_ragas("Malkauns", CARNATIC)
    with pytest.raises(RagaStudioError, match="There is no raga"):
        find_ragas("")


def test_every_reference_recordings_raga_is_there(shared_data):
    with (shared_data / "recordings.csv").open() as file:
        for row in filter(lambda row: row["raga"], csv.DictReader(file)):
            assert len(find_ragas(row["raga"], Tradition(row["tradition"]))) == 1


def test_a_correction_replaces_the_shipped_raga_until_it_is_forgotten():
    shipped, count = carnatic("Mohanam"), len(all_ragas())
    save_raga(make_raga("mohanam", CARNATIC, "S R2 G3 P D2 S", "S N3 D2 P G3 R2 S"))
    assert (carnatic("Mohanam").descent, len(all_ragas())) == ("Ṡ N3 D2 P G3 R2 S", count)
    forget_raga(shipped)
    assert carnatic("Mohanam") == shipped


def test_own_ragas_may_be_named_in_any_script():
    for name in ("मेरा", "मीरा", "ಕನ್\u200cನಡ"):
        save_raga(make_raga(name, HINDUSTANI, "S r M P", "P M r S"))
    assert [(raga.name, raga.svaras) for raga in find_ragas("मेरा")] == [("मेरा", ("S", "r", "M", "P"))]


@pytest.mark.parametrize(
    ("name", "ascent", "words"),
    [
        (" ", "S R1 P", "needs a name"),
        ("X", "S R G", "Say which R"),
        ("X", "S R2 G1", "same pitch"),
        ("X", "S P", "two"),
    ],
)
def test_a_senseless_raga_is_refused(name, ascent, words):
    with pytest.raises(RagaStudioError, match=words):
        make_raga(name, CARNATIC, ascent, "")


@pytest.mark.parametrize(
    "content",
    [
        b"",
        b"\xff\xfe{",
        b"[]",
        b'{"ragas": [{"name": 3, "svaras": []}]}',
        b'{"ragas": [1]}',
        b'{"version": 3, "ragas": []}',
        b'{"version": "x", "ragas": []}',
    ],
)
def test_a_damaged_file_of_own_ragas_is_named_and_left_alone(content):
    raga = carnatic("Mohanam")
    (data_folder() / "ragas.json").write_bytes(content)
    with pytest.raises(RagaStudioError, match=r"ragas\.json: your ragas cannot be read"):
        save_raga(raga)
    assert (data_folder() / "ragas.json").read_bytes() == content


@pytest.mark.parametrize(
    ("name", "groups"),
    [
        ("Aadi talam", (4, 2, 2)),
        ("teen taal", (4, 4, 4, 4)),
        ("Khanda jati Ata", (5, 5, 2, 2)),
        ("misra jhampa", (7, 1, 2)),
        ("Rupak", (3, 2, 2)),
        ("Rupaka", (1, 2)),
        ("3 + 4", (3, 4)),
    ],
)
def test_talas_by_name_or_by_number(name, groups):
    assert find_tala(name).groups == groups


def test_every_tala_is_found_by_its_name_and_an_unknown_one_is_refused():
    assert all(find_tala(name) == tala for tala in all_talas() for name in (tala.name, *tala.spellings))
    for name, words in (("Japtol", "nearest are Jhaptal"), ("0", "at least one"), ("999", "up to 128")):
        with pytest.raises(RagaStudioError, match=words):
            find_tala(name)
