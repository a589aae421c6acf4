"""Asks chardet for the code page of bytes that are not UTF-8. All that is chosen here is its arguments."""

from __future__ import annotations

import re
from io import BytesIO
from itertools import islice

import chardet

WESTERN = ("cp1252",)
COMMON = (*WESTERN, "cp1250", "cp1251", "cp1254", "cp932", "gb18030", "cp949", "big5hkscs", "euc_jis_2004")
# These need more evidence. Otherwise the © of a Western file would be read as ISO 8859-2's Š.
RARE = (
    *("cp1253", "cp1255", "cp1256", "cp1257", "cp1258", "cp874", "koi8-r", "koi8-u", "cp850"),
    *("cp866", "iso8859-2", "iso8859-5", "iso8859-7", "iso8859-13", "iso8859-15", "mac-roman"),
)
# How much `_evidence` it takes to choose among the common pages, and among all.
_ENOUGH_FOR_COMMON, _ENOUGH_FOR_RARE = 3, 5
_SAMPLE_LINES = 200
_SAMPLE_SIZE = 1 << 15  # Bytes whose words are compared with the other side's.
_HEAD_SIZE = 2048  # Bytes in which an encoding may be declared.
_LEAD_SIZE = 40  # Bytes of the file's start. So little English tips a lone accent towards cp1252.
_ASCII = bytes(range(128))


def guess_code_pages(old: bytes, new: bytes) -> tuple[str, str]:
    """One guess serves both files, so that equal bytes read alike, unless they have no word in common."""
    samples = _sample(old), _sample(new)
    old_words, new_words = (_words(sample, "latin-1") for sample in samples)
    if min(map(_evidence, samples)) >= _ENOUGH_FOR_RARE and old_words.isdisjoint(new_words):
        return guess_code_page(old), guess_code_page(new)
    page = guess_code_page(_head(old) + b"\n" + b"".join(samples))
    return page, page


def guess_code_page(data: bytes, other_side: bytes = b"") -> str:
    """Only pages in which `data` has the most words of `other_side`, which is UTF-8, can be the answer."""
    sample, known = _sample(data), _words(_sample(other_side), "utf-8")
    shared = {page: len(known & _words(sample, page)) for page in COMMON + RARE if known}
    declaration = re.search(rb"(?im)^.*(?:coding[:=]|<meta.*charset).*", data[:_HEAD_SIZE])
    pages: tuple[str, ...] | None
    if most := max(shared.values(), default=0):
        pages = tuple(page for page in shared if shared[page] == most)
    elif declaration:
        pages = None  # Any that the file names.
    elif _evidence(sample) >= _ENOUGH_FOR_RARE:
        pages = COMMON + RARE
    else:
        pages = COMMON if _evidence(sample) >= _ENOUGH_FOR_COMMON else WESTERN
    default = (pages or WESTERN)[0]
    guess = chardet.detect(
        (declaration[0] if declaration else _head(data)[:_LEAD_SIZE]) + b"\n" + sample,
        include_encodings=pages,
        exclude_encodings=["shift_jis_2004"],  # It reads a backslash as ¥, which cp932 does not.
        no_match_encoding=default,
        prefer_superset=True,
        compat_names=False,
    )
    return guess["encoding"] or default


def _sample(data: bytes) -> bytes:
    """The first lines that are not ASCII. Whole, a source file's English outvotes its one Russian comment."""
    lines = (line for line in BytesIO(data) if not line.isascii())
    return b"".join(islice(lines, _SAMPLE_LINES)) + b"\n"


def _head(data: bytes) -> bytes:
    """The lines near the top that `_sample` leaves out."""
    return b"".join(line for line in BytesIO(data[:_HEAD_SIZE]) if line.isascii())


def _evidence(sample: bytes) -> int:
    """How many distinct bytes, or distinct words, are not ASCII: whichever is more."""
    return max(len(set(sample.translate(None, _ASCII))), len(_words(sample, "latin-1")))


def _words(sample: bytes, encoding: str) -> set[str]:
    """Those that are not ASCII."""
    text = sample[:_SAMPLE_SIZE].decode(encoding, "replace")
    return {word for word in re.findall(r"[A-Za-z\x80-\U0010ffff]+", text) if not word.isascii()}
