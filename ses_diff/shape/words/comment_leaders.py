"""The `#`, `//` or `*` that starts each line of a comment, and the `>` of a quotation.

Re-wrapping moves these among the words, as it moves line ends, so they are layout and not text.
"""

from __future__ import annotations

import re
from array import array
from bisect import bisect_left

from ses_diff.model.changes import Sides
from ses_diff.shape.words.spans import Span, split_rewraps
from ses_diff.tokenizers import Ids, Tokens

_LEADER = rb"[ \t]*(#+[:']?|//+!?|\*|--+|;+|%+|>+(?: >+)*|!)(?:[ \t]+|(?=\r?\n)|\Z)"
match_leader = re.compile(_LEADER).match  # Group 1 is the leader without the white space around it.
_AFTER_NEWLINE = re.compile(rb"\n" + _LEADER)
_match_break = re.compile(rb"[ \t\r]*\n" + _LEADER).fullmatch
_ALSO_AFTER_CODE = (b"#", b"//")
_starts_comment = re.compile(rb"(?<!\S)(?:#+|//+)\s").search
_MAX_COMMENT_BYTES = 200  # How far back in a line to look for the start of a comment.


def leaders_in(text: bytes) -> set[bytes]:
    return set(_AFTER_NEWLINE.findall(b"\n" + text))


def is_comment(text: bytes) -> bool:
    """Whether there are enough lines for a re-wrap, and each has a leader."""
    return text.count(b"\n") > 2 and all(map(match_leader, text.splitlines()))


def with_leaders_unmatched(old: Tokens, new: Tokens, ids: Sides[Ids]) -> Sides[Ids]:
    """Ids in which a leader that both sides use equals nothing, so that no word is given up to keep it."""
    common = leaders_in(old.data)
    if not common or not (common := common & leaders_in(new.data)):
        return ids
    old_ids, new_ids = array("I", ids.old), array("I", ids.new)
    unused = max(old_ids + new_ids, default=0) + 1
    for tokens, side, unmatched in (old, old_ids, unused), (new, new_ids, unused + 1):
        ends = tokens.bounds[1:] if tokens.ends is None else tokens.ends
        for match in _AFTER_NEWLINE.finditer(b"\n" + tokens.data):
            if match[1] in common:
                index = bisect_left(tokens.bounds, match.start(1) - 1)
                while index < len(side) and ends[index] < match.end(1):
                    side[index] = unmatched
                    index += 1
    return Sides(old_ids, new_ids)


def is_led_by(leader: bytes, line: bytes, column: int) -> bool:
    """Whether the text at `column` lies in a comment that has this leader."""
    if (match := match_leader(line)) and match[1] == leader:
        return True
    return leader in _ALSO_AFTER_CODE and b" %b " % leader in line[: column + len(leader) + 2]


def with_moved_leaders(old: bytes, new: bytes, found: list[Span]) -> list[Span]:
    """The spans, of which those that only re-wrap a comment have become a `rewrap`.

    A line break that moves without its leader is no re-wrap: it takes text into a comment, or out of one.
    """
    if not (leaders_in(old + new) or _starts_comment(old + new)):
        return found
    result: list[Span] = []
    for span in found:
        if span.rewrap and _moves_end_of_comment(old, new, span):
            result += [Span(*each.change) for each in split_rewraps(old, new, [span])]
        else:
            result.append(Span(*span.change, True) if _is_moved_leader(old, new, span) else span)
    return result


def _moves_end_of_comment(old: bytes, new: bytes, span: Span) -> bool:
    i1, i2, j1, j2, _ = span
    is_spacing = old[i1:i2].split() == new[j1:j2].split()
    return is_spacing and (_meets_comment(old, i1, i2) or _meets_comment(new, j1, j2))


def _meets_comment(text: bytes, start: int, end: int) -> bool:
    """Whether a comment starts in this range, or before it on its first line."""
    floor = max(0, start - _MAX_COMMENT_BYTES)
    return bool(_starts_comment(text, max(floor, text.rfind(b"\n", floor, start)), end))


def _is_moved_leader(old: bytes, new: bytes, span: Span) -> bool:
    """Whether these bytes only break a comment's line, or join two of its lines."""
    i1, i2, j1, j2, rewrap = span
    removed, added = old[i1:i2], new[j1:j2]
    if rewrap or (removed.strip() and added.strip()) or removed.count(b"\n") + added.count(b"\n") != 1:
        return False
    if not (match := _match_break(removed) or _match_break(added)):
        return False
    lines = old[old.rfind(b"\n", 0, i1) + 1 : i1], new[new.rfind(b"\n", 0, j1) + 1 : j1]
    is_bullet = lines[0].startswith(b"*")
    return not is_bullet and all(is_led_by(match[1], line, len(line)) for line in lines)


def is_margin(text: str) -> bool:
    """Whether the start of a line is no more than indentation and a leader with its space."""
    if not text.strip():
        return True
    match = text.isascii() and text[-1].isspace() and match_leader(text.encode())
    return bool(match and match.end() == len(text))
