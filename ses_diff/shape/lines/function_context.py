"""`--function-context`: hunks that hold the whole of each function that changed."""

from __future__ import annotations

import re

from ses_diff.engine.runs import Range
from ses_diff.shape.lines.declarations import language, language_name
from ses_diff.shape.lines.hunks import Hunk
from ses_diff.tokenizers import Tokens

_READ = 240  # Bytes of a line that the patterns see.
_AT_MARGIN = re.compile(rb"[A-Za-z_$]")  # git's rule for a line that starts a function.
_CLOSES = re.compile(rb"[)\]}{]|(?:end|fi|done|esac)\b")
_INTRODUCES = (b"#", b"//", b"/*", b"*", b"@", b"--", b";")  # A comment or a decorator.


def group_by_function(changes: list[Range], context: int, old: Tokens, new: Tokens, name: str) -> list[Hunk]:
    """As `group`, with the context widened to the innermost function. `name` tells the language."""
    old_functions, new_functions = _functions(old, name), _functions(new, name)
    hunks: list[Hunk] = []
    for i1, i2, j1, j2 in changes:
        old_start, old_end = _extent(old_functions, i1, i2, context)
        new_start, new_end = _extent(new_functions, j1, j2, context)
        hunk = Hunk(old_start, old_end, new_start, new_end, [(i1, i2, j1, j2)])
        while hunks and hunk.changes[0][0] - _before(hunk) <= hunks[-1].changes[-1][1] + _after(hunks[-1]):
            hunk = _joined(hunks.pop(), hunk)
        hunks.append(hunk)
    return [_with_equal_context(hunk, len(old)) for hunk in hunks]


def _before(hunk: Hunk) -> int:
    """Each side may ask for another amount of context, and both get the larger."""
    i1, _, j1, _ = hunk.changes[0]
    return max(i1 - hunk.old_start, j1 - hunk.new_start)


def _after(hunk: Hunk) -> int:
    _, i2, _, j2 = hunk.changes[-1]
    return max(hunk.old_end - i2, hunk.new_end - j2)


def _joined(first: Hunk, second: Hunk) -> Hunk:
    first.changes.extend(second.changes)
    return Hunk(
        min(first.old_start, second.old_start),
        max(first.old_end, second.old_end),
        min(first.new_start, second.new_start),
        max(first.new_end, second.new_end),
        first.changes,
    )


def _with_equal_context(hunk: Hunk, old_length: int) -> Hunk:
    (i1, _, j1, _), (_, i2, _, j2) = hunk.changes[0], hunk.changes[-1]
    before, after = min(_before(hunk), i1), min(_after(hunk), old_length - i2)
    return Hunk(i1 - before, i2 + after, j1 - before, j2 + after, hunk.changes)


def _extent(functions: list[range], first: int, end: int, context: int) -> tuple[int, int]:
    """The lines to show for one side of a change."""
    around = [function for function in functions[first:end] if function]
    return (
        min([first - context, *(function.start for function in around)]),
        max([end + context, *(function.stop for function in around)]),
    )


def _functions(lines: Tokens, name: str) -> list[range]:
    """For each line, the lines of the innermost function around it. The range is empty if there is none.

    A function runs from the comments above its declaration to the last line that is indented under it.
    """
    known = language_name(name)
    declares, aside, call = language(None if known == "markdown" else known)
    found: list[range] = []
    unclosed: list[tuple[int, int]] = []  # Indentation and first line, outermost first.
    end = introduction = 0
    for index in range(len(lines)):
        line = lines.raw(index, index + 1)[:_READ].removeprefix(b"\xef\xbb\xbf").expandtabs()
        text = line.strip()
        indent = len(line) - len(line.lstrip())
        if text and (_CLOSES.match(text) or not aside.match(text)):
            continues = bool(_CLOSES.match(text))
            while unclosed and unclosed[-1][0] >= indent + continues:
                found.append(range(unclosed.pop()[1], end))
            is_declaration = declares.match(text) and not (indent and call and call.match(text))
            if not continues and (is_declaration or _AT_MARGIN.match(line)):
                unclosed.append((indent, introduction))
            end = index + 1
        elif text and unclosed and indent > unclosed[-1][0]:
            end = index + 1
        if not text.startswith(_INTRODUCES):
            introduction = index + 1
    found += [range(start, end) for _, start in reversed(unclosed)]
    innermost = [range(0)] * len(lines)
    for function in reversed(found):  # A function is closed after those inside it.
        innermost[function.start : function.stop] = [function] * len(function)
    return innermost
