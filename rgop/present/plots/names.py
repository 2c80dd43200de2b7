"""Users' names in a plot: never mathematics, never too long, never a missing glyph."""

from __future__ import annotations

from functools import cache

from matplotlib import font_manager, rcParams
from matplotlib.text import Text

from rgop._base.text import printable, text_width

_LONGEST = 26


def shortened(name: object, longest: int = _LONGEST) -> str:
    """Cut in the middle, since the names of funds often differ only at the end."""
    text = printable(str(name))
    if text_width(text) <= longest:
        return text
    candidates = (f"{text[: 2 * kept]}…{text[-kept:]}" for kept in range(longest // 3, 0, -1))
    return next(short for short in candidates if text_width(short) <= longest)


def show_name(text: Text, name: object, longest: int = _LONGEST) -> str:
    """Put `name` in `text`, and return it as shown."""
    shown, families = shortened(name, longest), list(text.get_fontfamily())
    # Where an SVG keeps its text, the viewer finds the fonts.
    if rcParams["svg.fonttype"] != "none":
        own = font_manager.findfont(text.get_fontproperties())
        for character in sorted(set(shown)):
            if _draws(own, character):
                continue
            if family := _family_that_draws(character):
                families.append(family)
            else:
                shown = shown.replace(character, character.encode("unicode_escape").decode())
    text.set(text=shown, fontfamily=list(dict.fromkeys(families)), parse_math=False, usetex=False)
    return shown


def _draws(font: str, character: str) -> bool:
    return bool(font_manager.get_font(font).get_char_index(ord(character)))


@cache
def _family_that_draws(character: str) -> str | None:
    for font in sorted(font_manager.fontManager.ttflist, key=lambda font: font.name):
        # Last Resort has a placeholder for every character.
        is_plain = (font.style, font.weight) == ("normal", 400) and "Last Resort" not in font.name
        try:
            if is_plain and _draws(font.fname, character):
                return font.name
        except (OSError, RuntimeError):  # removed or damaged since matplotlib listed it
            continue
    return None
