"""Grows a run of equal lines across light edits: a changed word, or a few lines added or dropped."""

from __future__ import annotations

from itertools import product

from ses_diff.shape.lines.move_candidates import MoveCandidates, count_letters

_MAX_SKIPPED = 4  # Lines in a row, on either side, that have no counterpart.
_MAX_LOSS = 150  # Growth stops once its score has fallen this far below its best.
_SKIP_COST = 4  # For each line with no counterpart, on top of half its letters.
_SIMILAR = 0.55  # The share of two lines' letters that must be in words that they have in common.
_MAX_SIMILAR_LENGTH = 1000  # Longer lines, as of minified code, share most of their words by chance.
_SKIPS = sorted(product(range(_MAX_SKIPPED + 1), repeat=2), key=lambda skip: (max(skip), sum(skip)))

Pairs = list[tuple[int, int]]  # Old and new lines that are versions of each other, in order.


def grow(source: MoveCandidates, target: MoveCandidates, i: int, j: int, step: int) -> tuple[Pairs, int]:
    """The pairs above (`step` -1) or below (1) the positions i and j, nearest first, and the work done.

    Kept letters add to a score, and edited ones take from it. The pairs end where the score is highest, so
    an edit is crossed only if what lies beyond it outweighs it.
    """
    pairs: Pairs = []
    score = best = length = work = 0
    while score > best - _MAX_LOSS:
        i, j, work = i + step, j + step, work + 1
        if not (source.free[i] and target.free[j]):
            break
        if source.texts[i] != target.texts[j]:
            work += len(_SKIPS)
            if (skip := _next_pair(source, target, i, j, step)) is None:
                break
            skipped = [source.texts[i + step * k] for k in range(skip[0])]
            skipped += [target.texts[j + step * k] for k in range(skip[1])]
            score -= sum(_SKIP_COST + count_letters(text) // 2 for text in skipped)
            i, j = i + step * skip[0], j + step * skip[1]
        pairs.append((i, j))
        score += _gain(source, target, i, j)
        # Past a blank line, one that is merely similar is more often the head of the next function.
        is_attached = target.lines[j] - step == target.lines[j - step]
        if score > best and (is_attached or source.texts[i] == target.texts[j]):
            best, length = score, len(pairs)
    return pairs[:length], work


def shared_letters(source: MoveCandidates, target: MoveCandidates, i: int, j: int) -> int:
    return sum(map(len, source.words(i) & target.words(j)))


def _gain(source: MoveCandidates, target: MoveCandidates, i: int, j: int) -> int:
    if source.texts[i] == target.texts[j]:
        return 1 + count_letters(source.texts[i])
    # Any two imports look alike, so edited ones are crossed but never lengthen a move.
    return 0 if target.is_boilerplate(j) else shared_letters(source, target, i, j) // 2


def _next_pair(
    source: MoveCandidates, target: MoveCandidates, i: int, j: int, step: int
) -> tuple[int, int] | None:
    """How many old and new lines to skip to reach the likeliest pair nearby."""
    old, new = _free_texts(source, i, step), _free_texts(target, j, step)
    # Two lines that each have an exact copy elsewhere are not versions of each other, however alike they
    # are. Without this, a move in a table would swallow the rows around it.
    old_copied, new_copied = (
        [text in target.distinct for text in old],
        [text in source.distinct for text in new],
    )
    if all(old_copied) and all(new_copied) and set(old).isdisjoint(new):
        return None
    best, found = 0.0, None
    for a, b in _SKIPS:
        if a >= len(old) or b >= len(new):
            continue
        if old[a] == new[b]:
            likeness = 1 if count_letters(old[a]) else _SIMILAR  # Equal brackets are weak evidence.
        elif old_copied[a] and new_copied[b]:
            continue
        else:
            likeness = 0.9 * _similarity(source, target, i + step * a, j + step * b)
        # Of two pairs the nearer wins, unless the further is much more alike.
        if (value := likeness / (1 + 0.35 * (a + b))) > best:
            best, found = value, (a, b)
    return found


def _free_texts(side: MoveCandidates, position: int, step: int) -> list[bytes]:
    texts: list[bytes] = []
    while len(texts) <= _MAX_SKIPPED and side.free[position]:
        texts.append(side.texts[position])
        position += step
    return texts


def _similarity(source: MoveCandidates, target: MoveCandidates, i: int, j: int) -> float:
    """The share of two lines' letters that is in common words, or 0 if it is too small for a pair."""
    is_too_long = max(len(source.texts[i]), len(target.texts[j])) > _MAX_SIMILAR_LENGTH
    if is_too_long or not (shared := shared_letters(source, target, i, j)):
        return 0
    share = 2 * shared / (sum(map(len, source.words(i))) + sum(map(len, target.words(j))))
    return share if share >= _SIMILAR else 0
