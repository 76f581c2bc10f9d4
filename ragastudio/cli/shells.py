"""Evens out what differs between shells: who expands `*.mp3`, and what letters a pipe can carry."""

import glob
import io
import os
import re
import sys
from collections.abc import Sequence
from pathlib import Path


def with_wildcards_expanded(arguments: Sequence[str]) -> list[str]:
    """As other shells do and those of Windows do not. Brackets are no wildcards there, and are common in names."""
    expanded = []
    for argument in arguments:
        # A label such as "?" is not meant as a file, even if one matches.
        names_files = argument == "*" or (re.search(r"[*?]", argument) and re.search(r"[./\\]", argument))
        found = glob.glob(argument.replace("[", "[[]")) if names_files and not Path(argument).exists() else []  # noqa: PTH207
        expanded += sorted(found) or [argument]
    return expanded


def carry_every_letter() -> None:
    """A code page has no ♯ or Ṡ. Pipes and files get UTF-8; a terminal or a chosen encoding gets escapes."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            fixed = stream.isatty() or os.environ.get("PYTHONIOENCODING")
            stream.reconfigure(encoding=stream.encoding if fixed else "utf-8", errors="backslashreplace")
