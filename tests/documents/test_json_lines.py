"""JSON Lines is a list of records, each on one line."""

import json

import pytest

from ses_diff.documents.formats.json_lines import read_json_lines
from ses_diff.documents.values import Unparsable, dumps


def read(text):
    return read_json_lines(text.encode(), "a.jsonl")


def test_only_a_line_feed_ends_a_record():
    document = read('\ufeff{"a": "\u2028"}\r\n\r\n[1, Infinity]')
    assert json.loads(dumps(document.value)) == [{"a": "\u2028"}, [1, float("inf")]]


def test_blank_lines_count_in_positions():
    assert read('1\n\n{"a": [0, 5]}\n').position(("1", "a", "1")) == (3, 11)


@pytest.mark.parametrize("record", ['{\n"a": 1\n}', "1 2", '{"a": 1, "a": 2}', '{"a": 1'])
def test_a_bad_record_is_named_by_its_line(record):
    with pytest.raises(Unparsable) as raised:
        read(f"1\n\n{record}\n2\n")
    assert raised.value.line == 3
