"""Reads JSON Lines as a list of records. Each lies on a line of its own, and blank lines are passed over."""

from __future__ import annotations

from functools import cache

from ses_diff.documents.formats import DocumentFormat, json
from ses_diff.documents.values import Document, Pointer, Value
from ses_diff.errors import DiffError


def read_json_lines(data: bytes, name: str, encoding: str | None = None) -> Document:
    lines = json.decode(data, encoding)[0].split("\n")
    indices = [index for index, line in enumerate(lines) if line.strip(json.SPACE)]
    in_line = cache(json.positions)

    def record(index: int) -> Value:
        try:
            return json.parse_text(lines[index], name, allow_nan=True)
        except DiffError:  # Once more at its place in the file, so that the message names the right line.
            return json.parse_text("\n" * index + lines[index], name, allow_nan=True)

    def position(pointer: Pointer) -> tuple[int, int]:
        if not pointer:
            return 1, 1
        index = indices[int(pointer[0])]
        return index + 1, in_line(lines[index])(pointer[1:])[1]

    return Document([record(index) for index in indices], [], position)


JSON_LINES = DocumentFormat("jsonl", "JSON Lines", read_json_lines)
