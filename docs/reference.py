"""Writes the reference pages from the program itself: `python -m docs.reference`."""

import os
import tempfile
from itertools import groupby
from pathlib import Path

import typer.main

from ragastudio.cli.app import build_app, command_names

DOCS = Path(__file__).parent
KEYS_INTRODUCTION = """# Keys and menus

**Ctrl+K** lists these in the window, to search, run or give another key.
Bare keys never fire while text is being typed.

| With the mouse | Does |
|---|---|
| Drag on the contour, waveform or a tier | Selects a stretch |
| Click | Moves the cursor, and selects a mark; with Ctrl, adds the mark to the selection |
| Shift+click | Extends the selection, or selects a run of marks |
| Double-click a mark | Plays it |
| Drag a mark's edge in its tier, or its handle | Places it exactly; with Ctrl, parts it from its neighbour |
| Drag a selected mark | Moves it, unless it is a svara, section or piece |
| Drag on the ruler | Plays what you pass |
| Click a tier's name, or its arrow | Marks on that tier from now on; folds it |
| Drag the line above a tier's name | Resizes it |
| Wheel | Zooms in time; with Shift, scrolls; with Ctrl, zooms in pitch |
| Drag the overview, or with the middle button | Scrolls |
| Right-click | Offers what can be done with the selection or tier |

The [motif gallery](methods/discovery.md) and the [classroom](guides/teacher.md) have further keys of their own.
"""
COMMANDS_INTRODUCTION = """# Commands

`ragastudio FILE…` opens the window. Every command below also takes `--help`.

- `REC` is audio, a pitch file, or a project's recording as `PROJECT#NAME`. Without `--tonic`, Sa is estimated.
- A file of marks is in any of [the formats](formats.md).
  `-o` picks its format by the suffix; without it a table is printed.
- A collection is a project, a folder, or a CSV with the header `file,tonic_hz,raga,artist`, and perhaps `tradition` and
  `composition`.
- Progress and remarks go to standard error. A user's mistake gets one line and status 2.
"""


def keys_page(actions):
    lines = [KEYS_INTRODUCTION]
    for menu, entries in groupby(actions.in_menu_order(), lambda entry: entry.menu.split("/")[0]):
        lines += [f"## {menu}\n", "| Command | Key |", "|---|---|"]
        for entry in entries:
            title = " ▸ ".join([*entry.menu.replace("&", "").split("/")[1:], entry.title])
            lines.append(f"| {title} | {f'`{entry.keys}`' if entry.keys else ''} |")
        lines.append("")
    return "\n".join(lines)


def commands_page():
    lines = [COMMANDS_INTRODUCTION]
    for name, command in sorted(typer.main.get_command(build_app(command_names())).commands.items()):
        context = command.context_class(
            command, info_name=f"ragastudio {name}", terminal_width=116, help_option_names=[]
        )
        lines += [f"## {name}\n", "```text", command.get_help(context), "```\n"]
    return "\n".join(lines)


def main():
    from PySide6.QtWidgets import QApplication

    from ragastudio.gui.launch import start_studio

    with tempfile.TemporaryDirectory() as home:
        os.environ["RAGASTUDIO_HOME"] = home
        QApplication(["reference", "-platform", "offscreen"])
        studio = start_studio([])
        (DOCS / "keys.md").write_text(keys_page(studio.actions), encoding="utf-8")
        studio.window.close()
    (DOCS / "commands.md").write_text(commands_page(), encoding="utf-8")


if __name__ == "__main__":
    main()
