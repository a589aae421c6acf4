"""What a gate adds for the text between tokens, which no script compares.

That text is free only where it is white space without a meaning. A key that leaves its parent in YAML, or
a comma that `--word-regex '[^,]+'` does not match, costs an edit although every token is kept.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from ses_diff.comparison.layout import KeyedTexts
from ses_diff.comparison.lines import align_texts
from ses_diff.comparison.readings import TextDiff
from ses_diff.model.side_text import side_texts
from ses_diff.shape.alignment import Alignment
from ses_diff.tokenizers import Tokens, tokenize
from ses_diff.tokenizers.ignore import ignored_span
from ses_diff.tokenizers.tokens import decode

_MARKUP = {"markdown", "restructuredtext", "tex", "org", "typst"}
_PROSE = {"text", *_MARKUP}  # It may be wrapped in any way.
_FENCED_CODE = re.compile(rb"(?ms)^[ \t>]*(`{3,}+|~{3,}+)[^`\n]*\n.*?(?:^[ \t>]*\1|\Z)")
_TABLES = (".csv", ".tsv", ".tab")  # Their language is "text", but each space and line end is data.


class _Spacing(NamedTuple):
    """The changed text before a kept token."""

    start: int  # In the old text.
    old: bytes
    new: bytes
    is_beside_edit: bool  # Its white space may differ only because the edit's tokens had theirs.


def spacing_edits(compared: TextDiff, name: str, is_whole: bool = True) -> int:
    """Unless `is_whole`, the texts are one hunk of a file, too little for a language's rules to judge."""
    tokens, options, old = compared.tokens(), compared.options, compared.texts.old
    if options.ignore.layout or tokens.old.ends is None:  # Nothing lies between tokens uncompared.
        return 0
    regex = options.word_regex if options.granularity == "word" else None
    # Where a word may hold a space, the white space that is left over must be what parts two fields.
    words_hold_spaces = regex is not None and b"a b" in tokenize(b"a b", "word", regex).compared()
    is_table = words_hold_spaces or name.lower().endswith(_TABLES)
    is_prose = old.language.name in _PROSE and not is_table
    is_markup = is_prose and old.language.name in _MARKUP
    if is_prose and not is_markup and regex is None:
        return 0
    if tokens.old.rewraps:  # A sentence has such white space inside it too.
        tokens = align_texts(old.data, tokens.new.data, "word", options)
    fences = [found.span() for found in _FENCED_CODE.finditer(old.data)] if is_markup else []
    of_text, of_space = 0, []
    for gap in _changed_gaps(tokens):
        if ignored_span(gap.old, gap.new, options.ignore):
            continue
        if "".join(decode(gap.old).split()) != "".join(decode(gap.new).split()):
            of_text += 1
        elif not gap.is_beside_edit and (not is_prose or (is_markup and _is_structure(gap, fences))):
            of_space.append(gap)
    if is_table or is_markup or not is_whole or not of_space:
        return of_text + len(of_space)
    respaced = KeyedTexts(
        side_texts(old.data, _with_gaps(old.data, of_space), name, options.language), options
    ).diff()
    return of_text + (min(len(of_space), respaced.tokens().script.distance) if respaced.differ else 0)


def _is_structure(gap: _Spacing, fences: list[tuple[int, int]]) -> bool:
    """Whether changed white space in markup is more than new wrapping: code, nesting or a paragraph's end."""
    old, new = (text.replace(b"\r\n", b"\n").split(b"\n") for text in (gap.old, gap.new))
    if old != new and any(start <= gap.start < end for start, end in fences):
        return True
    return (len(old) > 2) != (len(new) > 2) or (min(len(old), len(new)) > 1 and old[-1] != new[-1])


def _changed_gaps(tokens: Alignment) -> Iterator[_Spacing]:
    """The end of the text counts as one more kept token."""
    old, new = tokens.old, tokens.new
    i = j = 0
    for i1, i2, _, j2 in [*tokens.runs, (len(old) + 1, 0, 0, 0)]:
        follows_edit, meets_edit = bool(i or j), i1 <= len(old)
        gaps = [(*_gap_before(old, i + k), _gap_before(new, j + k)[1]) for k in range(i1 - i)]
        # The lines that no edit touches lie between the first and the last line end that both sides have.
        ends = [k for k, (_, before, after) in enumerate(gaps) if b"\n" in before and b"\n" in after]
        first = min(ends, default=len(gaps)) if follows_edit else 0
        last = max(ends, default=0) if meets_edit else len(gaps)
        for k, (start, before, after) in enumerate(gaps):
            is_edited = k == 0 and follows_edit and not (first == 0 < last)  # It came or went with the edit.
            if before != after and not is_edited:
                yield _Spacing(start, before, after, not first <= k < last)
        i, j = i2, j2


def _gap_before(tokens: Tokens, index: int) -> tuple[int, bytes]:
    start = tokens.ends[index - 1] if index and tokens.ends is not None else 0
    return start, tokens.data[start : tokens.bounds[index]]


def _with_gaps(old: bytes, gaps: list[_Spacing]) -> bytes:
    """The old tokens, with the new text in these gaps."""
    pieces: list[bytes] = []
    done = 0
    for gap in gaps:
        pieces += old[done : gap.start], gap.new
        done = gap.start + len(gap.old)
    return b"".join([*pieces, old[done:]])
