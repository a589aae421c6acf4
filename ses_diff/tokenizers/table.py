"""The table of granularities. Each tokenizer's module is loaded when it is first called."""

from __future__ import annotations

import sys
from collections.abc import Callable, Collection
from importlib import import_module

from ses_diff.errors import DiffError
from ses_diff.tokenizers.tokens import Tokens

Tokenizer = Callable[[bytes], Tokens]


def _late(name: str) -> Tokenizer:
    path = f"ses_diff.tokenizers.{name}"

    def tokenizer(data: bytes) -> Tokens:
        # Emphasis calls this once per changed block, so a loaded module skips the import machinery.
        split: Tokenizer = getattr(sys.modules.get(path), "split", None) or import_module(path).split
        return split(data)

    return tokenizer


TOKENIZERS: dict[str, Tokenizer] = {
    "line": _late("line"),
    "word": _late("word"),
    "char": _late("char"),
    "sentence": _late("sentence"),
    "paragraph": _late("paragraph"),
}
GRANULARITIES = tuple(TOKENIZERS)


def check_granularity(name: str, known: Collection[str] = GRANULARITIES) -> None:
    if name not in known:
        raise DiffError(f"unknown granularity {name!r}; choose from {', '.join(known)}")


def tokenize(data: bytes, granularity: str, word_regex: str | None = None) -> Tokens:
    """Split UTF-8 `data`. `word_regex` redefines "word", and leaves the other granularities alone."""
    if granularity == "word" and word_regex is not None:
        from ses_diff.tokenizers.word_regex import split

        return split(data, word_regex)
    check_granularity(granularity)
    return TOKENIZERS[granularity](data)
