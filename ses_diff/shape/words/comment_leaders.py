"""The `#`, `//` or `*` that starts each line of a comment, and the `>` of a quotation.

Re-wrapping moves these among the words, as it moves line ends, so they are layout and not text.
"""

from __future__ import annotations

import re
from array import array
from bisect import bisect_left

from ses_diff.model.changes import Sides
from ses_diff.tokenizers import Ids, Tokens

_LEADER = rb"[ \t]*(#+[:']?|//+!?|\*|--+|;+|%+|>+(?: >+)*|!)(?:[ \t]+|(?=\r?\n)|\Z)"
match_leader = re.compile(_LEADER).match  # Group 1 is the leader without the white space around it.
_AFTER_NEWLINE = re.compile(rb"\n" + _LEADER)
_ALSO_AFTER_CODE = (b"#", b"//")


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


def is_margin(text: str) -> bool:
    """Whether the start of a line is no more than indentation and a leader with its space."""
    if not text.strip():
        return True
    match = text.isascii() and text[-1].isspace() and match_leader(text.encode())
    return bool(match and match.end() == len(text))
