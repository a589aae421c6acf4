r"""A line ends at LF alone, and is compared with its ending.

>>> list(split(b"a\r\nb\rc"))
['a\r\n', 'b\rc']
"""

from __future__ import annotations

from array import array
from io import BytesIO
from itertools import accumulate

from ses_diff import native
from ses_diff.tokenizers.tokens import Tokens


def split(data: bytes) -> Tokens:
    if native.kernels is None:
        return Tokens(data, array("q", accumulate(map(len, BytesIO(data)), initial=0)))
    return Tokens(data, memoryview(native.kernels.split_lines(data)).cast("q"))


def count_lines(data: bytes) -> int:
    """A last line counts even if it has no newline."""
    return data.count(b"\n") + (data[-1:] not in (b"", b"\n"))
