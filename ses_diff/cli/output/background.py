"""Finds the terminal's background colour, by asking the terminal or from COLORFGBG.

The question is OSC 10 and 11, for the colours, and then DA1, which every terminal answers. Answers come in
order, so DA1's ends the wait even where the colours are not supported.
"""

from __future__ import annotations

import os
import re
import select
import sys
import time
from contextlib import ExitStack, suppress
from typing import Any

from ses_diff import exit_hooks
from ses_diff.cli import signals
from ses_diff.renderers.view import Background, Rgb

if sys.platform != "win32":
    import fcntl
    import termios

_QUESTION = b"\x1b]10;?\x1b\\\x1b]11;?\x1b\\\x1b[c"
_COLOR = rb"\x1b\](1[01]);rgba?:([0-9a-fA-F]{1,4})/([0-9a-fA-F]{1,4})/([0-9a-fA-F]{1,4})"
_LAST_ANSWER = rb"\x1b\[\?[0-9;]*c"
_ANY_ANSWER = rb"\x1b\][^\x07\x1b]*(?:\x07|\x1b\\?)?|\x1b\[\?[0-9;]*c?"
# Seconds that the output waits for the answer. Only a terminal that is slow or never answers costs this much.
_TIMEOUT, _REMOTE_TIMEOUT = 0.5, 1.5
_LATE_FACTOR = 4  # After this many times as long, a terminal is taken never to answer.

_question_open = ExitStack()  # Holds the terminal, with echo off, until its answer has been read.


def ask_background() -> Background | None:
    """Call it only once input has come: until then, the program that makes it may ask for a password."""
    if sys.platform == "win32" or not _can_answer():
        return None
    received = bytearray()
    with suppress(OSError, termios.error):
        if _ask(received) and not _is_answered(received):
            return None  # The output goes ahead, while the question stays open.
    discard_late_answer()
    return _parse_answer(bytes(received))


def discard_late_answer() -> None:
    """Reads what is left of the answer, which a pager or the shell would otherwise take for keys."""
    with suppress(OSError):
        _question_open.close()


exit_hooks.register(discard_late_answer)


def background_from_variable() -> Background | None:
    """COLORFGBG ends with the background's number among the 16 colours."""
    number = os.environ.get("COLORFGBG", "").rpartition(";")[2]
    if number not in map(str, range(16)):
        return None
    return Background(light=int(number) == 7 or int(number) > 8)


def _can_answer() -> bool:
    """GNU screen passes the question on and the answers back out of order. tmux may go by screen's name."""
    term = os.environ.get("TERM", "dumb")
    is_screen = "STY" in os.environ or (term.startswith("screen") and "TMUX" not in os.environ)
    return not is_screen and not term.startswith(("dumb", "Eterm", "linux"))


def _parse_answer(answer: bytes) -> Background | None:
    r"""
    >>> _parse_answer(b"\x1b]10;rgb:65/7b/83\x07\x1b]11;rgb:fdfd/f6f6/e3e3\x1b\\\x1b[?62c")
    Background(light=True, rgb=(253, 246, 227))
    """
    colors: dict[bytes, Rgb] = {}
    for code, *digits in re.findall(_COLOR, answer):
        red, green, blue = (round(255 * int(each, 16) / (16 ** len(each) - 1)) for each in digits)
        colors[code] = red, green, blue
    if (back := colors.get(b"11")) is None:
        return None
    text = colors.get(b"10", back)
    return Background(_brightness(back) > (128 if text == back else _brightness(text)), back)


def _brightness(color: Rgb) -> float:
    return 0.299 * color[0] + 0.587 * color[1] + 0.114 * color[2]


def _ask(received: bytearray) -> bool:
    """Asks the terminal on standard output or error, and waits briefly. False if it is not ours to ask."""
    screen = 1 if os.isatty(1) else 2
    if os.tcgetpgrp(screen) != os.getpgrp():  # A background job would be stopped, or take the shell's keys.
        return False
    if not os.get_terminal_size(screen).columns:  # No window is there to answer, as under `docker run -t`.
        return False
    name = os.ttyname(screen)
    terminal = os.open(name if os.access(name, os.R_OK) else "/dev/tty", os.O_RDWR | os.O_NOCTTY)
    _question_open.callback(os.close, terminal)
    # Of two that ask at once, as under make -j, one would save the other's modes and restore them last.
    if not _lock(terminal):
        return False
    modes, quiet = termios.tcgetattr(terminal), termios.tcgetattr(terminal)
    if not modes[3] & termios.ECHO:  # Another program is reading the terminal, perhaps for a password.
        return False
    quiet[3] &= ~(termios.ICANON | termios.ECHO)
    quiet[6][termios.VMIN], quiet[6][termios.VTIME] = 0, 0
    _question_open.callback(_restore, terminal, modes, received)
    termios.tcsetattr(terminal, termios.TCSANOW, quiet)
    if select.select([terminal], [], [], 0)[0]:  # Keys typed ahead lie before any answer. They stay.
        return False
    os.write(terminal, _QUESTION)
    asked = time.monotonic()
    timeout = _REMOTE_TIMEOUT if "SSH_CONNECTION" in os.environ else _TIMEOUT
    _question_open.callback(_read_answer, terminal, received, asked + _LATE_FACTOR * timeout)
    _read_answer(terminal, received, asked + timeout)
    if b"\x1b" in received:  # An answer that has begun is worth a longer wait.
        _read_answer(terminal, received, asked + 3 * timeout)
    return True


def _lock(terminal: int) -> bool:
    """False if another process holds the lock. Some systems cannot lock a terminal at all."""
    try:
        fcntl.flock(terminal, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        return not isinstance(error, BlockingIOError)
    return True


def _restore(terminal: int, modes: list[Any], received: bytearray) -> None:
    """Keys typed during the wait go back, where the system allows it."""
    with suppress(OSError, termios.error):
        termios.tcsetattr(terminal, termios.TCSANOW, modes)
        for key in re.sub(_ANY_ANSWER, b"", received):
            fcntl.ioctl(terminal, termios.TIOCSTI, bytes([key]))


def _is_answered(received: bytearray) -> bool:
    return received.endswith(b"c") and re.search(_LAST_ANSWER, received) is not None


def _read_answer(terminal: int, received: bytearray, deadline: float) -> None:
    """Reads a byte at a time, to leave the keys that follow the answer."""
    # While the command ends, Ctrl-C raises nothing, so it is looked for ten times a second.
    while not _is_answered(received) and not signals.received:
        if select.select([terminal], [], [], 0.1)[0]:
            if not (byte := os.read(terminal, 1)):
                return
            received += byte
        elif time.monotonic() > deadline:
            return
