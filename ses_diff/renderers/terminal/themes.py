"""The colours of each role. A style is attributes, a colour, and `on` a background.

A colour is a name, `color(N)` or `#rrggbb`. A tint, `#rrggbb/15`, is 15% of a colour over the terminal's own
background.
"""

from __future__ import annotations

# One style, or one each for true colour, 256 colours and 16.
Style = str | tuple[str, str, str]
Theme = dict[str, Style]

# The terminal's own named colours suit its background, whichever that is. Where this theme sets a
# background, it sets the text's colour too.
PLAIN: Theme = {
    "file": "bold",
    "commit": "bold reverse",
    "title": "bold",
    "title rule": "",
    "range": "cyan",
    "heading": "italic",
    "note": "yellow",
    "faint": ("#808080", "color(244)", "dim"),
    "removed": "red",
    "added": "green",
    "removed count": "red",
    "added count": "green",
    "removed sign": "red",
    "added sign": "green",
    "removed word": ("#ffffff on #b3262e", "color(231) on color(124)", "reverse red"),
    "added word": ("#ffffff on #1c7c3a", "color(231) on color(28)", "reverse green"),
    "removed whole": "bold red",
    "added whole": "bold green",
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
    "operator": "magenta",
}


def _changed_lines(
    role: str, text: str, sign: str, hue: str, shares: tuple[int, ...], numbers: tuple[int, ...], name: str
) -> Theme:
    """The styles of one kind of changed line.

    `shares` are the percentages of `hue` behind the line, behind a line that is changed as a whole, and
    behind a changed word. `numbers` are, among the 256 colours, those three and the sign's. With 16 colours
    there are no pale backgrounds, so the text takes the colour `name`.
    """
    line, whole, word = (f"on {hue}/{share}" for share in shares)
    line_256, whole_256, word_256 = (f"on color({number})" for number in numbers[:3])
    strong = "#ffffff" if text == _PALE else "#000000"
    bold = "bold " * (whole_256 == line_256)  # The 256 colours have few tints.
    return {
        role: (f"{text} {line}", f"{text} {line_256}", name),
        f"{role} sign": (f"{sign} {line}", f"color({numbers[3]}) {line_256}", name),
        f"{role} count": (sign, f"color({numbers[3]})", name),
        f"{role} whole": (f"{text} {whole}", f"{bold}{text} {whole_256}", f"bold {name}"),
        f"{role} word": (f"{strong} {word}", f"color(16) {word_256}", f"reverse {name}"),
    }


# The backgrounds for which tints are mixed where the terminal has not told its own.
USUAL_DARK, USUAL_LIGHT = (22, 24, 29), (255, 255, 255)
_PALE, _INK = "#e4e4e4", "#24292f"

DARK: Theme = PLAIN | {
    "commit": ("bold #16181d on #e5c07b", "bold color(16) on color(180)", "bold reverse"),
    "title": ("bold #8cc2ff", "bold color(111)", "bold"),
    "title rule": ("#5a8fd0", "color(68)", ""),
    "heading": ("italic #9db4d0", "italic color(110)", "italic"),
    "note": ("#e5c07b", "color(180)", "yellow"),
    "faint": ("#7d8590", "color(244)", "dim"),
    **_changed_lines("removed", _PALE, "#ff8088", "#f03040", (17, 29, 58), (52, 52, 210, 210), "bright_red"),
    **_changed_lines("added", _PALE, "#62d884", "#10b040", (15, 26, 54), (22, 22, 77, 120), "bright_green"),
    **_changed_lines(
        "moved away", _PALE, "#d2a0ff", "#a050f0", (18, 30, 60), (53, 53, 91, 183), "bright_magenta"
    ),
    **_changed_lines(
        "moved here", _PALE, "#7cb8ff", "#2080f0", (18, 30, 60), (17, 17, 25, 117), "bright_cyan"
    ),
    "keyword": ("#dda6f7", "color(219)", "magenta"),
    "string": ("#e8cb8b", "color(222)", "yellow"),
    "number": ("#f5a97f", "color(216)", "cyan"),
    "comment": ("#a3abb8", "color(250)", "dim"),
    "function": ("#82bdff", "color(153)", "bright_blue"),
    "type": ("#72d3dc", "color(123)", "cyan"),
    "operator": ("#dda6f7", "color(219)", "magenta"),
    "variable": ("#ffb3c1", "color(224)", ""),
}

