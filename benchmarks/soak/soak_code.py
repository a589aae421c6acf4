"""The soak's cases for `-g code` and `--ignore-layout`.

A Python program is written out in two layouts, with or without edits between them. Python's own parser and
tokenizer, rapidfuzz, GNU patch and git apply judge what comes out. Some texts are then broken at random.
"""

import ast
import io
import json
import os
import random
import re
import tempfile
import tokenize
from pathlib import Path

from rapidfuzz.distance import Levenshtein
from soak_formats import expect
from soak_patches import Compared, rendered
from soak_programs import gnu_patch, run

from ses_diff.cli.diff_command import DiffArguments
from ses_diff.cli.settings.read_settings import read_settings
from ses_diff.model.options import FOR_DISPLAY
from ses_diff.model.source import Source
from ses_diff.renderers import FORMATS, format_named

_NAMES = ["a", "b", "item", "total", "größe"]
_VIEWS = [name for name in FORMATS if name not in ("json-patch", "matrix")]
_SPACING = (tokenize.NL, tokenize.NEWLINE, tokenize.INDENT, tokenize.DEDENT, tokenize.ENDMARKER)


def check_code(seed, index):
    old, new, is_valid = texts_of(seed, index)
    rng = random.Random(f"code flags/{seed}/{index}")
    display = {"context": rng.choice([0, 1, 3, 3]), "color": rng.choice(["always", "never"])}
    for flags in {"granularity": "code"}, {"ignore_layout": True}:
        settings = _settings(**flags, **display)
        for name in rng.sample(_VIEWS, 3):
            rendered(settings._replace(format=format_named(name)), _compare(settings, old, new))
        _check_line_numbers(old, new, flags)
    _check_code_tokens(old, new, is_valid)
    _check_layout(old, new, is_valid, with_git=rng.random() < 0.2)


def texts_of(seed, index):
    """The old and new bytes, and whether both are Python."""
    rng = random.Random(f"code/{seed}/{index}")
    program = _statements(rng, rng.choice([0, 1, 3, 8, 20]))
    edited = list(program)
    for _ in range(rng.choice([0, 1, 1, 2, 5])):
        _edit(rng, edited)
    layout = rng.random()
    texts = _written(program, layout), _written(edited, layout if rng.random() < 0.3 else rng.random())
    end, is_valid = rng.choice(["\n"] * 4 + ["\r\n"]), rng.random() < 0.8
    texts = [text.removesuffix("\n") if rng.random() < 0.1 else text for text in texts]
    if not is_valid:
        cuts = [rng.randint(0, len(text)) for text in texts]
        damage = ['"', "(", "}", "\\", "\f", "\n", "'''", ""]
        texts = [
            text[:at] + rng.choice(damage) + text[at + 1 :] for text, at in zip(texts, cuts, strict=True)
        ]
    return *(text.replace("\n", end).encode() for text in texts), is_valid


def _statements(rng, count):
    """Each is a change of depth, a kind and an expression."""
    kinds = ["set", "set", "call", "call", "if", "def", "text"]
    return [(rng.choice([0, 0, 0, -1, -2]), rng.choice(kinds), _expression(rng, 2)) for _ in range(count)]


def _expression(rng, depth):
    if not depth or rng.random() < 0.3:
        return rng.choice([*_NAMES, "1", "20", "'some words'", "'some more words'"])
    return rng.choice(["f(", "g(", "["]), [_expression(rng, depth - 1) for _ in range(rng.randint(1, 3))]


def _edit(rng, program):
    at = rng.choice([0, len(program), rng.randint(0, len(program))])
    if at == len(program) or rng.random() < 0.25:
        program[at:at] = _statements(rng, rng.randint(1, 3))
        return
    step, kind, value = program[at]
    program[at : at + 1] = rng.choice(
        [
            [],
            [(-1 - step if step >= -1 else 0, kind, value)],
            [(step, kind, ("g(", [value]))],
            [(step, kind, (value[0], [*value[1], "b"]) if isinstance(value, tuple) else "c")],
        ]
    )


