"""One case of the soak, made from a seed and an index alone: two files, a command line, and what to check."""

import random
from typing import NamedTuple

import soak_texts
from soak_ignoring import IGNORES

from ses_diff.model.options import UNITS
from ses_diff.renderers import BRIEF, FORMATS
from ses_diff.renderers.view import THEMES

# The kernels work in words of 64 tokens, 4 or 8 words at a time, in strips of 1,024.
# Past a distance of 4,096, views test their work budget.
SIZES = {0: 100, 1: 600, 2: 1200, 4: 3500, 7: 3000, 14: 1000, 64: 200, 128: 100, 256: 40, 512: 20}
SIZES |= {1024: 12, 2048: 4, 5120: 1}
KINDS = {"code": 5, "prose": 6, "csv": 2, "json": 1, "awkward": 4, "symbols": 1, "bytes": 2, "ignorable": 6}
SEPARATORS = {"line": "\n", "word": " ", "char": "", "sentence": "! ", "paragraph": "\n\n"}
WORD_REGEXES = [r"[^[:space:]]+", r"\w+", ".", "[^,]+", r"\d*", r"[A-Z]?[a-z]+|\S"]
NAMES = ["f.txt", "f.py", "f.c", "f.md", "f.csv", "two words", "é日本.txt", "<&`|\x1b\t>.js"]
WIDE = ["utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"]
# The costly checks, and the share of cases that gets each.
SAMPLES = {"every format": 0.01, "schema": 0.05, "html5": 0.02, "command": 0.01}
SAMPLES |= {"gnu patch": 0.02, "gnu diff": 0.3, "small budget": 0.1, "folders": 0.02, "git": 0.01}
_MATRIX_BYTES = 120
_UNITS = [unit for unit in UNITS if unit not in ("code", "data")]  # Those have cases of their own.


class File(NamedTuple):
    data: bytes
    text: str | None = None  # What it must be read as, unless that takes a guess.


class Case(NamedTuple):
    old: File
    new: File
    name: str
    flags: list[str]
    environment: dict[str, str]
    formats: list[str]
    samples: set[str]
    kind: str  # One of KINDS. The granularity and the size may overrule it.

    @property
    def arguments(self):
        return ["--no-config", f"--label=a/{self.name}", f"--label=b/{self.name}", *self.flags]


def make_case(seed, index):
    rng = random.Random(f"{seed}/{index}")
    granularity = rng.choice(["line", "line", "word", *_UNITS])
    size = _weighted(rng, SIZES)
    samples = {name for name, share in SAMPLES.items() if rng.random() < share}
    if size > 64:
        samples -= {"every format", "schema", "html5"}
    kind = _weighted(rng, KINDS)
    old, new, flags = _files(rng, kind, granularity, size + rng.randint(-1, 1) if size else 0)
    formats = [*FORMATS, BRIEF]
    if max(len(old.data), len(new.data)) > _MATRIX_BYTES or "small budget" in samples:
        formats.remove("matrix")
    rng.shuffle(formats)
    environment = {
        "TERM": rng.choice(["xterm", "xterm-256color"]),
        "COLORTERM": rng.choice(["", "", "truecolor"]),
        "COLORFGBG": rng.choice(["", "0;15"]),
        "COLUMNS": rng.choice(["50", "80", "200"]),
        "GITHUB_STEP_SUMMARY": "",
    }
    flags += _comparing(rng, granularity, ignoring=kind == "ignorable" or rng.random() < 0.2) + _display(rng)
    formats = formats if "every format" in samples else formats[:2]
    return Case(old, new, rng.choice(NAMES), flags, environment, formats, samples, kind)


def _weighted(rng, weights):
    return rng.choices(list(weights), list(weights.values()))[0]


def _files(rng, kind, granularity, size):
    """Also the flags that say how to read them."""
    flags = ["-a"] if rng.random() < (0.6 if kind == "bytes" else 0.04) else []
    words, pages = rng.choice([soak_texts.LANGUAGES[0], rng.choice(soak_texts.LANGUAGES)])
    if granularity == "json":
        kind, pages, size = "json", ["utf-8"], min(size, 129)
    elif size > 32 and (size > 129 or rng.random() < 0.7):
        kind = "symbols"
    if kind == "bytes":
        return *map(File, soak_texts.noise(rng, size * 6)), flags
    if kind == "json":
        texts = soak_texts.documents(rng, size)
    elif kind == "ignorable":
        texts = soak_texts.nearly_equal(rng, size, words)
    elif kind == "symbols":
        texts = soak_texts.symbols(rng, size, SEPARATORS[granularity])
    else:
        texts = soak_texts.lines(rng, size, kind, words)
    ends = _both(rng, lambda: rng.choice(["LF"] * 6 + ["CRLF", "CRLF", "mixed"]))
    texts = [_ended(rng, text, end) for text, end in zip(texts, ends, strict=True)]
    codecs = _both(
        rng, lambda: rng.choice(["utf-8"] * 12 + ["utf-8-sig", *pages, *pages, *rng.sample(WIDE, 2)])
    )
    named = granularity == "json" or rng.random() < 0.5
    if named and codecs != ("utf-8", "utf-8"):
        flags.append(f"--encoding={','.join(codecs)}")
    return *(_stored(rng, text, codec, named) for text, codec in zip(texts, codecs, strict=True)), flags


def _both(rng, choose):
    """A choice for each side, which is mostly the same."""
    first = choose()
    return first, choose() if rng.random() < 0.2 else first


def _ended(rng, text, end):
    fate = rng.random()
    if fate < 0.02:
        text = text[: rng.choice([0, rng.randint(0, len(text))])]
    elif fate < 0.17:
        text = text.removesuffix("\n")
    if end == "mixed":
        return "".join(c if c != "\n" else rng.choice(["\n", "\r\n"]) for c in text)
    return text.replace("\n", "\r\n") if end == "CRLF" else text


def _stored(rng, text, codec, named):
    bom = "\ufeff" if codec in WIDE and rng.random() < 0.7 else ""
    data = (bom + text).encode(codec, "replace")
    certain = (named or codec.startswith("utf-8")) and not text.startswith("\ufeff")
    return File(data, data.decode(codec).removeprefix(bom) if certain else None)


def _comparing(rng, granularity, ignoring):
    flags = [f"--granularity={granularity}"]
    if granularity == "word" and rng.random() < 0.4:
        flags = [f"--word-regex={rng.choice(WORD_REGEXES)}"]
    if ignoring:
        flags += rng.sample(IGNORES, rng.choice([1, 1, 2, 3]))
    return flags + _some(
        rng,
        (0.5, "-U", [0, 0, 1, 2, 7, "all"]),
        (0.1, "--max-distance=", [0, 1, 2, 5, 64, 1000]),
        (0.1, "--min-similarity=", [0, 0.5, 0.75, "90%", 1]),
        *((0.12, flag, [""]) for flag in ("-R", "--minimal", "--no-guards", "-p", "-s")),
    )


def _display(rng):
    return _some(
        rng,
        (0.4, "--color=always", [""]),
        (0.2, "--theme=", list(THEMES)),
        (0.02, "--syntax", [""]),
        (0.2, "--", ["line-numbers", "no-line-numbers"]),
        (0.5, "--width=", [1, 20, 21, 33, 60, 131]),
        (0.2, "--tabsize=", [1, 4, 100]),
        (0.5, "--max-size=", [1, 10, 80, 300, 700, 1500]),
    )


def _some(rng, *options):
    return [f"{flag}{rng.choice(values)}" for share, flag, values in options if rng.random() < share]
