"""Makes the real changes to the old text, and leaves its layout elsewhere. `--ignore-layout -u` leads there.

New lines among old ones can mean something else: four spaces among two, or half of a comment. So each
result is checked, and the regions grow to whole blocks until one means the same as the new text.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator

from ses_diff.engine.runs import Range
from ses_diff.shape.code.changed_lines import IsEdge, differing_lines, lines_of, regions
from ses_diff.shape.code.token_lines import TokenLines
from ses_diff.tokenizers import Tokens


def lines_to_replace(
    old: TokenLines, new: TokenLines, changes: list[Range], equals_new: Callable[[bytes], bool]
) -> list[Range]:
    """The fewest lines that we can find whose replacement passes `equals_new`. `changes` are of tokens."""
    tried: list[list[Range]] = []
    for lines in _attempts(old, new, changes):
        if lines not in tried and equals_new(replace_lines(old.lines, new.lines, lines)):
            return lines
        tried.append(lines)
    return [(0, len(old.lines), 0, len(new.lines))]


def replace_lines(old: Tokens, new: Tokens, changes: list[Range]) -> bytes:
    pieces: list[bytes] = []
    done = 0
    for i1, i2, j1, j2 in changes:
        pieces += old.raw(done, i1), new.raw(j1, j2)
        done = i2
    *pieces, last = [*filter(None, [*pieces, old.raw(done, len(old))])] or [b""]
    # A last line with no newline may now have lines below it.
    return b"".join([piece if piece.endswith(b"\n") else piece + b"\n" for piece in pieces] + [last])


def _attempts(old: TokenLines, new: TokenLines, changes: list[Range]) -> Iterator[list[Range]]:
    """Ever more lines to replace."""
    narrow = regions(old, new, changes)
    yield [change for region in narrow for change in differing_lines(old, new, region)]
    yield [lines_of(old, new, region) for region in narrow]

    def indented_alike(i: int, j: int) -> bool:
        return old.indentation(i) == new.indentation(j)

    def unindented(i: int, j: int) -> bool:
        return not old.indentation(i) and not new.indentation(j)

    def block_edges(change: Range) -> IsEdge:
        """The first line of the block that holds the change, and the first line after that block."""
        depth = len(old.indentation(change[0]))
        return lambda i, j: (
            unindented(i, j)
            or (i <= change[0] and i > 0 and len(old.indentation(i - 1)) < depth)
            or (i >= change[1] and len(old.indentation(i)) < depth)
        )

    def reindented_block_edges(change: Range) -> IsEdge:
        return indented_alike if indented_alike(change[0], change[2]) else block_edges(change)

    spans = [region.tokens for region in narrow]
    for edges_of in reindented_block_edges, block_edges, lambda _: unindented:
        yield [lines_of(old, new, region) for region in regions(old, new, spans, edges_of)]
