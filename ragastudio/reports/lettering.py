"""Lettering for figures: users' text drawn as it is written, in any Indian script that has a font installed."""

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


class PlainTextFigure(Figure):
    """Draws each text as it is written, `$` included, in whichever installed font has its letters."""

    def draw(self, renderer: RendererBase) -> None:
        for text in self.findobj(Text):
            text.set_parse_math(False)
            text.set_fontfamily(_installed_fonts())
        super().draw(renderer)


@cache
def _installed_fonts() -> list[str]:
    installed = set(font_manager.get_font_names())
    return [name for name in _FONTS if name in installed]
