"""Photograph a command's real output: run it on a pseudo-terminal, and draw the cells.

The README's picture, from fixtures/examples, and that of docs/views.md:

    python ../../docs/screenshot.py ../../docs/terminal.png "ses-diff old.py new.py" --columns 120
    python docs/screenshot.py docs/side-by-side.png "ses-diff -y fixtures/old.py fixtures/new.py" \\
        --columns 150

It needs the DejaVu Sans Mono fonts.
"""

import argparse
import fcntl
import os
import re
import subprocess
import termios
from contextlib import suppress
from functools import cache

import pyte
from PIL import Image, ImageDraw, ImageFont

NAMES = ["default", "black", "red", "green", "brown", "blue", "magenta", "cyan", "white"]
SCHEMES = {
    "dark": ("16181d", "d4d7dd 000000 f0686b 6fcf7f e5c07b 61afef c678dd 56b6c2 dcdfe4"),
    "light": ("ffffff", "24292f 000000 c91b24 11772d 8a6500 0451c5 a626a4 0b7c8c bbbbbb"),
    "solarized-dark": ("002b36", "839496 073642 dc322f 859900 b58900 268bd2 d33682 2aa198 eee8d5"),
    "solarized-light": ("fdf6e3", "657b83 073642 dc322f 859900 b58900 268bd2 d33682 2aa198 eee8d5"),
}
DEPTHS = {"true": ("xterm-256color", "truecolor"), "256": ("xterm-256color", ""), "16": ("xterm", "")}
QUESTION = re.compile(rb"\x1b\](1[01]);\?(?:\x07|\x1b\\)|\x1b\[c")
CELL_WIDTH, CELL_HEIGHT, MARGIN = 9, 19, 12


def screen_of(command, columns, scheme, depth="true", most_rows=500):
    """What a terminal shows after `command`. The terminal tells its colours when it is asked."""
    ours, theirs = os.openpty()
    termios.tcsetwinsize(theirs, (most_rows, columns))
    term, colorterm = DEPTHS[depth]
    environment = {**os.environ, "TERM": term, "COLORTERM": colorterm, "PAGER": "cat", "GIT_PAGER": "cat"}
    output = b""
    with subprocess.Popen(
        command,
        shell=True,
        stdin=theirs,
        stdout=theirs,
        stderr=theirs,
        env=environment,
        start_new_session=True,
        preexec_fn=lambda: fcntl.ioctl(0, termios.TIOCSCTTY, 0),
    ):
        os.close(theirs)
        with suppress(OSError):  # Linux reports the end of a terminal as an error.
            while data := os.read(ours, 65536):
                os.write(ours, b"".join(_answer(code, scheme) for code in QUESTION.findall(data)))
                output += QUESTION.sub(b"", data)
    os.close(ours)
    lines = output.splitlines(keepends=True)[:most_rows]
    screen = pyte.Screen(columns, len(lines) + len(b"".join(lines)) // columns + 1)
    pyte.ByteStream(screen).feed(b"".join(lines))
    return screen


def _answer(code, scheme):
    if not code:
        return b"\x1b[?62c"
    color = SCHEMES[scheme][code == b"10"]
    return b"\x1b]%s;rgb:%s\x1b\\" % (code, "/".join(color[k : k + 2] * 2 for k in (0, 2, 4)).encode())


def picture_of(screen, scheme, most_rows=500, scale=1):
    background, names = SCHEMES[scheme]
    colors = dict(zip(NAMES, names.split(), strict=True))
    rows, width, height = min(screen.cursor.y, most_rows), CELL_WIDTH * scale, CELL_HEIGHT * scale
    margin = MARGIN * scale
    size = screen.columns * width + 2 * margin, rows * height + 2 * margin
    picture = Image.new("RGB", size, f"#{background}")
    for y in range(rows):
        for x, char in sorted(screen.buffer[y].items(), reverse=True):  # A wide glyph covers the next cell.
            front = colors.get(char.fg.removeprefix("bright"), char.fg)
            back = background if char.bg == "default" else colors.get(char.bg.removeprefix("bright"), char.bg)
            front, back = (back, front) if char.reverse else (front, back)
            left, top = margin + x * width, margin + y * height
            picture.paste(f"#{back}", (left, top, left + width, top + height))
            if char.data.strip():
                picture.paste(f"#{front}", (left, top), _glyph(char.data, char.bold, char.italics, scale))
    return picture


@cache
def _glyph(text, bold, italic, scale):
    mask = Image.new("L", (2 * CELL_WIDTH * scale, CELL_HEIGHT * scale))
    ImageDraw.Draw(mask).text((0, 0), text, fill=255, font=_font(bold, italic, scale))
    return mask


@cache
def _font(bold, italic, scale):
    style = "Bold" * bold + "Oblique" * italic
    try:
        return ImageFont.truetype(f"DejaVuSansMono{style and '-'}{style}.ttf", 15 * scale)
    except OSError:  # Debian packages the oblique fonts apart.
        if not italic:
            raise
        return _font(bold, False, scale)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("picture")
    parser.add_argument("command")
    parser.add_argument("--columns", type=int, default=130)
    parser.add_argument("--scheme", choices=SCHEMES, default="dark")
    parser.add_argument("--depth", choices=DEPTHS, default="true")
    arguments = parser.parse_args()
    screen = screen_of(arguments.command, arguments.columns, arguments.scheme, arguments.depth)
    picture_of(screen, arguments.scheme, scale=2).save(arguments.picture, optimize=True)


if __name__ == "__main__":
    main()
