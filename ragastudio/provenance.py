"""What made an export: the version, settings, inputs and warnings.

A door does its work inside `exporting`, and code at any depth adds what it knows with `note`. A page or a figure holds
the record itself. Any other file gets it in `NAME.about.json`, and a folder in `folder.about.json`.
"""

import hashlib
import json
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import asdict, dataclass, field, is_dataclass, replace
from pathlib import Path
from typing import Any

from ragastudio.files import noting_writes, write_file
from ragastudio.shown import Shown
from ragastudio.version import __version__

RECORD_SUFFIX = ".about.json"
FOLDER_RECORD = f"folder{RECORD_SUFFIX}"
PROGRAM = f"Raga Studio {__version__}"
_HOLD_THEIR_OWN = (".html", ".htm", ".png", ".svg", ".pdf")
_LARGEST_HASHED_BYTES = 32_000_000


@dataclass
class Provenance(Shown):
    """`recordings` has, by name, what was taken to be true of each, such as its Sa.

    `notes` say how to read each table and figure, by its title. `owners` has the recording that each file belongs to.
    """

    made_by: str = ""
    settings: Mapping[str, object] = field(default_factory=dict)
    files: Iterable[Path] = ()
    recordings: Mapping[str, Mapping[str, object]] = field(default_factory=dict)
    warnings: Iterable[str] = ()
    findings: Iterable[str] = ()
    notes: Mapping[str, str] = field(default_factory=dict)
    owners: Mapping[Path, str] = field(default_factory=dict)

    def __or__(self, other: "Provenance") -> "Provenance":
        return Provenance(
            self.made_by or other.made_by,
            {**self.settings, **other.settings},
            list(dict.fromkeys([*self.files, *other.files])),
            {**self.recordings, **other.recordings},
            list(dict.fromkeys([*self.warnings, *other.warnings])),
            list(dict.fromkeys([*self.findings, *other.findings])),
            {**self.notes, **other.notes},
            {**self.owners, **other.owners},
        )


@dataclass
class _Export:
    targets: tuple[Path, ...]
    written: list[Path]
    notes: list[Provenance]


_UNDER_WAY: ContextVar[_Export | None] = ContextVar("export", default=None)


def note(provenance: Provenance) -> None:
    """Adds to the record of the export that this thread is making, if there is one."""
    if export := _UNDER_WAY.get():
        export.notes.append(provenance)


def note_only(used: Provenance) -> None:
    """Of the recordings noted so far, and their files, leaves out those that were read but not chosen."""
    if export := _UNDER_WAY.get():
        export.notes[:] = [
            replace(
                each,
                files=[path for path in each.files if path in used.files or path not in each.owners],
                recordings={name: facts for name, facts in each.recordings.items() if name in used.recordings},
            )
            for each in (*export.notes, used)
        ]


def note_warnings(*warnings: object) -> None:
    note(Provenance(warnings=[str(warning) for warning in warnings]))


@contextmanager
def exporting(provenance: Provenance, *targets: Path) -> Iterator[None]:
    """Whatever is written to the targets, which are files or folders, is given its record when the work ends well.

    Inside another export it only adds to that one.
    """
    if outer := _UNDER_WAY.get():
        outer.targets += targets
        note(provenance)
        yield
        return
    with noting_writes() as written:
        token = _UNDER_WAY.set(export := _Export(targets, written, [provenance]))
        try:
            yield
            made = record()
        finally:
            _UNDER_WAY.reset(token)
    folders: dict[Path, list[str]] = {}
    for path in dict.fromkeys(written):
        if path in export.targets:
            if path.suffix.lower() not in _HOLD_THEIR_OWN:
                _write(path.with_name(path.name + RECORD_SUFFIX), made)
        elif any(path.is_relative_to(target) for target in export.targets):
            folders.setdefault(path.parent, []).append(path.name)
    for folder, names in folders.items():
        _write(folder / FOLDER_RECORD, {**made, "outputs": names, **_earlier(folder / FOLDER_RECORD, names)})


def record(more: Provenance = Provenance()) -> dict[str, Any]:
    """The record so far, as JSON values. Files go by name alone, so that it tells nothing of the user's folders."""
    export = _UNDER_WAY.get() or _Export((), [], [])
    whole = Provenance()
    for each in (*export.notes, more):
        whole |= each
    paths = sorted({*whole.files, *export.targets}, key=lambda path: -len(str(path)))

    def without_folders(text: str) -> str:
        for path in filter(Path.is_absolute, paths):
            text = text.replace(str(path), path.name)
        return text

    names = Counter(path.name for path in whole.files)
    owners = {path: {"recording": name} for path, name in whole.owners.items() if names[path.name] > 1}
    said = {"findings": [*map(without_folders, whole.findings)], "notes": dict(whole.notes)}
    return {
        "program": PROGRAM,
        "made_by": whole.made_by,
        **{name: words for name, words in said.items() if words},
        "settings": _plain(whole.settings),
        "inputs": [_described(path) | owners.get(path, {}) for path in whole.files if path not in export.written],
        "recordings": [{"name": name, **_plain(facts)} for name, facts in whole.recordings.items()],
        "warnings": list(dict.fromkeys(map(without_folders, whole.warnings))),
    }


def is_record(path: Path) -> bool:
    return path.name.endswith(RECORD_SUFFIX)


def _plain(value: Any) -> Any:
    if is_dataclass(value) and not isinstance(value, type):
        value = asdict(value)
    if isinstance(value, Mapping):
        return {str(name): _plain(each) for name, each in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(each) for each in value]
    if isinstance(value, float):
        return value if abs(value) < float("inf") else str(value)
    return value if value is None or isinstance(value, int) else value.name if isinstance(value, Path) else str(value)


def _described(path: Path) -> dict[str, object]:
    facts: dict[str, object] = {"file": path.name or path.absolute().name}
    # A project changes as it is used, and closing a second handle on it would drop SQLite's locks.
    with suppress(OSError):
        if path.is_file() and path.suffix != ".ragastudio":
            facts["bytes"] = size = path.stat().st_size
            if size <= _LARGEST_HASHED_BYTES:
                facts["sha256"] = hashlib.sha256(path.read_bytes()).hexdigest()
    return facts


def _earlier(path: Path, replaced: list[str]) -> dict[str, object]:
    """The records of files that other exports left in the folder."""
    kept = []
    with suppress(OSError, ValueError, TypeError, KeyError, AttributeError):
        last = json.loads(path.read_text(encoding="utf-8"))
        for each in (last, *last.pop("earlier", [])):
            if names := [name for name in each["outputs"] if name not in replaced]:
                kept.append(each | {"outputs": names})
    return {"earlier": kept} if kept else {}


def _write(path: Path, content: Mapping[str, object]) -> None:
    write_file(path, json.dumps(content, indent=2, ensure_ascii=False) + "\n")