def _written(program, seed):
    rng = random.Random(seed)
    indent, quote, wraps = rng.choice(["  ", "    ", "\t"]), rng.choice("'\""), rng.choice([0, 0.3, 1])

    def expression(value, margin):
        if isinstance(value, str):
            return value.replace("'", quote)
        opener, items = value
        closer = "]" if opener == "[" else ")"
        if rng.random() >= wraps:
            return opener + rng.choice([", ", ","]).join(expression(item, margin) for item in items) + closer
        lines = ",\n".join(margin + indent + expression(item, margin + indent) for item in items)
        return f"{opener}\n{lines}{rng.choice([',', ''])}\n{margin}{closer}"

    lines, depth, opened = [], 0, False
    for step, kind, value in program:
        depth = depth + 1 if opened else max(depth + step, 0)
        margin, opened = indent * depth, kind in ("if", "def")
        form = {"set": "x = {}", "call": "h({})", "if": "if {}:", "def": "def f(a={}):"}
        text = form.get(kind, 'y = """one\n\n  two\nthree""" + {}').format(expression(value, margin))
        lines.append("\n" * rng.choice([0, 0, 0, 1, 2]) + margin + text + "\n")
    return "".join(lines) + (indent * (depth + 1) + "pass\n") * opened


def _settings(**given):
    return read_settings(DiffArguments.from_click({"no_config": True, "output": os.devnull, **given}))


def _compare(settings, old, new):
    return Compared(settings, Source("a/f.py", old, labelled=True), Source("b/f.py", new, labelled=True))


def _output(old, new, **given):
    settings = _settings(**given)
    return rendered(settings, _compare(settings, old, new))


def _check_line_numbers(old, new, flags):
    [file] = json.loads(_output(old, new, format="json", **flags))["files"]
    sides = {"old": io.BytesIO(old).readlines(), "new": io.BytesIO(new).readlines()}
    lines = [line for hunk in file["hunks"] for line in hunk["lines"]]
    for line in lines:
        side = "new" if line["kind"] == "added" else "old"
        expect("code: line numbers are real", sides[side][line[side] - 1] == line["text"].encode(), line)
    is_shown = any(line["kind"] != "kept" for line in lines)
    expect("code: a difference is shown", is_shown == (file["status"] == "modified"))


def _check_code_tokens(old, new, is_valid):
    comparison = _compare(_settings(granularity="code"), old, new)
    expect("code: every change of text counts", comparison.verdict.differs == (old != new))
    if not comparison.read(FOR_DISPLAY).lines_differ:
        return
    runs = _output(old, new, granularity="code", format="inline", word_diff="porcelain", context=1 << 30)
    for data, sign in (old, b"-"), (new, b"+"):
        body = runs.partition(b"\n@@")[2].split(b"\n")[1:]
        shown = b"".join(line[1:] for line in body if line[:1] in (b" ", sign))
        if is_valid:
            expect("code: the view holds both texts", b"".join(shown.split()) == b"".join(data.split()))
    if is_valid and not any(data[:1].isspace() for data in (old, new)) and b"\r" not in old + new:
        distance = Levenshtein.distance(_python_tokens(old), _python_tokens(new))
        ours = comparison.measured.measure.distance
        expect("code: the distance is in Python's tokens", ours == distance, distance)


def _python_tokens(data):
    found = tokenize.generate_tokens(io.StringIO(data.decode()).readline)
    return [token.string for token in found if token.type not in _SPACING]


def _check_layout(old, new, is_valid, with_git):
    differs = _compare(_settings(ignore_layout=True), old, new).verdict.differs
    if is_valid:
        expect("layout: the verdict is the parser's", differs == (_meaning(old) != _meaning(new)), differs)
    patch = _output(old, new, ignore_layout=True, format="unified")
    expect("layout: there is a patch only for a difference", bool(patch) == differs)
    if not differs:
        return
    patched = gnu_patch(old, patch)
    if is_valid:
        expect("layout: the patched file means what the new one does", _meaning(patched) == _meaning(new))
    else:
        letters = [re.sub(rb"\W", b"", data) for data in (patched, new)]
        expect("layout: the patched file has the new one's words", letters[0] == letters[1])
    if with_git:
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "f.py").write_bytes(old)
            done = run(["git", "apply", "--whitespace=nowarn"], folder, patch)
            expect("layout: git apply agrees", Path(folder, "f.py").read_bytes() == patched, done)


def _meaning(data):
    return ast.dump(ast.parse(data))
