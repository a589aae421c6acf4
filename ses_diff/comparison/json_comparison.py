"""One pair of sources, read as JSON documents and compared by value."""

from __future__ import annotations

import os
from functools import cached_property

from ses_diff.comparison.comparison import Comparison, DecodeOptions
from ses_diff.comparison.json_layout import JsonLayouts
from ses_diff.comparison.options import DiffOptions
from ses_diff.comparison.text_pair import TextPair
from ses_diff.documents.comments import comments
from ses_diff.documents.edits import JsonEdit, JsonEdits
from ses_diff.documents.values import Value, decode, parse_document
from ses_diff.engine.budget import LARGE, NO_BUDGET
from ses_diff.sources.decoding.text import Text, readable_texts
from ses_diff.sources.source import SUBMODULE, SYMLINK, Source


def _encodings(old: Source, new: Source, decoding: DecodeOptions) -> list[str | None]:
    """A code page is guessed for the pair, or the same bytes could be read in two ways."""
    texts = readable_texts(old.data, new.data, decoding.encodings)
    return [
        named if text.encoding.startswith("utf") else text.encoding
        for text, named in zip(texts, decoding.encodings, strict=True)
    ]


def _read(source: Source, encoding: str | None) -> tuple[list[Value], list[list[str]]]:
    """The document, if there is one, and the words of each comment. A symlink is the string of its target."""
    if source.absent:
        return [], []
    if source.mode in (SYMLINK, SUBMODULE):
        return [os.fsdecode(source.data)], []
    text = decode(source.data, encoding)[0]
    value, strict = parse_document(text, source.name)
    return [value], [] if strict == text else sorted(found[0].split() for found in comments(text))


class JsonComparison(Comparison):
    """Wherever a format asks for text, it gets the documents' layouts. Invalid JSON is trouble at once."""

    def __init__(self, old: Source, new: Source, options: DiffOptions, decoding: DecodeOptions) -> None:
        super().__init__(old, new, options, decoding._replace(as_text=True))
        old_encoding, new_encoding = _encodings(old, new, decoding)
        self.old_documents, old_comments = _read(old, old_encoding)
        self.new_documents, new_comments = _read(new, new_encoding)
        self.warning: str | None = None
        if old_comments != new_comments and not new.absent:
            self.warning = "the comments differ, and -g json leaves them out; -g line shows them"
        self._edits: JsonEdits | None = None

    @property
    def language_name(self) -> str:
        return "document.json"

    @cached_property
    def content_differs(self) -> bool:
        if self.old_documents == self.new_documents:
            return False
        return not self.options.ignore.active or self._layouts.differ

    @property
    def edits(self) -> list[JsonEdit]:
        if self._edits is None:
            budget = NO_BUDGET if self.options.minimal else LARGE
            self._edits = JsonEdits(self.old_documents[0], self.new_documents[0], budget)
        return self._edits.edits

    @property
    def unproven(self) -> bool:
        return super().unproven or (self._edits is not None and not self._edits.minimal)

    @cached_property
    def exact_texts(self) -> tuple[Text, Text]:
        return self.readable_texts

    @cached_property
    def readable_texts(self) -> tuple[Text, Text]:
        return Text(self._layouts.old), Text(self._layouts.new)

    @cached_property
    def _layouts(self) -> TextPair:
        self._pairs.append(JsonLayouts(self.old_documents, self.new_documents, self.options))
        return self._pairs[-1]
