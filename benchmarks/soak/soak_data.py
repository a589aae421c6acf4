"""The soak's cases for `-g data`. Python's json and csv modules, jsonpatch and GNU patch judge them."""

import csv
import io
import json
import os
import random

import jsonpatch
import soak_texts
from soak_formats import expect
from soak_patches import Compared, json_value, rendered
from soak_programs import gnu_patch

from ses_diff.cli.diff_command import DiffArguments
from ses_diff.cli.settings.read_settings import read_settings
from ses_diff.model.source import Source

_CELLS = ["a", "b", "1", "1.0", "01", "two words", "x,y", 'say "é"', "one\ntwo"]
_VIEWS = ["inline", "side-by-side", "html", "markdown", "github", "gitlab", "junit", "stat"]


def check_data(seed, index):
    rng = random.Random(f"data/{seed}/{index}")
    name, make, parse = rng.choice([("f.json", soak_texts.documents, json_value), ("f.csv", _tables, _rows)])
    texts = make(rng, rng.choice([1, 3, 12, 40]))
    old, new = (text.encode() for text in texts)

    def compare(format):
        given = {"no_config": True, "output": os.devnull, "granularity": "data", "format": format}
        settings = read_settings(DiffArguments.from_click(given))
        compared = Compared(settings, Source(f"a/{name}", old), Source(f"b/{name}", new))
        return rendered(settings, compared)

    before, after = map(parse, texts)
    [file] = json.loads(compare("json"))["files"]
    expect("data: the verdict is the parser's", file["fails"] == (before != after), texts)
    view = rng.choice(_VIEWS)
    expect("data: a difference is shown", compare(view) or before == after, (view, texts))
    if old != new:
        expect("data: -u rebuilds the file", gnu_patch(old, compare("unified")) == new, texts)
    if parse is json_value:
        # Under a key, since jsonpatch cannot replace every kind of root.
        steps = [
            step | {key: f"/root{step[key]}" for key in ("from", "path") if key in step}
            for step in json_value(compare("json-patch"))
        ]
        expect(
            "data: jsonpatch applies", jsonpatch.apply_patch({"root": before}, steps)["root"] == after, texts
        )


def _tables(rng, count):
    """Two tables with one header, each with its own quoting and line ends."""

    def row():
        return [str(rng.randrange(100)), *rng.choices(_CELLS, k=2)]

    old = [row() for _ in range(count)]
    new = old if rng.random() < 0.3 else soak_texts.edited(rng, old, row, lambda cells: cells[:2] + row()[2:])
    texts = io.StringIO(), io.StringIO()
    for text, rows in zip(texts, (old, new), strict=True):
        quoting, end = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]), rng.choice(["\n", "\r\n"])
        csv.writer(text, quoting=quoting, lineterminator=end).writerows([["id", "name", "note"], *rows])
    return [text.getvalue() for text in texts]


def _rows(text):
    return list(csv.reader(io.StringIO(text)))
