"""One pair of sources, read as JSON documents and compared by value."""

from __future__ import annotations

import os
from functools import cached_property

from ses_diff.comparison.comparison import Comparison, DecodeOptions
from ses_diff.comparison.text_pair import TextPair
from ses_diff.documents.canonical_layout import lay_out
from ses_diff.documents.comments import comments
from ses_diff.documents.edits import JsonEdit, JsonEdits
from ses_diff.documents.values import Number, Value, decode, parse_document
from ses_diff.engine.budget import LARGE, NO_BUDGET
from ses_diff.errors import DiffError
from ses_diff.model.changes import Hunk
from ses_diff.model.options import DiffOptions
from ses_diff.model.source import SUBMODULE, SYMLINK, Source
from ses_diff.shape.alignment import Alignment
from ses_diff.sources.decoding.text import Difference, Text, differences, readable_texts


def _encodings(old: Source, new: Source, decoding: DecodeOptions) -> list[str | None]:
    """The encoding to read each file in. One code page is guessed for both, so equal bytes read alike."""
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


class _DocumentPair(TextPair):
    """The canonical layouts of two documents. Each list holds its document, or nothing for an absent file."""

    def __init__(self, old: list[Value], new: list[Value], options: DiffOptions) -> None:
        literals: dict[Number, str] = {}  # Equal numbers are all written as the first of them is.
        self._layouts = lay_out(old, literals), lay_out(new, literals)
        super().__init__(self._layouts[0].text, self._layouts[1].text, options._replace(granularity="word"))

    @property
    def tokens(self) -> Alignment:
        """Words are what views mark, but a line is a value, and so the unit of scripts and distances."""
        return self._aligned_as_shown("line")

    def heading(self, hunk: Hunk) -> str:
        i1, _, j1, j2 = hunk.changes[0]
        return self._layouts[0].pointers[i1] if j1 == j2 else self._layouts[1].pointers[j1]


class JsonComparison(Comparison):
    """A format that asks for text gets the canonical layouts. Invalid JSON raises DiffError at once."""

    def __init__(self, old: Source, new: Source, options: DiffOptions, decoding: DecodeOptions) -> None:
        super().__init__(old, new, options, decoding._replace(as_text=True))
        old_encoding, new_encoding = _encodings(old, new, decoding)
        self.old_documents, old_comments = _read(old, old_encoding)
        self.new_documents, new_comments = _read(new, new_encoding)
        if old_comments != new_comments and not new.absent:
            self.warning = "the comments differ, and -g json leaves them out; -g line shows them"
        self._edits: JsonEdits | None = None

    @property
    def language_name(self) -> str:
        return "document.json"

    @cached_property
    def differences(self) -> list[Difference]:
        """An encoding is no part of the value. Only a gate counts it, as it does for every other file."""
        old, new = self.old.data, self.new.data
        if not (self.options.gate.active and old and new):
            return []
        found = differences(*readable_texts(old, new, self._decoding.encodings))
        return [difference for difference in found if difference.what == "encoding"]

    @property
    def unseen_edits(self) -> list[str]:
        return super().unseen_edits + [difference.what for difference in self.differences]

    @cached_property
    def content_differs(self) -> bool:
        if self.differences:
            return True
        if self.old_documents == self.new_documents:
            return False
        return not self.options.ignore.active or self._layouts.differ

    @cached_property
    def new_as_shown(self) -> Value:
        """The new document, with the old values where the ignore options leave a change out."""
        if not self.options.ignore.active or (text := self._layouts.patched_old()) == self._layouts.new:
            return self.new_documents[0]
        try:
            return parse_document(text.decode(), self.name)[0]
        except DiffError:
            raise DiffError(
                f"{self.name}: the ignore options leave out only a part of an object or an array,"
                " which no JSON patch can do; narrow them, or use -f unified"
            ) from None

    @property
    def edits(self) -> list[JsonEdit]:
        if self._edits is None:
            budget = NO_BUDGET if self.options.minimal else LARGE
            self._edits = JsonEdits(self.old_documents[0], self.new_as_shown, budget)
        return self._edits.edits

    @property
    def unproven(self) -> bool:
        return super().unproven or (self._edits is not None and not self._edits.minimal)

    @cached_property
    def exact_texts(self) -> tuple[Text, Text]:
        old, new = self.readable_texts
        if self.differences and old == new:  # A patch has nothing to name but the encodings.
            [(_, was, now)] = self.differences
            return Text(old.data, was), Text(new.data, now)
        return old, new

    @cached_property
    def readable_texts(self) -> tuple[Text, Text]:
        return Text(self._layouts.old), Text(self._layouts.new)

    @cached_property
    def _layouts(self) -> TextPair:
        self._pairs.append(_DocumentPair(self.old_documents, self.new_documents, self.options))
        return self._pairs[-1]
