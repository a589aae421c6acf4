"""What a data format is, and the table of them. To add one, write its module and give it a row."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple, Protocol

from ses_diff.documents.formats.json import new_json_file, read_json
from ses_diff.documents.formats.json.rewriter import JsonRewriter
from ses_diff.documents.values import Document, Value


class Rewriter(Protocol):
    """A file that is open for patching."""

    value: Value  # A copy, to edit in place.

    def to_bytes(self, value: Value) -> bytes:
        """The file with `value` as its content, and with its layout and comments kept."""


class DocumentFormat(NamedTuple):
    name: str  # As `DiffOptions.by_value` has it.
    title: str  # For messages.
    endings: tuple[str, ...]
    # From a file's bytes, its name, and its encoding if that is known. Raises DiffError for bad syntax.
    read: Callable[[bytes, str, str | None], Document]
    id_keys: tuple[str, ...]  # The first of these members that a list's item has identifies that item.
    rewriter: Callable[[bytes, str], Rewriter]  # From a file's bytes and its name.
    new_file: Callable[[Value], bytes]  # For a file that a patch adds, which has no layout to keep.


_ID_KEYS = ("id", "_id", "@id", "Id", "ID", "uuid", "guid")
_ROWS = [DocumentFormat("json", "JSON", (".json",), read_json, _ID_KEYS, JsonRewriter, new_json_file)]
DOCUMENT_FORMATS = {row.name: row for row in _ROWS}
