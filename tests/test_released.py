"""Every name, argument and flag of every release is still there. Additions are free."""

import tomllib
from pathlib import Path

import pytest

from tests.released import surface

RELEASES = sorted((Path(__file__).parent / "released").glob("*.toml"))


def promised(section):
    return [
        pytest.param(name, words.split(), id=f"{path.stem}-{name}")
        for path in RELEASES
        for name, words in tomllib.loads(path.read_text(encoding="utf-8"))[section].items()
    ]


@pytest.fixture(scope="module")
def commands():
    return surface.commands()


def test_the_first_release_is_recorded():
    assert "0.1.0" in [path.stem for path in RELEASES]


@pytest.mark.parametrize(("kind", "names"), promised("names"))
def test_names_are_kept(kind, names):
    assert [name for name in names if surface.found(name) is None] == []


@pytest.mark.parametrize(("name", "words"), promised("calls"))
def test_arguments_are_kept(name, words):
    assert callable(surface.found(name))
    assert surface.breaks(words, surface.call_words(surface.found(name))) == []


@pytest.mark.parametrize(("name", "words"), promised("attributes"))
def test_attributes_are_kept(name, words):
    assert set(words) - surface.attributes(surface.found(name)) == set()


@pytest.mark.parametrize(("name", "words"), promised("enums"))
def test_members_are_kept(name, words):
    members = surface.found(name).__members__
    assert set(words) - {f"{key}={member.value}" for key, member in members.items()} == set()


@pytest.mark.parametrize(("name", "words"), promised("commands"))
def test_commands_and_flags_are_kept(name, words, commands):
    assert surface.breaks(words, surface.command_words(commands[name]), of_command=True) == []


@pytest.mark.parametrize(
    ("later", "faults"),
    [
        (lambda melody, marks, top=9, *, reach=1: 0, []),
        (lambda melody, marks=(), top=9, reach=1, more=2, *, other=3: 0, []),
        (lambda melody, marks, top=9: 0, ["reach is gone"]),
        (lambda melody, spans, top=9, *, reach=1: 0, ["marks is gone", "spans is new and required"]),
        (lambda marks, melody, top=9, *, reach=1: 0, ["melody has moved", "marks has moved"]),
        (lambda melody, marks, more=2, top=9, *, reach=1: 0, ["top has moved"]),
        (lambda melody, marks, *, top=9, reach=1: 0, ["top has moved"]),
        (lambda melody, /, marks, top=9, *, reach=1: 0, ["melody is gone", "_ is new and required"]),
        (lambda melody, marks, top, *, reach=1: 0, ["top is now required"]),
        (lambda melody, marks, top=9, *, reach=1, audio: 0, ["audio is new and required"]),
    ],
)
def test_a_changed_function_is_caught_and_an_extended_one_is_not(later, faults):
    assert surface.breaks(["melody", "marks", "top=", "*", "reach="], surface.call_words(later)) == faults


@pytest.mark.parametrize(
    ("old", "new", "faults"),
    [
        ("_!= * -o=", "_!= _= * -o= --more", []),
        ("* --by=raga", "* --by=artist|raga", []),
        ("* --out= -o=", "* --out=", ["-o is gone"]),
        ("* --by=artist|raga", "* --by=raga", ["--by has lost a choice"]),
        ("* --only...=", "* --only=", ["--only cannot be repeated"]),
        ("* --json", "* --json=", ["--json has changed whether it takes a value"]),
        ("* --marks=", "* --marks!= --to!=", ["--marks is now required", "--to is new and required"]),
        ("_!= _= *", "_!= *", ["argument 2 is gone"]),
    ],
)
def test_a_changed_command_is_caught_and_an_extended_one_is_not(old, new, faults):
    assert surface.breaks(old.split(), new.split(), of_command=True) == faults
