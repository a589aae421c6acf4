"""Tells whether a conflicted file is still as a merge wrote it, and with which options it was written."""

from __future__ import annotations

from collections.abc import Iterable
from io import BytesIO

from ses_diff.merging.options import MergeOptions, ThreeFiles
from ses_diff.merging.three_way import merge_bytes
from ses_diff.tokenizers.tokens import decode

_PLACEHOLDERS = ("\1ours\1", "\1base\1", "\1theirs\1")


def matching_options(
    found: bytes, files: ThreeFiles, candidates: Iterable[MergeOptions]
) -> MergeOptions | None:
    """The first candidate that merges `files` into `found`, given the labels that `found` has.

    LF and CRLF count as equal, since git may have converted them on the way.
    """
    found_lines = _lines(found)
    for options in candidates:
        lines = _lines(merge_bytes(*files, options._replace(labels=_PLACEHOLDERS)).text)
        if len(lines) != len(found_lines):
            continue
        labels = dict(zip(_PLACEHOLDERS, options.labels, strict=True))
        for line, found_line in zip(lines, found_lines, strict=True):
            if (label := decode(line[options.marker_size + 1 :])) in labels:
                labels[label] = decode(found_line[options.marker_size + 1 :])
        ours, base, theirs = labels.values()
        options = options._replace(labels=(ours, base, theirs))
        if _lines(merge_bytes(*files, options).text) == found_lines:
            return options
    return None


def _lines(text: bytes) -> list[bytes]:
    return [line.rstrip(b"\r\n") for line in BytesIO(text)]
