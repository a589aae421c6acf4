r"""A line ends at LF alone, and is compared with its ending.

>>> list(split(b"a\r\nb\rc"))
['a\r\n', 'b\rc']
"""

from __future__ import annotations

from ses_diff.tokenizers.scanning import line_bounds
from ses_diff.tokenizers.tokens import Tokens


def split(data: bytes) -> Tokens:
    return Tokens(data, line_bounds(data))


def count_lines(data: bytes) -> int:
    """A last line counts even if it has no newline."""
    return data.count(b"\n") + (data[-1:] not in (b"", b"\n"))
