"""The paper's formats: the canonical script, in sentences or in signs, and the matrix."""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Iterator

from ses_diff.cells import width
from ses_diff.engine.reference import rows
from ses_diff.engine.script import Script
from ses_diff.errors import DiffError
from ses_diff.model.file_diff import FileDiff
from ses_diff.renderers.json_text import dumps
from ses_diff.renderers.terminal.palette import Palette
from ses_diff.renderers.view import View
from ses_diff.renderers.visible import escaped_for, revealed
from ses_diff.tokenizers import CODE, Tokens, tokenize
from ses_diff.tokenizers.tokens import decode

_SENTENCES = {
    "insert": "At position {at} add {new}\n",
    "delete": "At position {at} delete {old}\n",
    "substitute": "At position {at} substitute {old} with {new}\n",
}
_SIGNS = {"insert": "+ {at} {new}\n", "delete": "- {at} {old}\n", "substitute": "~ {at} {old} {new}\n"}

MAX_TOKENS = 5000  # Of a matrix.
_FIRST_SAMPLE = 1 << 18  # Bytes.
_LONGEST_LABEL = 16


def script(diff: FileDiff, view: View, templates: dict[str, str] = _SENTENCES) -> Iterator[str]:
    """A delete names the old index; an add or a substitute names the new one."""
    palette = Palette(view)
    tokens = diff.tokens()
    for op, i, j in tokens.script:
        old = palette.paint(token_name(tokens.old, i), "removed sign") if op != "insert" else ""
        new = palette.paint(token_name(tokens.new, j), "added sign") if op != "delete" else ""
        yield templates[op].format(at=i if op == "delete" else j, old=old, new=new)
    if not tokens.script:
        yield palette.paint("Only the spacing differs", "note") + "\n"
    elif (
        tokens.old.ends is not None
        and len({side.data[-1:] == b"\n" for side in (tokens.old, tokens.new) if side}) > 1
    ):
        yield palette.paint("The final newline differs too", "note") + "\n"


def short_script(diff: FileDiff, view: View) -> Iterator[str]:
    return script(diff, view, _SIGNS)


def matrix(diff: FileDiff, view: View) -> Iterator[str]:
    """Old across and new down, with the canonical path in brackets."""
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


def token_name(tokens: Tokens, index: int) -> str:
    """The compared part of a token, JSON-quoted if it is blank or holds a control character."""
    end = tokens.bounds[index + 1] if tokens.ends is None else tokens.ends[index]
    text = decode(tokens.data[tokens.bounds[index] : end]) or tokens[index]
    if text.strip() and "\t" not in text and revealed(text) == text:
        return text
    quoted = dumps(text)
    return quoted if revealed(quoted) == quoted else json.dumps(text)
