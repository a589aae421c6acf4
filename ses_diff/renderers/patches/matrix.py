"""`matrix`: the paper's matrix, old across and new down, with the canonical path in brackets."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from ses_diff.engine.reference import rows
from ses_diff.engine.script import Script
from ses_diff.errors import DiffError
from ses_diff.model.file_diff import FileDiff
from ses_diff.renderers.patches.token_names import token_name
from ses_diff.renderers.terminal.cells import width
from ses_diff.renderers.terminal.palette import Palette
from ses_diff.renderers.view import View
from ses_diff.renderers.visible import escaped_for
from ses_diff.tokenizers import CODE, Tokens, tokenize

MAX_TOKENS = 5000
_FIRST_SAMPLE = 1 << 18  # Bytes.
_LONGEST_LABEL = 16


def render(diff: FileDiff, view: View) -> Iterator[str]:
    _refuse_huge_input(diff)
    tokens = diff.tokens()
    for source, side in ((diff.old, tokens.old), (diff.new, tokens.new)):
        if len(side) > MAX_TOKENS:
            raise _over_limit_error(source.name, f"{len(side):,} tokens is")
    palette = Palette(view)
    path = _path_cells(tokens.script, len(tokens.old))
    across, down = _labels(tokens.old, view.encoding), _labels(tokens.new, view.encoding)
    digits = len(str(max(len(tokens.old), len(tokens.new))))
    widths = [max(width(label), digits) + 2 for label in across]
    margin = max(map(width, down))

    heads = (_align_right(f"{label} ", size) for label, size in zip(across, widths, strict=True))
    yield palette.paint(" ".join([" " * margin, *heads]).rstrip(), "removed sign") + "\n"
    # `rows` yields a row for each token of its first argument, so new goes first.
    for j, (label, costs) in enumerate(zip(down, rows(*tokens.ids[::-1]), strict=True)):
        cells = [f"{cost} ".rjust(size) for cost, size in zip(costs, widths, strict=True)]
        for i in path[j]:
            cells[i] = palette.paint(f"[{costs[i]}]".rjust(widths[i]), "file")
        yield " ".join([palette.paint(_align_right(label, margin), "added sign"), *cells]).rstrip() + "\n"
    if diff.differs and not tokens.script:
        yield palette.paint("Only the spacing differs", "note") + "\n"


def _refuse_huge_input(diff: FileDiff) -> None:
    """Tokenizes ever longer prefixes, so that a huge text is refused without being tokenized whole.

    Cutting a text can change the tokens near the cut, so a prefix must have twice the limit.
    """
    options = diff.options
    if options.granularity == CODE:
        return  # Code tokens are cut from the whole text.
    for source, text in ((diff.old, diff.texts.old.data), (diff.new, diff.texts.new.data)):
        size = _FIRST_SAMPLE
        while size < len(text):
            if len(tokenize(text[:size], options.granularity, options.word_regex)) > 2 * MAX_TOKENS:
                raise _over_limit_error(source.name, "the input is far")
            size *= 4


def _over_limit_error(name: str, subject: str) -> DiffError:
    return DiffError(f"{name}: {subject} over the matrix limit of {MAX_TOKENS:,} tokens; use -f script")


def _path_cells(script: Script[str], old_length: int) -> dict[int, set[int]]:
    """The cells that the script passes through: for each row (new index), its columns (old indices)."""
    path = defaultdict(set)
    i = j = 0
    for op, old_index, new_index in [*script, ("end", old_length, 0)]:
        for k in range(old_index - i + 1):
            path[j + k].add(i + k)
        i, j = old_index + (op != "insert"), new_index + (op != "delete")
    return path


def _labels(tokens: Tokens, encoding: str) -> list[str]:
    names = (token_name(tokens, index) for index in range(len(tokens)))
    labels = (name if len(name) <= _LONGEST_LABEL else name[: _LONGEST_LABEL - 1] + "…" for name in names)
    return ["", *(escaped_for(label, encoding) for label in labels)]


def _align_right(text: str, size: int) -> str:
    return " " * (size - width(text)) + text
