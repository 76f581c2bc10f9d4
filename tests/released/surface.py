"""What a release promises, as short lines of text, and what of it the present program has broken.

`PYTHONPATH=CHECKOUT python tests/released/surface.py > tests/released/VERSION.toml` records a release's checkout.
"""

import dataclasses
import enum
import inspect
import json
import re
import typing
from pathlib import Path

import typer.main

import ragastudio
from ragastudio.cli.app import build_app, command_names

HEADER = """# What Raga Studio {version} promises. It is written by surface.py from that release, and never edited.
# Python: `name=` is optional, those after `*` are given by keyword, and `_` is the place of a private argument.
# Commands: `!` is required, `...` may be repeated, `=` takes a value, and `a|b` are its choices."""
PRIVATE = "_"


def found(dotted):
    """The public object with this name, or None."""
    thing = ragastudio if dotted.split(".")[0] in ragastudio.__all__ else None
    for name in dotted.split("."):
        thing = getattr(thing, name, None)
    return thing


def parameters(thing):
    return [each for each in inspect.signature(thing).parameters.values() if each.name != "self"]


def choices(annotation):
    """The texts of the enum or literal that an annotation names."""
    if isinstance(annotation, enum.EnumMeta):
        return [str(member.value) for member in annotation]
    if typing.get_origin(annotation) is typing.Literal:
        return [str(value) for value in typing.get_args(annotation)]
    return [text for part in typing.get_args(annotation) for text in choices(part)]


def call_words(thing, is_public=lambda place, name: True):
    words = []
    for place, each in enumerate(parameters(thing)):
        if each.kind in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            continue
        optional, by_keyword = each.default is not each.empty, each.kind is each.KEYWORD_ONLY
        if not optional or is_public(place, each.name):
            words += ["*"] * (by_keyword and "*" not in words)
            name = PRIVATE if each.kind is each.POSITIONAL_ONLY else each.name
            words.append(name + "=" * optional + "|".join(choices(each.annotation) if optional else []))
        elif not by_keyword:
            words.append(f"{PRIVATE}=")
    while words[-1:] == [f"{PRIVATE}="]:
        words.pop()
    return words


