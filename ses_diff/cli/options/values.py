"""Reads the values that options take. Each function raises ValueError with the message for the user."""

from __future__ import annotations

from ses_diff.renderers import FORMATS
from ses_diff.shape.lines.hunks import ALL_CONTEXT


def context_lines(text: str) -> int:
    if text == "all":
        return ALL_CONTEXT
    if not text.isdecimal():
        raise ValueError(f"{text!r} is neither a number of lines nor 'all'")
    return min(int(text), ALL_CONTEXT)


def size(text: str) -> int:
    """In bytes.

    >>> size("512"), size("2K"), size("1.5MiB")
    (512, 2048, 1572864)
    """
    bare = text.upper().removesuffix("B").removesuffix("I")
    power = "KMGT".find(bare[-1:]) + 1 if bare else 0
    number = bare[:-1] if power else bare
    if not number.replace(".", "", 1).isdecimal():
        raise ValueError(f"{text!r} is not a size, such as 500M or 4G")
    return int(min(float(number) * 1024.0**power, 1 << 62))


def report_size(text: str) -> int:
    if (limit := size(text)) < 1:
        raise ValueError("a report needs a size above 0")
    return limit


def format_and_path(text: str) -> tuple[str, str]:
    name, _, path = text.partition("=")
    if path in ("", "-"):
        raise ValueError(f"{text!r} is not FORMAT=PATH, such as html=diff.html")
    if name not in FORMATS:
        raise ValueError(f"unknown format {name!r}; choose from {', '.join(FORMATS)}")
    return name, path


def share(text: str) -> str:
    """A decimal from 0 to 1, kept as text because a float would misjudge a tie.

    >>> share("95%"), share("0.5")
    ('0.95', '0.5')
    """
    from decimal import Decimal

    number = text.removesuffix("%")
    if number.replace(".", "", 1).isdecimal():
        fraction = Decimal(number if number == text else f"{number}e-2")
        if fraction <= 1:
            return f"{fraction:f}"
    raise ValueError(f"{text!r} is not a share from 0 to 1, such as 0.95 or 95%")


def percentage(text: str) -> int:
    number = text.removesuffix("%")
    if not number.isdecimal() or not 1 <= int(number) <= 100:
        raise ValueError(f"{text!r} is not a percentage from 1 to 100")
    return int(number)


def git_percentage(text: str) -> int:
    """git reads digits without `%` as a fraction.

    >>> git_percentage("90%"), git_percentage("9"), git_percentage("05"), git_percentage("0.75")
    (90, 90, 5, 75)
    """
    digits = text.removeprefix("0.").removeprefix(".")
    if text.endswith("%"):
        return percentage(text)
    if not digits.isdecimal() or not digits[:2].strip("0"):
        raise ValueError(f"{text!r} is not a similarity, such as 90%")
    return int(digits.ljust(2, "0")[:2])


def status_letters(text: str) -> str:
    if not text.strip("*") or text.upper().strip("ABCDMRTUX*"):
        raise ValueError(f"{text!r} is not a set of git's status letters, such as AM, or d for all but D")
    return text


def stat_width(text: str) -> int:
    if not text.isdecimal() or not 1 <= int(text) <= 10000:
        raise ValueError(f"{text!r} is not a width; --stat=N takes one number, such as 100")
    return int(text)
