"""Asks chardet for the code page of bytes that are not UTF-8.

chardet takes all code pages to be equally likely, and so reads the `naïve` in an English file as Latvian.
The pages in wide use therefore get a head start, which fades as the evidence grows.
benchmarks/accuracy/code_pages.py measures any change to the numbers.
"""

from __future__ import annotations

import re
from io import BytesIO
from itertools import islice

import chardet

# The pages that may be guessed, and what is added to chardet's confidence in each.
_HEAD_START = {
    "cp1252": 0.21,
    **dict.fromkeys(["cp1250", "cp1251", "cp1254"], 0.15),
    **dict.fromkeys(["cp932", "gb18030", "cp949", "big5hkscs", "euc_jis_2004"], 0.15),
    **dict.fromkeys(["cp1253", "cp1255", "cp1256", "cp1257", "cp1258", "cp874", "cp850", "cp866"], 0),
    **dict.fromkeys(
        ["iso8859-2", "iso8859-5", "iso8859-7", "iso8859-13", "koi8-r", "koi8-u", "mac-roman"], 0
    ),
}
_FADING = (1, 1, 8, 27, 64)  # What it is divided by, given 0, 1, 2, 3 or more distinct bytes outside ASCII.
_ENOUGH_FOR_OWN_GUESS, _ENOUGH_FOR_TINY_WORDS = 5, 8  # Distinct bytes outside ASCII.
_SAMPLE_LINES = 200
_SAMPLE_SIZE = 1 << 15
_HEAD_SIZE = 2048  # Bytes in which an encoding may be declared.
_DECLARATION = re.compile(rb"(?im)^.*(?:coding[:=]|<meta.*charset).*\n?")
# Words such as `€`, `à`, `°C` and `m³` mislead chardet: in another page, each is a common word.
_TINY_WORD = re.compile(rb"(?<![@-\xff])(?:[A-Za-z]?[\x80-\xff]|[\x80-\xff][A-Za-z])(?![@-\xff])")
# From 16 bytes outside ASCII on, chardet rules out Japanese that has few kanji. It gets 15 of a short text.
_SHORT_TEXT = re.compile(rb"((?:[\0-\x7f]*+.){15})(?:[\0-\x7f]*+.){1,32}[\0-\x7f]*")


def guess_code_pages(old: bytes, new: bytes) -> tuple[str, str]:
    """One guess serves both files, so that equal bytes read alike, unless they have no word in common."""
    samples = _sample(old), _sample(new)
    old_words, new_words = (_words(sample, "latin-1") for sample in samples)
    if min(map(_evidence, samples)) >= _ENOUGH_FOR_OWN_GUESS and old_words.isdisjoint(new_words):
        return guess_code_page(old), guess_code_page(new)
    page = guess_code_page(b"".join(samples))
    return page, page


def guess_code_page(data: bytes, other_side: bytes = b"") -> str:
    """A page in which `data` has more words of `other_side`, which is UTF-8, beats a likelier one."""
    sample, known = _sample(data), _words(_sample(other_side), "utf-8")
    telling = _TINY_WORD.sub(b"", sample)
    if _evidence(telling) >= _ENOUGH_FOR_TINY_WORDS:
        telling = sample  # Its quotation marks can tell two related pages apart.
    short = _SHORT_TEXT.fullmatch(telling)
    guesses = chardet.detect_all(
        short[1] if short else telling,
        ignore_threshold=True,
        include_encodings=None if _DECLARATION.match(sample) else ["ascii", *_HEAD_START],
        exclude_encodings=["shift_jis_2004"],  # It reads a backslash as ¥, which cp932 does not.
        prefer_superset=True,
        compat_names=False,
    )
    fading = _FADING[min(_evidence(telling), len(_FADING) - 1)]
    scores = dict.fromkeys(_HEAD_START, -1.0)  # For the pages that chardet rules out.
    for guess in reversed(guesses):
        if page := guess["encoding"]:
            scores[page] = guess["confidence"] + _HEAD_START.get(page, 0) / fading
    return max(scores, key=lambda page: (len(known and known & _words(sample, page)), scores[page]))


def _sample(data: bytes) -> bytes:
    """Any line that declares an encoding, and the first lines that are not ASCII.

    Whole, a source file's English outvotes its one Russian comment.
    """
    lines = islice((line for line in BytesIO(data) if not line.isascii()), _SAMPLE_LINES)
    return b"".join([*_DECLARATION.findall(data[:_HEAD_SIZE]), *lines, b"\n"])


def _evidence(sample: bytes) -> int:
    """How many distinct bytes are not ASCII."""
    return sum(byte > 127 for byte in set(sample))


def _words(sample: bytes, encoding: str) -> set[str]:
    """Those that are not ASCII."""
    text = sample[:_SAMPLE_SIZE].decode(encoding, "replace")
    return {word for word in re.findall(r"[A-Za-z\x80-\U0010ffff]+", text) if not word.isascii()}
