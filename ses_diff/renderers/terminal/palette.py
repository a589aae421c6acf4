"""Picks the theme that a view uses, and gives its escape sequences at a colour depth."""

from __future__ import annotations

from functools import cache

from ses_diff.renderers.terminal.themes import BY_NAME, DARK, DEFAULT, Style
from ses_diff.renderers.view import TRUE_COLOR, View

_ATTRIBUTES = {"bold": "1", "dim": "2", "italic": "3", "reverse": "7"}
_DEPTHS = (TRUE_COLOR, 256, 16)


class Palette(dict[str, str]):
    """Maps a role to its SGR parameters, which are empty without colour."""

    def __init__(self, view: View) -> None:
        self._colors, self._theme = view.colors, BY_NAME[view.theme]
        self.encoding = view.encoding  # Of the output that is painted.
        # Syntax colours replace the red and green of changed text, so changes need a background instead.
        # The dark theme sets the text's colour with each background, and so is legible on any terminal.
        self._kept_theme = self._theme
        if view.syntax and self._theme is DEFAULT and view.colors > 16:
            self._theme = DARK

    def __missing__(self, role: str) -> str:
        self[role] = _sgr_parameters(self._theme.get(role, ""), self._colors)
        return self[role]

    def paint(self, text: str, role: str) -> str:
        return styled(text, self[role])

    def has_background(self, role: str) -> bool:
        return "48;" in self[role] and " on " in str(self._theme[role])

    def syntax(self, kind: str, role: str) -> str:
        """The style of a kind of syntax in a line. A changed line with no background stays red or green."""
        if role == "kept":
            return _sgr_parameters(
                (self._kept_theme if self._colors > 16 else DEFAULT).get(kind, ""), self._colors
            )
        return f"{self[role]};{self[kind]}" if self[kind] and self.has_background(role) else self[role]


def styled(text: str, parameters: str) -> str:
    return f"\x1b[{parameters}m{text}\x1b[0m" if parameters and text else text


@cache
def _sgr_parameters(style: Style, colors: int) -> str:
    """A style as the numbers in an escape sequence: "bold red" is "1;31"."""
    if not colors:
        return ""
    from rich.color import Color, ColorSystem

    depth = _DEPTHS.index(colors)
    system = (ColorSystem.TRUECOLOR, ColorSystem.EIGHT_BIT, ColorSystem.STANDARD)[depth]
    codes: list[str] = []
    foreground = True
    for word in (style if isinstance(style, str) else style[depth]).split():
        if word == "on":
            foreground = False
        elif word in _ATTRIBUTES:
            codes.append(_ATTRIBUTES[word])
        else:
            codes += Color.parse(word).downgrade(system).get_ansi_codes(foreground)
    return ";".join(codes)