def attributes(kind):
    fields = [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    return {*fields, *dir(kind)}


def _choices_of(parameter):
    """Windows gets an older typer, which keeps them in click's type."""
    if hasattr(parameter, "type_descriptor"):
        return choices(parameter.type_descriptor.annotation)
    return [str(getattr(each, "value", each)) for each in getattr(parameter.type, "choices", ())]


def command_words(command):
    """The arguments in order, then `*`, then each spelling of each flag."""
    arguments, flags = [], []
    for each in command.params:
        is_flag = each.param_type_name == "option"
        marks = "!" * each.required + "..." * (each.multiple or each.nargs == -1)
        if not (is_flag and each.is_flag):
            marks += "=" + "|".join(_choices_of(each))
        if is_flag:
            flags += [spelling + marks for spelling in (*each.opts, *each.secondary_opts)]
        else:
            arguments.append(PRIVATE + marks)
    return [*arguments, "*", *flags]


def commands():
    program = typer.main.get_command(build_app(command_names()))
    return {"ragastudio": program, **dict(sorted(program.commands.items()))}


class Slot(typing.NamedTuple):
    """An argument or a flag. `place` is None for one that is given only by its name."""

    name: str
    place: int | None
    required: bool
    repeats: bool
    takes_value: bool
    choices: frozenset[str]


def slots(words, *, of_command):
    count = words.index("*") if "*" in words else len(words)
    for place, word in enumerate(words):
        if word != "*":
            name, needed, repeats, equals, texts = re.fullmatch(r"([\w-]+)(!?)((?:\.\.\.)?)(=?)(.*)", word).groups()
            required, takes_value = (bool(needed), bool(equals)) if of_command else (not equals, True)
            texts = frozenset(texts.split("|")) - {""}
            yield Slot(name, place if place < count else None, required, bool(repeats), takes_value, texts)


def breaks(promised, present, *, of_command=False):
    """The ways in which a call that suited the words `promised` could fail on the words `present`."""
    unmatched, faults = list(slots(present, of_command=of_command)), []
    for old in slots(promised, of_command=of_command):
        by_place = old.name == PRIVATE
        title = f"argument {old.place + 1}" if by_place else old.name
        new = next((new for new in unmatched if (new.place == old.place if by_place else new.name == old.name)), None)
        if new is None:
            faults += [f"{title} is gone"] * (of_command or not by_place)
            continue
        unmatched.remove(new)
        tests = {
            "has moved": old.place not in (None, new.place),
            "is now required": new.required and not old.required,
            "cannot be repeated": old.repeats and not new.repeats,
            "has changed whether it takes a value": old.takes_value != new.takes_value,
            "has lost a choice": new.choices and not old.choices <= new.choices,
        }
        faults += [f"{title} {fault}" for fault, is_so in tests.items() if is_so]
    return faults + [f"{new.name} is new and required" for new in unmatched if new.required]


def _documented_calls(page):
    """Each callable's words, with the arguments that the page names or shows in place."""
    calls, heading = {}, ""
    for line in re.sub(r"```.*?```", "", page, flags=re.DOTALL).splitlines():
        heading = line if line.startswith("#") else heading
        owner = re.search(r"`([A-Z]\w+)\(", line)
        for name, inside in re.findall(r"(?=\b(\w+)\(([^`]*)\)`|$)", line) + re.findall(r"\[(\w+)\((.*?)\)", line):
            if heading == "## Projects" and line.startswith("|"):
                name = f"Project.{name}"
            elif owner and name and not found(name):
                name = f"{owner[1]}.{name}"
            if not name or not callable(found(name)):
                continue
            flat = re.sub(r"\[.*\]|\{.*\}", "shown", inside)
            named = {*re.findall(r"(\w+)=", flat), *["progress"] * ("†" in line)}
            shown = len(re.findall(r"\w+(?:,|$)", flat))
            words = call_words(
                found(name), lambda place, each, named=named, shown=shown: each in named or place < shown
            )
            calls[name] = max(words, calls.get(name, []), key=len)
    return calls


def _documented_attributes(page):
    """Those of the table of values. Results have no public class, so a program tests theirs."""
    rows = re.findall(r"^\| `(\w+)\((.*?)\)` \| (.*) \|$", page.split("## Values")[1].split("\n## ")[0], re.MULTILINE)
    return {
        name: re.findall(r"\w+", arguments) * has.startswith("those") + re.findall(r"`(\w+)[`(]", has)
        for name, arguments, has in rows
        if has.startswith("those") or "`" in has
    }


def snapshot():
    page = (Path(ragastudio.__file__).parents[1] / "docs" / "api.md").read_text(encoding="utf-8")
    public = {name: found(name) for name in sorted(ragastudio.__all__)}
    enums = {name: kind for name, kind in public.items() if isinstance(kind, enum.EnumMeta)}
    calls = dict(sorted(_documented_calls(page).items()))
    sections = {
        "names": {"other": sorted(set(public) - set(calls) - set(enums))},
        "calls": calls,
        "attributes": _documented_attributes(page),
        "enums": {name: [f"{each.name}={each.value}" for each in kind] for name, kind in enums.items()},
        "commands": {name: command_words(command) for name, command in commands().items()},
    }
    lines = [HEADER.format(version=ragastudio.__version__)]
    for title, entries in sections.items():
        lines.append(f"\n[{title}]")
        lines += [
            f"{json.dumps(key) if '.' in key else key} = {json.dumps(' '.join(each))}" for key, each in entries.items()
        ]
    return "\n".join(lines)


if __name__ == "__main__":
    print(snapshot())
