"""Recognises UTF-16 and UTF-32, whose NUL bytes would otherwise pass for binary data."""

from __future__ import annotations

import codecs

SNIFF_SIZE = 8000  # As far as git looks.
WITH_BOM = "+bom"
# UTF-32 comes first: its little-endian BOM begins with that of UTF-16.
BOMS = {
    "utf-32-le": codecs.BOM_UTF32_LE,
    "utf-32-be": codecs.BOM_UTF32_BE,
    "utf-16-le": codecs.BOM_UTF16_LE,
    "utf-16-be": codecs.BOM_UTF16_BE,
}
_LAYOUT = dict.fromkeys(map(ord, "\t\n\v\f\r\x1b\xa0\xad\u200b\u200c\u200d\u200e\u200f\u202f\u3000\ufeff"))


def is_wide(encoding: str) -> bool:
    return encoding.startswith(("utf-16", "utf-32"))


def decode_wide(data: bytes, named: str | None) -> tuple[str, str] | None:
    """The text without its BOM, and its label, if all of `data` is valid UTF-16 or UTF-32."""
    for codec, bom in _candidates(data, named):
        try:
            return str(memoryview(data)[len(bom) :], codec), codec + WITH_BOM if bom else codec
        except UnicodeDecodeError:
            continue
    return None


def _candidates(data: bytes, named: str | None) -> list[tuple[str, bytes]]:
    asked = [codec for codec in BOMS if named and codec.startswith(named)]
    found = [
        (codec, bom)
        for codec, bom in BOMS.items()
        if data.startswith(bom) and (codec in asked or _is_clean(_start(data, codec)))
    ]
    if asked:
        asked.sort(key=lambda codec: -_ascii_count(_start(data, codec)))
        return found + [(codec, b"") for codec in asked]
    if named is None and data.find(0, 0, SNIFF_SIZE) >= 0:
        found += [(codec, b"") for codec in BOMS if _is_evident(data, codec)]
    return found


def _start(data: bytes, codec: str) -> str:
    try:
        return codecs.getincrementaldecoder(codec)().decode(data[:SNIFF_SIZE])
    except UnicodeDecodeError:
        return ""


def _ascii_count(text: str) -> int:
    return len(text.encode("ascii", "ignore"))


def _is_clean(text: str) -> bool:
    """Enough to believe a BOM."""
    odd = sum(not char.isprintable() for char in text.translate(_LAYOUT))
    return bool(text) and "\0" not in text and odd <= 2 + len(text) // 10


def _is_evident(data: bytes, codec: str) -> bool:
    """Enough to do without a BOM: printable characters, laid out as lines or words."""
    text = _start(data, codec)
    if len(text) < 3 or not text.translate(_LAYOUT).isprintable():
        return False
    if 2 * _ascii_count(text) > len(text):
        return "\n" in text or "\r" in text or (len(text) >= 8 and " " in text)
    # Noise is spread over all of Unicode; text keeps to a few of its pages, apart from CJK.
    pages = {ord(char) >> 8 for char in text if not (0x4E00 <= ord(char) < 0xA000 or "가" <= char <= "힣")}
    if len(pages - {0x00, 0x20, 0x30, 0xFF}) > 2 + len(text) // 200:
        return False
    # Any two ASCII letters make an ideograph, so NUL-separated records must not count.
    narrow = data[:SNIFF_SIZE].replace(b"\0", b"").decode("utf-8", "surrogateescape")
    has_lines = text.endswith("\n") or (len(text) >= 8 and ("\n" in text or "\r" in text))
    return has_lines and not narrow.translate(_LAYOUT).isprintable()
