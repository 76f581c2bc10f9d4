"""The manual against the program: its examples run, and its links, flags and generated pages are true."""

import inspect
import re
import shlex
import shutil
from functools import cache
from pathlib import Path

import pytest
import typer.main

import ragastudio
from docs.reference import commands_page
from ragastudio.audio.demo import write_demo
from ragastudio.cli.app import build_app, command_names
from ragastudio.files import cache_folder

ROOT = Path(__file__).resolve().parents[1]
PAGES = sorted([ROOT / "README.md", *(ROOT / "docs").rglob("*.md")])
FOR_DEVELOPERS = ("architecture.md", "contributing.md")
API = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)


def pages_with(language):
    return [pytest.param(page, id=page.name) for page in PAGES if blocks(page, language)]


@pytest.fixture(scope="module")
def example_files(tmp_path_factory):
    """The files that the examples name."""
    folder = tmp_path_factory.mktemp("examples")
    concert = write_demo(tmp_path_factory.mktemp("demo"))
    shutil.copy(concert.path, folder / "concert.wav")
    ragastudio.write_marks(folder / "marks.csv", concert.marks)
    (folder / "phrases.txt").write_text("5.2\t2.8\trising\n8.6\t2.8\tfalling\n")
    for raga, shift in (("Mohanam", 1), ("Hindolam", 2 ** (8 / 12))):
        ragastudio.write_pitch(folder / f"{raga}.csv", ragastudio.Contour(concert.contour.hz * shift))
    rows = [f"{raga}.csv,{concert.tonic_hz},{raga},generated" for raga in ("Mohanam", "Hindolam")]
    (folder / "known.csv").write_text("\n".join(["file,tonic_hz,raga,artist", *rows]))
    return folder


@pytest.fixture(scope="module")
def contours(tmp_path_factory):
    """Passes the cached pitch of the one concert from page to page. All else in a home is a page's own."""
    return tmp_path_factory.mktemp("contours")


@pytest.fixture
def among_example_files(example_files, contours, tmp_path, monkeypatch):
    cached = shutil.copytree(contours, cache_folder() / "contours")
    monkeypatch.chdir(shutil.copytree(example_files, tmp_path / "work"))
    yield
    shutil.copytree(cached, contours, dirs_exist_ok=True)


@pytest.mark.parametrize("page", pages_with("python"))
def test_python_examples_run_and_use_only_the_public_api(page, among_example_files):
    code = "\n".join(blocks(page, "python"))
    assert not re.search(r"(from|import) ragastudio\.", code)
    exec(compile(code, page.name, "exec"), {})


@pytest.mark.parametrize("page", pages_with("console"))
def test_console_examples_run(page, among_example_files, cli):
    for line in "".join(blocks(page, "console")).splitlines():
        result = cli(*shlex.split(line, comments=True)[1:])
        assert result.status == 0, f"{line}: {result.err}"


def test_every_command_line_in_the_manual_parses():
    commands = typer.main.get_command(build_app(command_names())).commands
    lines = [line for page in PAGES for line in re.findall(r"^ragastudio (.+)", page.read_text("utf-8"), re.MULTILINE)]
    assert len(lines) > 20
    for name, *arguments in (shlex.split(line, comments=True) for line in lines):
        commands[name].make_context(name, arguments)


def test_the_api_page_names_the_whole_api_with_arguments_that_exist():
    for name in ragastudio.__all__:
        assert re.search(rf"[`\[ ]{name}[(`]", API), name
    tables = "\n".join(line for line in API.splitlines() if line.startswith("|"))
    for name, arguments in re.findall(r"`(\w+)\(([^`]*)\)`", tables):
        if name in ragastudio.__all__:
            parameters = inspect.signature(getattr(ragastudio, name)).parameters
            assert set(re.findall(r"(\w+)=", arguments)) <= set(parameters), name


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def prose(page):
    return " ".join(page.read_text(encoding="utf-8").split())


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_only_the_contributors_page_speaks_of_the_reference_folder(page):
    assert bool(re.search(r"\.\./shared|shared/data|[Rr]eferee", prose(page))) == (page.name == "contributing.md")


@cache
def private_names():
    source = "\n".join(path.read_text(encoding="utf-8") for path in (ROOT / "ragastudio").rglob("*.py"))
    private = set(re.findall(r"^(?:def ([a-z]+_\w+)|class (\w+))", source, re.MULTILINE))
    tables = " ".join(re.findall(r"CREATE TABLE.*?\);", source, re.DOTALL))  # a column may share a function's name
    return {function or kind for function, kind in private} - set(re.findall(r"\w+", API + tables))


@pytest.mark.parametrize(
    "page", [page for page in PAGES if page.name not in FOR_DEVELOPERS], ids=lambda page: page.name
)
def test_no_page_sends_a_user_to_a_private_module_or_function(page):
    text = prose(page)
    assert set(re.findall(r"(?<![\w./])(?:ragastudio|rs)\.([A-Za-z_]\w*)", text)) <= {*ragastudio.__all__, "exe"}
    assert set(re.findall(r"`(\w+)[`(.]", text)) & private_names() == set()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_pages_give_what_was_measured_and_not_what_was_aimed_at(page):
    assert re.findall(r"(?i)\b(?:targets?|aims?|missed in \w+|we tried|(?:was|were) tried)\b", prose(page)) == []


def test_the_page_of_commands_is_current():
    assert (ROOT / "docs" / "commands.md").read_text(encoding="utf-8") == commands_page(), "python -m docs.reference"
