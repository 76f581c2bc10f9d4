"""Rows, columns and forms, written as the list of what they hold."""

from collections.abc import Iterable
from typing import NamedTuple

from PySide6.QtWidgets import QBoxLayout, QFormLayout, QLayout, QWidget

Margins = tuple[int, int, int, int]
FLUSH: Margins = (0, 0, 0, 0)


class Grow(NamedTuple):
    """A part that takes a share of the spare room. With no part, the room is left empty."""

    part: QWidget | QLayout | None = None
    share: int = 1


Part = QWidget | QLayout | Grow | int  # A number is a gap of so many pixels.
FormRow = tuple[str | QWidget, QWidget] | QWidget  # A title and its field, or a widget that takes the whole width.


def hbox(*parts: Part, on: QWidget | None = None, margins: Margins | None = None, spacing: int = -1) -> QBoxLayout:
    return _fill(QBoxLayout(QBoxLayout.Direction.LeftToRight, on), parts, margins, spacing)


def vbox(*parts: Part, on: QWidget | None = None, margins: Margins | None = None, spacing: int = -1) -> QBoxLayout:
    return _fill(QBoxLayout(QBoxLayout.Direction.TopToBottom, on), parts, margins, spacing)


def flush_column(on: QWidget, *parts: Part) -> QBoxLayout:
    """With no room round or between its parts, as a side panel has."""
    return vbox(*parts, on=on, margins=FLUSH, spacing=0)


def form(rows: Iterable[FormRow], on: QWidget | None = None) -> QFormLayout:
    """Qt reads HTML in a title, so give a user's text as a `plain_label`."""
    layout = QFormLayout(on)
    for row in rows:
        layout.addRow(*(row if isinstance(row, tuple) else [row]))
    return layout


def _fill(box: QBoxLayout, parts: Iterable[Part], margins: Margins | None, spacing: int) -> QBoxLayout:
    if margins is not None:
        box.setContentsMargins(*margins)
    box.setSpacing(spacing)
    for each in parts:
        part, share = each if isinstance(each, Grow) else (each, 0)
        if isinstance(part, QWidget):
            box.addWidget(part, share)
        elif isinstance(part, QLayout):
            box.addLayout(part, share)
        elif part is None:
            box.addStretch(share)
        else:
            box.addSpacing(part)
    return box