LIGHT: Theme = PLAIN | {
    "commit": ("bold #ffffff on #3d5a80", "bold color(231) on color(24)", "bold reverse"),
    "title": ("bold #0a50c2", "bold color(25)", "bold"),
    "title rule": ("#3b78d0", "color(25)", ""),
    "heading": ("italic #3d5a80", "italic color(24)", "italic"),
    "range": ("#0b6e7c", "color(24)", "blue"),
    "note": ("#8a5a00", "color(94)", "magenta"),
    "faint": ("#6e7781", "color(243)", "dim"),
    **_changed_lines("removed", _INK, "#b3141f", "#ff3028", (12, 21, 40), (224, 224, 217, 124), "red"),
    **_changed_lines("added", _INK, "#11662b", "#10d838", (15, 27, 50), (194, 157, 120, 22), "green"),
    **_changed_lines("moved away", _INK, "#7a35c2", "#a040ff", (11, 19, 36), (225, 225, 183, 91), "magenta"),
    **_changed_lines("moved here", _INK, "#0a56b5", "#1088ff", (12, 20, 38), (189, 189, 117, 25), "blue"),
    "keyword": ("#8c28a8", "color(90)", "magenta"),
    "string": ("#7a5200", "color(58)", "yellow"),
    "number": ("#a03a08", "color(124)", "cyan"),
    "comment": ("#57606a", "color(240)", "dim"),
    "function": ("#0a50c2", "color(25)", "blue"),
    "type": ("#06626c", "color(23)", "cyan"),
    "operator": ("#8c28a8", "color(90)", "magenta"),
    "variable": ("#9c1f55", "color(89)", ""),
}

# Orange and blue differ for every common kind of colour blindness. Moves differ by shape, not hue.
_ORANGE, _BLUE = ("#c86400", "color(166)", "yellow"), ("#2b7fe0", "color(32)", "bright_blue")
COLORBLIND: Theme = PLAIN | {
    "range": "bold",
    "note": "bold",
    "removed": _ORANGE,
    "added": _BLUE,
    "removed count": _ORANGE,
    "added count": _BLUE,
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
    "removed whole": ("bold #c86400", "bold color(166)", "bold yellow"),
    "added whole": ("bold #2b7fe0", "bold color(32)", "bold bright_blue"),
}

# On a known background, moved lines are grey, and their signs keep the orange and the blue.
COLORBLIND_DARK: Theme = DARK | {
    **_changed_lines("removed", _PALE, "#ffb454", "#e87800", (17, 26, 56), (52, 52, 215, 215), "yellow"),
    **_changed_lines("added", _PALE, "#7cb8ff", "#1878ff", (21, 34, 66), (17, 18, 75, 117), "bright_blue"),
    **_changed_lines("moved away", _PALE, "#ffb454", "#909090", (16, 26, 55), (236, 237, 241, 215), "yellow"),
    **_changed_lines("moved here", _PALE, "#7cb8ff", "#909090", (16, 26, 55), (236, 237, 241, 117), "blue"),
}
COLORBLIND_LIGHT: Theme = LIGHT | {
    **_changed_lines("removed", _INK, "#9a4a00", "#ff9000", (16, 27, 55), (223, 223, 215, 94), "yellow"),
    **_changed_lines("added", _INK, "#0a56b5", "#1088ff", (13, 22, 42), (189, 153, 117, 25), "blue"),
    **_changed_lines("moved away", _INK, "#9a4a00", "#707070", (12, 20, 40), (254, 253, 250, 94), "yellow"),
    **_changed_lines("moved here", _INK, "#0a56b5", "#707070", (12, 20, 40), (254, 253, 250, 25), "blue"),
}
