import re

from ses_diff.tokenizers import tokenize


def test_a_line_ends_at_lf_alone(samples):
    for data in [*samples, *(b"\n" * size for size in range(200))]:
        assert list(tokenize(data, "line").compared()) == re.findall(rb"[^\n]*\n|[^\n]+", data)
