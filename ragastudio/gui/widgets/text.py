"""Showing text. Qt reads HTML in labels and tooltips, so users' text goes through here."""

import html
from functools import lru_cache

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QFont, QPainter, QPaintEvent, QPalette
from PySide6.QtWidgets import QLabel, QSizePolicy

from ragastudio.theory.raga import Raga
from ragastudio.theory.svara import Script


def plain_tooltip(text: str) -> str:
    return f"<p style='white-space:pre-wrap'>{html.escape(text)}</p>" if text else ""


def menu_text(text: str) -> str:
    """In menus, buttons and tabs, `&` would underline the next letter."""
    return text.replace("&", "&&")


def plain_label(text: str = "", *, muted: bool = False, wrap: bool = False) -> QLabel:
    label = QLabel(text)
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setWordWrap(wrap)
    if muted:
        label.setForegroundRole(QPalette.ColorRole.PlaceholderText)
    return label


def restyled(font: QFont, scale: float = 1, *, bold: bool = False) -> QFont:
    font = QFont(font)
    font.setPointSizeF(font.pointSizeF() * scale)
    font.setBold(bold)
    return font


def empty_hint(text: str) -> QLabel:
    """What an empty panel says about what fills it."""
    label = plain_label(text, muted=True, wrap=True)
    label.setAlignment(Qt.AlignmentFlag.AlignCenter)
    label.setMargin(14)
    return label


class ElidedLabel(QLabel):
    """One line of plain text that never widens its layout. The tooltip has all of it."""

    def __init__(self, *, muted: bool = False) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        if muted:
            self.setForegroundRole(QPalette.ColorRole.PlaceholderText)

    def setText(self, text: str) -> None:
        super().setText(" ".join(text.splitlines()))
        self.setToolTip(plain_tooltip(text))

    def minimumSizeHint(self) -> QSize:
        return QSize(0, self.fontMetrics().height())

    def paintEvent(self, event: QPaintEvent) -> None:
        area = self.contentsRect()
        with QPainter(self) as painter:
            text = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideRight, area.width())
            painter.drawText(area, self.alignment(), text)


@lru_cache(maxsize=32)
def svara_names(raga: Raga, script: Script) -> dict[str, str]:
    """Svaras are stored in Latin letters, and shown in the user's."""
    return {raga.svara_name(semitone): raga.svara_name(semitone, script) for semitone in range(-24, 36)}
