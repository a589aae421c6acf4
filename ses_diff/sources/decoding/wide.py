"""Recognises UTF-16 and UTF-32, whose NUL bytes would otherwise pass for binary data.

This is not left to chardet, which misses short files. A stored patch of such a file need not name its
encoding, so these rules are part of the patch formats.
"""

from __future__ import annotations

import codecs

SNIFF_SIZE = 8000  # How many bytes git searches for a NUL, to tell binary data from text.
WITH_BOM = "+bom"
# UTF-32 comes first: its little-endian BOM begins with that of UTF-16.
BOMS = {
    "utf-32-le": codecs.BOM_UTF32_LE,
    "utf-32-be": codecs.BOM_UTF32_BE,
    "utf-16-le": codecs.BOM_UTF16_LE,
    "utf-16-be": codecs.BOM_UTF16_BE,
}
# For str.translate: drops the spacing and control characters that are usual in text but not printable.
_DROP_SPACING = dict.fromkeys(
    map(ord, "\t\n\v\f\r\x1b\xa0\xad\u200b\u200c\u200d\u200e\u200f\u202f\u3000\ufeff")
)


def is_binary_to_git(data: bytes) -> bool:
    """That includes UTF-16 and UTF-32."""
    return data.find(0, 0, SNIFF_SIZE) >= 0


def is_wide(encoding: str) -> bool:
    return encoding.startswith(("utf-16", "utf-32"))


def decode_wide(data: bytes, named: str | None) -> tuple[str, str] | None:
    """The text without its BOM, and a label such as `utf-16-le+bom`, if `data` is UTF-16 or UTF-32.

    `named` is the encoding that the user gave, if any. All of `data` must be valid.
    """
    for codec, bom in _candidates(data, named):
        try:
            return str(memoryview(data)[len(bom) :], codec), codec + WITH_BOM if bom else codec
        except UnicodeDecodeError:
            continue
    return None


def _candidates(data: bytes, named: str | None) -> list[tuple[str, bytes]]:
    """The (codec, BOM) pairs to try, likeliest first. For a bare `utf-16`, the order with more ASCII."""
    asked = [codec for codec in BOMS if named and codec.startswith(named)]
    found = [
        (codec, bom)
        for codec, bom in BOMS.items()
        if data.startswith(bom) and (codec in asked or _is_mostly_printable(_decode_start(data, codec)))
    ]
    if asked:
        asked.sort(key=lambda codec: -_ascii_count(_decode_start(data, codec)))
        return found + [(codec, b"") for codec in asked]
    if named is None and is_binary_to_git(data):
        found += [(codec, b"") for codec in BOMS if _is_text_without_bom(data, codec)]
    return found


def _decode_start(data: bytes, codec: str) -> str:
    try:
        return codecs.getincrementaldecoder(codec)().decode(data[:SNIFF_SIZE])
    except UnicodeDecodeError:
        return ""


def _ascii_count(text: str) -> int:
    return len(text.encode("ascii", "ignore"))


def _is_mostly_printable(text: str) -> bool:
    """Binary data can start with the bytes of a BOM, so a BOM counts only if text follows it."""
    unprintable = sum(not char.isprintable() for char in text.translate(_DROP_SPACING))
    return bool(text) and "\0" not in text and unprintable <= 2 + len(text) // 10


def _is_text_without_bom(data: bytes, codec: str) -> bool:
    """Whether `data` starts with printable characters in `codec`, laid out as lines or words."""
    text = _decode_start(data, codec)
    if len(text) < 3 or "\0" in text or not text.translate(_DROP_SPACING).isprintable():
        return False
    if 2 * _ascii_count(text) > len(text):
        return "\n" in text or "\r" in text or (len(text) >= 8 and " " in text)
    # Random bytes land all over Unicode. Text keeps to a few blocks of 256 characters, apart from CJK.
    blocks = {ord(char) >> 8 for char in text if not (0x4E00 <= ord(char) < 0xA000 or "가" <= char <= "힣")}
    if len(blocks - {0x00, 0x20, 0x30, 0xFF}) > 2 + len(text) // 200:
        return False
    # Two ASCII letters read as one ideograph in UTF-16, so rule out plain text with NULs between records.
    narrow = data[:SNIFF_SIZE].replace(b"\0", b"").decode("utf-8", "surrogateescape")
    has_lines = text.endswith("\n") or (len(text) >= 8 and ("\n" in text or "\r" in text))
    return has_lines and not narrow.translate(_DROP_SPACING).isprintable()
