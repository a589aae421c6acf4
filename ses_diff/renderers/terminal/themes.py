"""The colours of each role. A style is attributes, a colour, and `on` a background."""

from __future__ import annotations

# One style, or one each for true colour, 256 colours and 16.
Style = str | tuple[str, str, str]
Theme = dict[str, Style]

# The terminal's own named colours suit its background, whichever that is. Where this theme sets a
# background, it sets the text's colour too.
DEFAULT: Theme = {
    "file": "bold",
    "range": "cyan",
    "heading": "italic",
    "note": "yellow",
    "faint": ("#808080", "color(244)", "dim"),
    "removed": "red",
    "added": "green",
    "removed sign": "red",
    "added sign": "green",
    "removed word": ("#ffffff on #b3262e", "color(231) on color(124)", "reverse red"),
    "added word": ("#ffffff on #1c7c3a", "color(231) on color(28)", "reverse green"),
    "moved away": "magenta",
    "moved here": "cyan",
    "moved away sign": "magenta",
    "moved here sign": "cyan",
    "keyword": "magenta",
    "string": "yellow",
    "number": "cyan",
    "comment": ("#808080", "color(244)", "dim"),
    "function": "blue",
    "type": "cyan",
}

# With 16 colours there are no pale backgrounds, so the other themes fall back on coloured text.
DARK: Theme = DEFAULT | {
    "removed": ("#e6e1e1 on #3d1a1f", "color(254) on color(52)", "bright_red"),
    "added": ("#dfe6e0 on #12301e", "color(254) on color(22)", "bright_green"),
    "removed sign": ("#ff8088 on #3d1a1f", "color(210) on color(52)", "bright_red"),
    "added sign": ("#62d884 on #12301e", "color(120) on color(22)", "bright_green"),
    "removed word": ("#ffffff on #962b35", "color(231) on color(124)", "reverse bright_red"),
    "added word": ("#ffffff on #1f7339", "color(231) on color(28)", "reverse bright_green"),
    "moved away": ("#e4e0e8 on #31203f", "color(254) on color(53)", "bright_magenta"),
    "moved here": ("#dfe3ea on #162c45", "color(254) on color(17)", "bright_cyan"),
    "moved away sign": ("#d2a0ff on #31203f", "color(183) on color(53)", "bright_magenta"),
    "moved here sign": ("#7cb8ff on #162c45", "color(117) on color(17)", "bright_cyan"),
    "keyword": "#d9a0f5",
    "string": "#e8cb8b",
    "number": "#f5a97f",
    "comment": "#98a0ad",
    "function": "#82bdff",
    "type": "#72d3dc",
}

LIGHT: Theme = DEFAULT | {
    "range": ("#0b6e7c", "color(24)", "blue"),
    "note": ("#8a5a00", "color(94)", "magenta"),
    "faint": ("#6e7781", "color(243)", "dim"),
    "removed": ("#24292f on #ffebe9", "color(235) on color(224)", "red"),
    "added": ("#24292f on #e3fbe8", "color(235) on color(194)", "green"),
    "removed sign": ("#b3141f on #ffebe9", "color(124) on color(224)", "red"),
    "added sign": ("#11662b on #e3fbe8", "color(22) on color(194)", "green"),
    "removed word": ("#1b1f24 on #ffb3b0", "color(16) on color(217)", "reverse red"),
    "added word": ("#1b1f24 on #96e8ac", "color(16) on color(120)", "reverse green"),
    "moved away": ("#24292f on #f5ebff", "color(235) on color(225)", "magenta"),
    "moved here": ("#24292f on #e2f1ff", "color(235) on color(189)", "blue"),
    "moved away sign": ("#7a35c2 on #f5ebff", "color(91) on color(225)", "magenta"),
    "moved here sign": ("#0a56b5 on #e2f1ff", "color(25) on color(189)", "blue"),
    "keyword": "#8c28a8",
    "string": "#7a5200",
    "number": "#a8400a",
    "comment": "#606a75",
    "function": "#0a50c2",
    "type": "#066a75",
}

# Orange and blue differ for every common kind of colour blindness. Moves differ by shape, not hue.
_ORANGE, _BLUE = ("#c86400", "color(166)", "yellow"), ("#2b7fe0", "color(32)", "bright_blue")
COLORBLIND: Theme = DEFAULT | {
    "range": "bold",
    "note": "bold",
    "removed": _ORANGE,
    "added": _BLUE,
    "removed sign": _ORANGE,
    "added sign": _BLUE,
    "removed word": ("#000000 on #ffb454", "color(16) on color(215)", "reverse yellow"),
    "added word": ("#ffffff on #1259b3", "color(231) on color(25)", "reverse bright_blue"),
    "moved away": ("italic #9c7a54", "italic color(137)", "italic yellow"),
    "moved here": ("italic #6486ab", "italic color(67)", "italic bright_blue"),
    "moved away sign": _ORANGE,
    "moved here sign": _BLUE,
    "string": "",
    "function": "bold",
}

BY_NAME = {"default": DEFAULT, "dark": DARK, "light": LIGHT, "colorblind": COLORBLIND}
