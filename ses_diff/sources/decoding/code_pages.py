"""Chooses a legacy code page for bytes that are not UTF-8."""

from __future__ import annotations

import re
from collections.abc import Container

from ses_diff.sources.decoding.encodings import UTF8, codec_name, extends_ascii
from ses_diff.sources.decoding.plausibility import cost

WESTERN = "cp1252"
# The commonest first, since the first wins a tie.
CANDIDATES = (
    *(WESTERN, "cp1250", "cp1251", "cp932", "gb18030", "cp949", "cp950", "euc_jp", "cp1253", "cp1254"),
    *("cp1255", "cp1256", "cp1257", "cp874", "koi8-r", "koi8-u", "cp866", "iso8859-2", "iso8859-5"),
    *(
        "iso8859-7",
        "iso8859-15",
        "cp850",
        "cp437",
        "mac-roman",
        "mac-cyrillic",
        "cp855",
        "iso8859-6",
        "johab",
    ),
)
_SAMPLE = 1 << 15
_FEW = 8  # Bytes outside ASCII: too few for statistics.
_PLENTY = 100
_WEIGHED = 1 << 12
_SENSELESS = 10  # A cost for each byte outside ASCII, which no known language comes near.


def declared(data: bytes) -> str | None:
    """The encoding that a coding comment, an XML declaration or an HTML meta tag names."""
    head, name = data[:2048], rb"""["']?([\w.-]+)"""
    comment = re.match(rb"(?:.*\n)??[ \t]*(?:[#%;]|//|/\*|--).*?coding[:=][ \t]*" + name, head)
    found = comment or re.match(rb"<\?xml[^>]*encoding\s*=\s*" + name, head)
    meta = None if found else re.search(rb"(?i)<meta[^>]*charset\s*=\s*" + name, head)
    match = found or meta
    codec = codec_name(match[1].decode()) if match else None
    if meta and codec in ("ascii", "iso8859-1"):
        return WESTERN  # As browsers read it.
    return codec if codec and codec != "ascii" and extends_ascii(codec) else None


def is_damaged_utf8(data: bytes) -> bool:
    """For data that is mostly UTF-8. A few words in a code page can be that by chance."""
    sample = _sample(data)
    if _high_count(sample) >= _PLENTY:
        return True
    return _likeliest(sample, [UTF8, *_fitting(sample)], ())[0] == UTF8


def detect_beside(data: bytes, known: bytes, known_page: str) -> str:
    """The code page of `data`, given the other side's text in UTF-8 and the encoding that it had."""
    sample = _sample(data)
    legacy = known_page != UTF8 and extends_ascii(known_page)
    known = _sample(known)
    page = _page_sharing_words(sample, _words(known, UTF8), known_page if legacy else None)
    if page is None and legacy and _high_count(sample) < _PLENTY and _fits(sample, known_page):
        return known_page
    return page or _detect(sample, set(known.decode(errors="ignore")))


def detect_pair(old: bytes, new: bytes) -> tuple[str, str]:
    """One code page for both, unless they clearly differ."""
    old, new = _sample(old), _sample(new)
    if not _shared(_words(old, "ascii"), _words(new, "ascii")):
        old_page, new_page = _detect(old), _detect(new)
        if old_page == new_page:
            return old_page, new_page
        if min(_high_count(old), _high_count(new)) >= _FEW:
            if page := _page_sharing_words(new, _words(old, old_page), new_page):
                return old_page, page
            if page := _page_sharing_words(old, _words(new, new_page), old_page):
                return page, new_page
        if min(_high_count(old), _high_count(new)) >= _PLENTY:
            return old_page, new_page
    page = _detect(old + b"\n" + new)
    return page, page


def _sample(data: bytes) -> bytes:
    """The first lines that hold bytes outside ASCII, or the part of a long line around them."""
    high, pieces, size, done = re.compile(rb"[\x80-\xff]"), [], 0, 0
    while size < _SAMPLE and (found := high.search(data, done)):
        at = found.start()
        floor = max(done, at - 200)
        start = max(floor, data.rfind(b"\n", floor, at) + 1)
        done = data.find(b"\n", at, at + _SAMPLE) + 1 or at + _SAMPLE
        piece = data[start:done]
        if done < len(data) and not piece.endswith(b"\n"):
            piece = _whole_characters(piece)
        pieces.append(piece)
        size += done - start
    return b"".join(pieces)


def _whole_characters(piece: bytes) -> bytes:
    """No code page uses a byte below "0" inside a character, so a cut after one is safe."""
    return piece.rstrip(bytes(range(ord("0"), 256))) or piece


def _high_count(sample: bytes) -> int:
    return len(sample) - len(sample.decode("ascii", "ignore"))


def _fits(sample: bytes, page: str) -> bool:
    return "\ufffd" not in sample.decode(page, "replace")


def _fitting(sample: bytes) -> list[str]:
    return [page for page in CANDIDATES if _fits(sample, page)]


def _words(sample: bytes, page: str) -> set[str]:
    """The words outside ASCII, in overlapping pieces, since some scripts leave no spaces."""
    text = sample.decode(page, "surrogateescape" if page == "ascii" else "replace")
    words = {word for word in re.findall(r"[A-Za-z\x80-\ufffc]+", text) if not word.isascii()}
    pieces = {word[i : i + 3] for word in words for i in range(max(1, len(word) - 2))}
    return {piece for piece in pieces if not piece.isascii()}


def _shared(some: set[str], others: set[str]) -> int:
    """How many are in both, or 0 where that could be chance."""
    count = len(some & others)
    return count if 3 * count >= min(len(some), len(others)) else 0


def _page_sharing_words(sample: bytes, words: set[str], favourite: str | None) -> str | None:
    if not words:
        return None
    pages = (favourite, *CANDIDATES) if favourite else CANDIDATES
    scores = {page: _shared(_words(sample, page), words) for page in pages if _fits(sample, page)}
    if not (most := max(scores.values())):
        return None
    best = [page for page, score in scores.items() if score == most]
    return favourite if favourite in best else _likeliest(sample, best, set("".join(words)))[0]


def _detect(sample: bytes, familiar: Container[str] = ()) -> str:
    page, bits = _likeliest(sample, _fitting(sample), familiar)
    if bits < _SENSELESS or _high_count(sample) < _PLENTY:
        return page
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=list(CANDIDATES), preemptive_behaviour=False).best()
    alike = set(map(codec_name, best.could_be_from_charset)) if best else set()
    return next((other for other in CANDIDATES if other in alike), page)


def _likeliest(sample: bytes, pages: list[str], familiar: Container[str]) -> tuple[str, float]:
    """The page that reads most like a language, and what a byte outside ASCII costs in it."""
    # Each word counts once, or a name that every row repeats would outweigh all the others.
    words = dict.fromkeys(word for word in re.split(rb"[\0-/]+", sample) if not word.isascii())
    weighed = b" ".join(words)
    if len(weighed) > _WEIGHED:
        weighed = _whole_characters(weighed[:_WEIGHED])
    costs = {page: cost(weighed, page, familiar) for page in pages}
    best = min(pages, key=lambda page: costs[page] + _rarity(page))
    in_ascii = cost(weighed.translate(None, bytes(range(128, 256))), "ascii")
    return best, (costs[best] - in_ascii) / max(1, _high_count(weighed))


def _rarity(page: str) -> float:
    if page == UTF8:
        return -12  # Few bytes are valid UTF-8 by chance.
    return 0 if page == WESTERN else 3 + CANDIDATES.index(page) / 4
