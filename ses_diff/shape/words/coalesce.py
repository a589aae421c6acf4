"""Among equally short scripts between words, finds the one that reads best.

A few kept tokens between two changes may be a chance match with a copy inside them. If the same
tokens also stand at either end of the two changes, keeping those instead leaves one change.
"""

from __future__ import annotations

from ses_diff.engine.runs import Ids
from ses_diff.model.changes import Change, Sides
from ses_diff.tokenizers import Tokens

_MAX_KEPT_BETWEEN = 32
_MAX_SLIDE = 4


def coalesce(old: Ids, new: Ids, changes: list[Change]) -> list[Change]:
    """Join two changes where the tokens kept between them can be kept before or after both instead."""
    joined: list[Change] = []
    for change in changes:
        while joined and (kept := change.old_start - joined[-1].old_end) <= _MAX_KEPT_BETWEEN:
            i1, i2, j1, j2 = joined[-1].through(change)
            if old[i1 : i1 + kept] == new[j1 : j1 + kept]:
                change = Change(i1 + kept, i2, j1 + kept, j2)
            elif old[i2 - kept : i2] == new[j2 - kept : j2]:
                change = Change(i1, i2 - kept, j1, j2 - kept)
            else:
                break
            joined.pop()
        joined.append(change)
    return joined


def prefer_words(tokens: Tokens, ids: Sides[Ids], changes: list[Change]) -> list[Change]:
    """Where one lone character is kept between two changes, keep a word that both hold instead."""
    if tokens.ends is None or len(changes) < 2:
        return changes
    (old, new), starts, ends = ids, tokens.bounds, tokens.ends
    result = [changes[0]]
    for change in changes[1:]:
        (i1, kept, j1, _), (after, i2, _, j2) = result[-1], change
        if after - kept == ends[kept] - starts[kept] == 1 and i2 - i1 + j2 - j1 <= 2 * _MAX_KEPT_BETWEEN:
            added = new[j1:j2].tolist()
            size, i = max((ends[i] - starts[i], -i) for i in range(i1, i2) if old[i] in added)
            if size > 1:
                i, j = -i, j1 + added.index(old[-i])
                halves = Change(i1, i, j1, j), Change(i + 1, i2, j + 1, j2)
                result[-1:] = [half for half in halves if half.old or half.new]
                continue
        result.append(change)
    return result


def slide_to_spacing(old: Tokens, new: Tokens, ids: Sides[Ids], changes: list[Change]) -> list[Change]:
    """Added or removed words that can slide go where white space bounds them: `a, [b, ]c` for `a[, b], c`."""
    if old.ends is None or new.ends is None:
        return changes
    slid = list(changes)
    for index, (i1, i2, j1, j2) in enumerate(changes):
        if i1 < i2 and j1 < j2:
            continue
        side, tokens, start, end = (ids.new, new, j1, j2) if i1 == i2 else (ids.old, old, i1, i2)
        # The canonical script puts a block as early as it can go.
        room = changes[index + 1].old_start - i2 - 1 if index + 1 < len(changes) else len(side) - end
        best = shift = 0
        while shift < room and shift < _MAX_SLIDE and side[start + shift] == side[end + shift]:
            shift += 1
            points = _edge_points(tokens, start + shift, end + shift)
            if points > _edge_points(tokens, start + best, end + best):
                best = shift
        if best:
            slid[index] = changes[index].shifted(best, best)
    return slid


def _edge_points(tokens: Tokens, *edges: int) -> int:
    """Two points for each token index that follows white space, and three if it starts a sentence."""
    assert tokens.ends is not None
    points = 0
    for edge in edges:
        if not edge:
            points += 3
        elif (end := tokens.ends[edge - 1]) < tokens.bounds[edge]:
            points += 3 if tokens.data[end - 1 : end] == b"." else 2
    return points
