"""Lettering for figures: users' text drawn as it is written, in any Indian script that has a font installed."""

import textwrap
from functools import cache

from matplotlib import font_manager
from matplotlib.backend_bases import RendererBase
from matplotlib.figure import Figure
from matplotlib.text import Text

_INDIAN_SCRIPTS = ("Devanagari", "Tamil", "Telugu", "Kannada", "Malayalam", "Bengali", "Gujarati", "Gurmukhi")
_FONTS = (
    "DejaVu Sans",
    *(f"Noto Sans {script}" for script in _INDIAN_SCRIPTS),
    *(f"{script} Sangam MN" for script in _INDIAN_SCRIPTS),  # macOS
    "Nirmala UI",  # Windows
)
_CAPTION_SHARE = 0.97  # Of the figure's width.


class PlainTextFigure(Figure):
    """Draws each text as it is written, `$` included, in whichever installed font has its letters."""

    _caption: Text | None = None
    _paragraphs: tuple[str, ...] = ()

    def add_caption(self, words: str) -> None:
        """It is wrapped whenever it is drawn, since a window gives a figure another width than it was made with."""
        self._paragraphs = (*(self._paragraphs or self.get_supxlabel().splitlines()), " ".join(words.splitlines()))
        self._caption = self.supxlabel("\n".join(self._paragraphs), fontsize=9)

    def draw(self, renderer: RendererBase) -> None:
        for text in self.findobj(Text):
            text.set_parse_math(False)
            text.set_fontfamily(_installed_fonts())
        if self._caption is not None:
            font, room = self._caption.get_fontproperties(), _CAPTION_SHARE * self.bbox.width
            self._caption.set_text("\n".join(_wrapped(words, font, room, renderer) for words in self._paragraphs))
        super().draw(renderer)


def _wrapped(words: str, font: font_manager.FontProperties, room: float, renderer: RendererBase) -> str:
    """matplotlib's own wrapping leaves no margin, and does not break a long name."""
    letters = len(words)
    while True:
        lines = textwrap.wrap(words, max(letters, 1))
        widest = max((renderer.get_text_width_height_descent(line, font, False)[0] for line in lines), default=0)
        if widest <= room or letters <= 1:
            return "\n".join(lines)
        letters = int(max(map(len, lines)) * room / widest)


@cache
def _installed_fonts() -> list[str]:
    installed = set(font_manager.get_font_names())
    return [name for name in _FONTS if name in installed]
