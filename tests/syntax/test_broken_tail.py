"""One side breaks off, and the other is sound."""

import pytest

from ses_diff.languages import language_named
from ses_diff.syntax.layout import keyed_pair
from ses_diff.syntax.parsing import parse

TAIL = b"".join(b"f%d (a)\n" % number for number in range(20))


@pytest.mark.parametrize("step", [1, -1])
@pytest.mark.parametrize(
    ("language", "sound", "broken"),
    [("python", b"x=1\ng(1)\n", b'x = 1\n\ng("""\n'), ("shell", b'x  1\ng "1"\n', b'x 1\n\ng "1\n')],
)
def test_only_the_broken_line_differs(language, sound, broken, step):
    tail = TAIL if language == "python" else TAIL.translate(None, b"()")
    texts = [parse(head + tail, language_named(language)) for head in (sound, broken)]
    pair = keyed_pair(*texts[::step])[::step]
    keys = [{token[2] for token in tokens} for tokens in pair]
    unmatched = [
        [text.data[start:end] for start, end, key in tokens if key not in other and start < end]
        for text, tokens, other in zip(texts, pair, keys[::-1], strict=True)
    ]
    assert unmatched == [head.splitlines(keepends=True)[-1:] for head in (sound, broken)]
