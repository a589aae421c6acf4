"""Keeps brackets in pairs: `f(a)` to `f(g(a))` adds `g(` and the inner `)`.

To the engine one `)` is as good as another. So the brackets in and beside each change are matched again, and
two may match only if their partners do.
"""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict, deque
from collections.abc import Hashable

from ses_diff.model.changes import Change
from ses_diff.tokenizers.code import CodeTokens

_OPENERS = {ord(")"): ord("("), ord("]"): ord("["), ord("}"): ord("{")}
_BRACKETS = frozenset(b"()[]{}")


def pair_brackets(old: CodeTokens, new: CodeTokens, changes: list[Change]) -> list[Change]:
    """The changes, with the same tokens kept but for brackets."""
    if not changes:
        return changes
    old_partners, new_partners = _partners(old), _partners(new)
    regions = _with_adjacent_brackets(changes, old_partners)
    before = _Brackets(old, old_partners, [region.old for region in regions])
    after = _Brackets(new, new_partners, [region.new for region in regions])
    paired: list[Change] = []
    closers: list[tuple[int, int]] = []  # The old and new partners of the matched brackets still open.
    for i1, i2, j1, j2 in regions:
        candidates: dict[Hashable, deque[int]] = defaultdict(deque)
        for j in filter(new_partners.__contains__, range(j1, j2)):
            candidates[after.key(j)].append(j)
        for i in filter(old_partners.__contains__, range(i1, i2)):
            if closers and closers[-1][0] == i:
                j = closers.pop()[1]
            elif before.has_loose_partner(i) and old_partners[i] < i:
                continue  # Its opener found no match.
            else:
                queue = candidates[before.key(i)]
                while queue and queue[0] < j1:
                    queue.popleft()
                if not queue or (closers and max(queue[0], new_partners[queue[0]]) >= closers[-1][1]):
                    continue
                j = queue.popleft()
                if before.has_loose_partner(i):
                    closers.append((old_partners[i], new_partners[j]))
            if i1 < i or j1 < j:
                paired.append(Change(i1, i, j1, j))
            i1, j1 = i + 1, j + 1
        if i1 < i2 or j1 < j2:
            paired.append(Change(i1, i2, j1, j2))
    return paired


class _Brackets:
    """The brackets of one side. `regions` are the ranges of its tokens in which they are matched again."""

    def __init__(self, tokens: CodeTokens, partners: dict[int, int], regions: list[range]) -> None:
        self._tokens, self._partners = tokens, partners
        self._edges = [edge for region in regions for edge in (region.start, region.stop)]

    def has_loose_partner(self, index: int) -> bool:
        """Whether the bracket's partner lies in a region, and so has to be matched too."""
        partner = self._partners[index]
        return partner != index and bisect_right(self._edges, partner) % 2 == 1

    def key(self, index: int) -> Hashable:
        """Equal for two brackets of one kind whose partners lie in one region, or are kept as each other."""
        tokens, partner = self._tokens, self._partners[index]
        kind = tokens.data[tokens.bounds[index] : tokens.ends[index]]
        if partner == index:
            return kind
        stretch = bisect_right(self._edges, partner)
        if stretch % 2:
            return kind, stretch, partner < index
        return kind, stretch, partner - (self._edges[stretch - 1] if stretch else 0)


def _partners(tokens: CodeTokens) -> dict[int, int]:
    """The index of each bracket's partner, or its own if it has none."""
    data, partners = tokens.data, {}
    unclosed: list[tuple[int, int]] = []
    for index, (start, end) in enumerate(zip(tokens.bounds, tokens.ends, strict=False)):
        # A token such as `${` opens a pair too.
        if 0 < end - start <= 2 and (kind := data[end - 1]) in _BRACKETS and not tokens.has_words[index]:
            partners[index] = index
            if kind not in _OPENERS:
                unclosed.append((index, kind))
            elif unclosed and unclosed[-1][1] == _OPENERS[kind]:
                opener = unclosed.pop()[0]
                partners[index], partners[opener] = opener, index
    return partners


def _with_adjacent_brackets(changes: list[Change], old_brackets: dict[int, int]) -> list[Change]:
    """Each change with the kept brackets on either side of it. Those that then touch are joined."""
    regions: list[Change] = []
    for index, (i1, i2, j1, j2) in enumerate(changes):
        floor = regions[-1].old_end if regions else 0
        ceiling = changes[index + 1].old_start if index + 1 < len(changes) else None
        while i1 > floor and i1 - 1 in old_brackets:
            i1, j1 = i1 - 1, j1 - 1
        while i2 != ceiling and i2 in old_brackets:
            i2, j2 = i2 + 1, j2 + 1
        if regions and i1 == floor:
            i1, _, j1, _ = regions.pop()
        regions.append(Change(i1, i2, j1, j2))
    return regions
