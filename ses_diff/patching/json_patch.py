"""Applies a JSON patch to a file's tokens or to a JSON document, and explains why one does not fit."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import NamedTuple, TypeVar

from ses_diff.comparison.options import JSON
from ses_diff.documents.editor import Unfit, edited
from ses_diff.documents.operations import Patch, excerpt, inverse, may_index, read_patch
from ses_diff.documents.rewriter import Document
from ses_diff.documents.values import Value
from ses_diff.errors import DiffError, PatchError
from ses_diff.sources.decoding.encodings import UTF8, describe_encoding
from ses_diff.sources.decoding.text import Text, encode_exact_text, exact_text
from ses_diff.sources.decoding.wide import WITH_BOM
from ses_diff.tokenizers import TOKENIZERS, tokenize

T = TypeVar("T")

_OPENING = re.compile(r'\s*(\[\s*(\]\s*$|$|\{\s*(["}]|$))|\{\s*"(op|path|from|value)")')


class Unit(NamedTuple):
    granularity: str
    word_regex: str | None


def is_json_patch(data: bytes) -> bool:
    """Judges by the first bytes alone, so that a broken JSON patch is still reported as one.

    >>> is_json_patch(b'[{"op": "te'), is_json_patch(b"[PATCH] Mend it")
    (True, False)
    """
    return bool(_OPENING.match(data[:4096].decode(json.detect_encoding(data), "ignore")))


def apply_json_patch(
    patch: bytes,
    target: bytes,
    *,
    granularity: str | None,
    word_regex: str | None,
    reverse: bool,
    patch_name: str,
    target_name: str,
) -> bytes:
    """The patched file. Raises DiffError for bad input, and PatchError if the patch does not fit."""
    return explained(
        lambda patch, unit: _patched_file(patch, unit, target, target_name),
        read_patch(patch, patch_name),
        granularity,
        word_regex,
        reverse,
        target_name,
    )


def explained(
    attempt: Callable[[Patch, Unit], T],
    written: Patch,
    granularity: str | None,
    word_regex: str | None,
    reverse: bool,
    name: str | None,
) -> T:
    """The result of the attempt. If it fails, other attempts show what the user may have meant."""
    unit = Unit(granularity or ("line" if word_regex is None else "word"), word_regex)
    if unit.granularity != JSON:
        tokenize(b"", *unit)  # A bad granularity or pattern needs no guessing.
    patch = inverse(written) if reverse else written

    def fits(patch: Patch, unit: Unit) -> bool:
        with suppress(Unfit, PatchError, DiffError):
            attempt(patch, unit)
            return True
        return False

    try:
        result = attempt(patch, unit)
    except Unfit as error:
        name = error.path[0] if name is None else name  # In a tree, a path opens with its file.
        failure: ValueError = PatchError(f"{patch.place(error.number)} does not fit {name}: {error}")
    except (PatchError, DiffError) as error:
        failure = error
    else:
        by_default = granularity is None and word_regex is None
        if by_default and _may_be_for_an_array(patch) and fits(patch, Unit(JSON, None)):
            cause = f"it fits {name or 'the files'} both as lines and as JSON"
            raise DiffError(f"{patch.name}: {cause}; give -g line or -g json")
        return result

    with suppress(DiffError):  # From a patch that has no inverse.
        opposite = written if reverse else inverse(written)
        if isinstance(failure, PatchError) and _is_choosy(opposite) and fits(opposite, unit):
            hint = "reversed already, or was never applied" if reverse else "applied already; -R undoes it"
            raise PatchError(f"{failure}; the patch looks {hint}")
    for other in _likely_granularities(patch, unit.word_regex):
        if other != unit.granularity and fits(patch, unit._replace(granularity=other)):
            raise type(failure)(f"{failure}; the patch fits with -g {other}")
    raise failure


def _likely_granularities(patch: Patch, word_regex: str | None) -> Iterator[str]:
    """Those at which the first guards hold one token each. It saves splitting a large file in every way."""
    guards = [
        value for _, op, _, value, _ in patch.operations[:20] if op == "test" and isinstance(value, str)
    ]
    samples = [guard.encode() for guard in guards if guard.isascii()]
    for granularity in TOKENIZERS if _is_choosy(patch) else ():
        if all(len(tokenize(sample, granularity, word_regex)) == 1 for sample in samples):
            yield granularity
    yield JSON


def _is_choosy(patch: Patch) -> bool:
    """Whether fitting means anything: bare edits by index fit any array that is long enough."""
    return any(op == "test" or (path and not may_index(path[-1])) for _, op, path, _, _ in patch.operations)


def _may_be_for_an_array(patch: Patch) -> bool:
    """Such a patch also fits the lines of the array's text, and would wreck it."""
    has_lines = any(isinstance(value, str) and value.endswith("\n") for *_, value, _ in patch.operations)
    return bool(patch.operations) and not has_lines and not _is_choosy(patch)


def _patched_file(patch: Patch, unit: Unit, target: bytes, name: str) -> bytes:
    if unit.granularity == JSON:
        document = Document(target, name)
        return document.saved(edited(document.value, patch))
    text = _expected_text(patch, target, name)
    data = joined(edited(tokens_of(text.data, unit), patch), patch, name)
    try:
        return encode_exact_text(data, patch.encodings[1] if patch.encodings else text.encoding)
    except DiffError as error:
        raise DiffError(f"{name}: {error}") from None


def _expected_text(patch: Patch, target: bytes, name: str) -> Text:
    if patch.encodings is None:
        return exact_text(target)
    if patch.encodings == (UTF8, UTF8):  # As -a writes for the raw bytes of UTF-16.
        return Text(target)
    expected = patch.encodings[0]
    text = exact_text(target, None if expected == UTF8 else expected.removesuffix(WITH_BOM))
    if text.encoding != expected:
        raise PatchError(
            f"{patch.place(1)} does not fit {name}: the file is not in {describe_encoding(expected)}"
        )
    return text


def tokens_of(data: bytes, unit: Unit) -> Value:
    return list(tokenize(data, *unit))


def joined(tokens: Value, patch: Patch, name: str) -> bytes:
    if isinstance(tokens, list):
        try:
            return "".join(tokens).encode("utf-8", "surrogateescape")  # type: ignore[arg-type]
        except UnicodeEncodeError:
            raise DiffError(f"{patch.name}: it would write half of a surrogate pair into {name}") from None
        except TypeError:
            tokens = next(token for token in tokens if not isinstance(token, str))
    raise DiffError(f"{patch.name}: {name} must stay an array of strings, but would hold {excerpt(tokens)}")
