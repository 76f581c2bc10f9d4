"""Light and dark colours, and symbols drawn in them. The main hues are Okabe and Ito's, for colour-blind eyes."""

import tomllib
from dataclasses import dataclass
from enum import IntEnum
from functools import cache

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QIcon, QPainter, QPalette, QPixmap
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QApplication

from ragastudio.resources import resource_path


class Shade(IntEnum):
    """What a stretch is highlighted for on the timeline. Each has a place of its own in `Colours.series`."""

    MATCHES = 3
    INTONATION = 5
    MOTIFS = 6
    CORRECTIONS = 7
    LEANING = 8
    STATES = 9


@dataclass(frozen=True)
class Colours:
    """On the timeline `accent` is the selection, `mark` a person's and `proposal` the machine's. Charts, which have
    their own legends, count through `series`."""

    window: str
    paper: str
    text: str
    muted: str
    line: str
    strong_line: str
    contour: str
    accent: str
    mark: str
    proposal: str
    cursor: str
    series: tuple[str, ...]


LIGHT = Colours(
    window="#f2f1ee", paper="#ffffff", text="#1d232a", muted="#626b75", line="#dcdee1", strong_line="#98a1ab",
    contour="#14406b", accent="#0072b2", mark="#008a65", proposal="#c77c00", cursor="#d55e00",
    series=("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#6f42c1", "#4a4a4a", "#8c510a",
            "#7d8a00"),
)  # fmt: skip
DARK = Colours(
    window="#22262c", paper="#15181c", text="#e6e9ed", muted="#9aa4af", line="#343a42", strong_line="#66717d",
    contour="#cfe8ff", accent="#56b4e9", mark="#2fc79b", proposal="#f0b23c", cursor="#ff8247",
    series=("#56b4e9", "#ff8247", "#2fc79b", "#e394c0", "#f0e442", "#a5f0f5", "#a98bff", "#c4c4c4", "#c2996b",
            "#c3d14a"),
)  # fmt: skip


@cache
def colours() -> Colours:
    """Those now in use. Ask when painting: every widget is repainted when the theme changes."""
    return DARK if QApplication.palette().window().color().lightness() < 128 else LIGHT


def tint(colour: str, opacity: float) -> QColor:
    tinted = QColor(colour)
    tinted.setAlphaF(opacity)
    return tinted


def apply_theme(name: str) -> None:
    """`name` is light, dark or system."""
    system_is_dark = QApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
    chosen = DARK if name == "dark" or (name == "system" and system_is_dark) else LIGHT
    role = QPalette.ColorRole
    palette = QPalette(QColor(chosen.window), QColor(chosen.window))
    for colour, roles in (
        (chosen.paper, (role.Base, role.ToolTipBase, role.HighlightedText)),
        (chosen.window, (role.AlternateBase,)),
        (chosen.text, (role.Text, role.WindowText, role.ButtonText, role.ToolTipText)),
        (chosen.muted, (role.PlaceholderText,)),
        (chosen.accent, (role.Highlight, role.Link, role.Accent)),
        (chosen.line, (role.Mid,)),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    for each in (role.Text, role.WindowText, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor(chosen.strong_line))
    if not running_application().styleSheet():
        QApplication.setStyle("Fusion")
    if palette != QApplication.palette() or not running_application().styleSheet():
        colours.cache_clear()
        QApplication.setPalette(palette)
        running_application().setStyleSheet(_style_sheet(chosen))


def running_application() -> QApplication:
    application = QApplication.instance()
    assert isinstance(application, QApplication)
    return application


def _style_sheet(chosen: Colours) -> str:
    """Fusion draws a switch that is on, and an empty check box, too faintly to see on a dark window."""
    return f"""
        QToolBar QToolButton:checked {{ background: {tint(chosen.accent, 0.25).name(QColor.NameFormat.HexArgb)};
            border: 1px solid {chosen.accent}; border-radius: 3px; padding: 2px; }}
        QCheckBox::indicator:unchecked, QAbstractItemView::indicator:unchecked {{
            border: 1px solid {chosen.strong_line}; background: {chosen.paper}; }}
        QRadioButton::indicator:unchecked {{
            border: 1px solid {chosen.strong_line}; border-radius: 7px; background: {chosen.paper}; }}
        Field {{ background: transparent; border: 1px solid transparent; border-bottom: 1px dotted {chosen.strong_line};
            padding: 1px 2px; }}
        Field:focus {{ background: {chosen.paper}; border: 1px solid {chosen.accent}; border-radius: 2px; }}
        #notice {{ background: rgba(230, 159, 0, 22%); border-bottom: 1px solid #e69f00; }}
        #tour {{ background: rgba(86, 180, 233, 22%); border-radius: 4px; margin: 4px 2px 0 0; }}
        #drop-zone {{ border: 2px dashed {chosen.strong_line}; border-radius: 12px; }}
    """


@cache
def icon(name: str) -> QIcon:
    """A symbol of resources/icons/symbols.toml, in a grey that reads on both themes."""
    svg = (
        '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 24 24"><g fill="none" stroke="FILL" stroke-width="2"'
        f' stroke-linecap="round" stroke-linejoin="round">{_symbols()[name]}</g></svg>'
    )
    renderer, result = QSvgRenderer(svg.replace("FILL", "#74808d").encode()), QIcon()
    for size in (16, 20, 32, 40, 64):
        pixmap = QPixmap(size, size)
        pixmap.fill(Qt.GlobalColor.transparent)
        with QPainter(pixmap) as painter:
            renderer.render(painter, QRectF(0, 0, size, size))
        result.addPixmap(pixmap)
    return result


def application_icon() -> QIcon:
    return QIcon(str(resource_path("icons/ragastudio.svg")))


@cache
def _symbols() -> dict[str, str]:
    return tomllib.loads(resource_path("icons/symbols.toml").read_text(encoding="utf-8"))
