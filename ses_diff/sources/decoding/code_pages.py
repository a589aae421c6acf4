"""Chooses a legacy code page for bytes that are not UTF-8.

charset-normalizer is only the last resort, since it is right less often: see docs/accuracy.md.
"""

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
_SAMPLE_SIZE = 1 << 15
_FEW_BYTES = 8  # Bytes outside ASCII: too few for statistics.
_ENOUGH_BYTES = 100  # Bytes outside ASCII: enough to trust a guess.
_MAX_SCORED_BYTES = 1 << 12
_GIBBERISH_COST = 10  # Bits for each byte outside ASCII. Text in a known language costs far less.


def declared_encoding(data: bytes) -> str | None:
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
    """Whether data that is mostly valid UTF-8 really is. A few words in a code page can be so by chance."""
    sample = _sample(data)
    if _non_ascii_count(sample) >= _ENOUGH_BYTES:
        return True
    return _likeliest(sample, [UTF8, *_valid_pages(sample)], ())[0] == UTF8


def guess_from_other_side(data: bytes, known: bytes, known_page: str) -> str:
    """The code page of `data`, given the other side's text in UTF-8 and the encoding that it had."""
    sample = _sample(data)
    legacy = known_page != UTF8 and extends_ascii(known_page)
    known = _sample(known)
    page = _page_sharing_words(sample, _trigrams(known, UTF8), known_page if legacy else None)
    if (
        page is None
        and legacy
        and _non_ascii_count(sample) < _ENOUGH_BYTES
        and _is_valid_in(sample, known_page)
    ):
        return known_page
    return page or _guess(sample, set(known.decode(errors="ignore")))


def guess_pair(old: bytes, new: bytes) -> tuple[str, str]:
    """The old and the new code page. They are the same unless the texts clearly show otherwise."""
    old, new = _sample(old), _sample(new)
    if not _shared_count(_trigrams(old, "ascii"), _trigrams(new, "ascii")):
        old_page, new_page = _guess(old), _guess(new)
        if old_page == new_page:
            return old_page, new_page
        if min(_non_ascii_count(old), _non_ascii_count(new)) >= _FEW_BYTES:
            if page := _page_sharing_words(new, _trigrams(old, old_page), new_page):
                return old_page, page
            if page := _page_sharing_words(old, _trigrams(new, new_page), old_page):
                return page, new_page
        if min(_non_ascii_count(old), _non_ascii_count(new)) >= _ENOUGH_BYTES:
            return old_page, new_page
    page = _guess(old + b"\n" + new)
    return page, page


def _sample(data: bytes) -> bytes:
    """The first lines that hold bytes outside ASCII, or the part of a long line around them."""
    high, pieces, size, done = re.compile(rb"[\x80-\xff]"), [], 0, 0
    while size < _SAMPLE_SIZE and (found := high.search(data, done)):
        at = found.start()
        floor = max(done, at - 200)
        start = max(floor, data.rfind(b"\n", floor, at) + 1)
        done = data.find(b"\n", at, at + _SAMPLE_SIZE) + 1 or at + _SAMPLE_SIZE
        piece = data[start:done]
        if done < len(data) and not piece.endswith(b"\n"):
            piece = _trim_partial_character(piece)
        pieces.append(piece)
        size += done - start
    return b"".join(pieces)


def _trim_partial_character(piece: bytes) -> bytes:
    """Cuts after the last byte below "0", since no code page has such a byte inside a character."""
    return piece.rstrip(bytes(range(ord("0"), 256))) or piece


def _non_ascii_count(sample: bytes) -> int:
    return len(sample) - len(sample.decode("ascii", "ignore"))


def _is_valid_in(sample: bytes, page: str) -> bool:
    return "\ufffd" not in sample.decode(page, "replace")


def _valid_pages(sample: bytes) -> list[str]:
    return [page for page in CANDIDATES if _is_valid_in(sample, page)]


def _trigrams(sample: bytes, page: str) -> set[str]:
    """Each run of up to three letters that is not all ASCII. Whole words would not do for Chinese or Thai."""
    text = sample.decode(page, "surrogateescape" if page == "ascii" else "replace")
    words = {word for word in re.findall(r"[A-Za-z\x80-\ufffc]+", text) if not word.isascii()}
    pieces = {word[i : i + 3] for word in words for i in range(max(1, len(word) - 2))}
    return {piece for piece in pieces if not piece.isascii()}


def _shared_count(some: set[str], others: set[str]) -> int:
    """How many are in both, or 0 where that could be chance."""
    count = len(some & others)
    return count if 3 * count >= min(len(some), len(others)) else 0


def _page_sharing_words(sample: bytes, words: set[str], preferred: str | None) -> str | None:
    """The page in which `sample` has the most of the trigrams `words`, if any. `preferred` wins a tie."""
    if not words:
        return None
    pages = (preferred, *CANDIDATES) if preferred else CANDIDATES
    scores = {
        page: _shared_count(_trigrams(sample, page), words) for page in pages if _is_valid_in(sample, page)
    }
    if not (most := max(scores.values())):
        return None
    best = [page for page, score in scores.items() if score == most]
    return preferred if preferred in best else _likeliest(sample, best, set("".join(words)))[0]


def _guess(sample: bytes, familiar: Container[str] = ()) -> str:
    """The likeliest page. If a long sample is gibberish even in that, charset-normalizer decides.

    `familiar` holds the characters of the other side, which make a page likelier.
    """
    page, bits = _likeliest(sample, _valid_pages(sample), familiar)
    if bits < _GIBBERISH_COST or _non_ascii_count(sample) < _ENOUGH_BYTES:
        return page
    from charset_normalizer import from_bytes  # Slow to load, and seldom needed.

    best = from_bytes(sample, cp_isolation=list(CANDIDATES), preemptive_behaviour=False).best()
    alike = set(map(codec_name, best.could_be_from_charset)) if best else set()
    return next((other for other in CANDIDATES if other in alike), page)


def _likeliest(sample: bytes, pages: list[str], familiar: Container[str]) -> tuple[str, float]:
    """The page that reads most like a language, and its cost in bits for each byte outside ASCII."""
    # Each word counts once, or a name that every row repeats would outweigh all the others.
    words = dict.fromkeys(word for word in re.split(rb"[\0-/]+", sample) if not word.isascii())
    scored = b" ".join(words)
    if len(scored) > _MAX_SCORED_BYTES:
        scored = _trim_partial_character(scored[:_MAX_SCORED_BYTES])
    costs = {page: cost(scored, page, familiar) for page in pages}
    best = min(pages, key=lambda page: costs[page] + _prior_cost(page))
    in_ascii = cost(scored.translate(None, bytes(range(128, 256))), "ascii")
    return best, (costs[best] - in_ascii) / max(1, _non_ascii_count(scored))


def _prior_cost(page: str) -> float:
    """The bits added to a page's cost for being rare, so that a common page wins a close call."""
    if page == UTF8:
        return -12  # Few bytes are valid UTF-8 by chance.
    return 0 if page == WESTERN else 3 + CANDIDATES.index(page) / 4
