"""Signs that two changes depend on each other, although their edits are apart. None needs the language."""

from __future__ import annotations

import re
from collections import Counter
from functools import cached_property
from typing import NamedTuple

from ses_diff.merging.words.records import changes_columns
from ses_diff.merging.words.side_edits import NUMBER, words_in

_MOST_CHANGED_WORDS = 20  # Distinct ones. Beyond it, what a side kept may be the same only by chance.
_LITERALS = frozenset([b"true", b"false", b"none", b"null", b"nil"])
_VERSION_PART = re.compile(rb"(?i)major|minor|micro|patch|sublevel")
_RELEASE = re.compile(rb"(?i)\d\.\d|unreleased")
_DIGIT = re.compile(rb"\d")
_BASE64 = rb"[A-Za-z0-9+/]"
_HEX_BYTE = rb"(?:(?:0x|\\x)?[0-9A-Fa-f]{2}[,: ]*+)"
_LINE_END = rb"=*+(?:\\n)?[^\w\n]*+"  # In source code, each line of a block may be a string.
# A long run of base64 or hex, and the lines that go on with it. The last may be short, and end a string.
_ENCODED_BLOCK = re.compile(
    rb"(?m)(?:%(base64)s{32,}+|%(byte)s{12,}+)"
    rb"(?:%(end)s\n[^\w\n]*+(?:b['\"])?(?:%(base64)s++|%(byte)s++)(?=%(end)s$|=*['\"<]))*+"
    % {b"base64": _BASE64, b"byte": _HEX_BYTE, b"end": _LINE_END}
)


class Tally:
    """How often a text has each word, each number, and each line apart from its white space."""

    def __init__(self, text: bytes) -> None:
        self.text = text

    @cached_property
    def words(self) -> Counter[bytes]:
        return Counter(words_in(self.text))

    @cached_property
    def numbers(self) -> Counter[bytes]:
        return Counter(NUMBER.findall(self.text))

    @cached_property
    def lines(self) -> Counter[bytes]:
        return Counter(b"".join(line.split()) for line in self.text.splitlines())


class Versions(NamedTuple):
    ours: Tally
    base: Tally
    theirs: Tally
    merged: Tally

    def swapped(self) -> Versions:
        return self._replace(ours=self.theirs, theirs=self.ours)


def interferes(conflict: Versions, file: Versions, *, is_change_log: bool) -> bool:
    """`conflict` holds the lines of one conflict, and `file` the whole texts."""
    both_ways = ((conflict, file), (conflict.swapped(), file.swapped()))
    if _doubles(conflict, file) or any(_uses_removed_name(*pair) or _undoes(pair[0]) for pair in both_ways):
        return True
    if any(_adds_row_of_old_shape(part) for part, _ in both_ways):  # A new column may be only a tab.
        return True
    if has_one_sides_words(conflict.merged.text, conflict.ours.text, conflict.theirs.text):
        return False  # Somebody wrote these very words.
    signs = (_unbalances_brackets, _both_add_a_word, _numbers_clash, _splices_encoded_block)
    if any(sign(conflict) for sign in signs):
        return True
    return any(
        _is_rewritten(part)
        or (is_change_log and _changes_release(part))
        or _adds_removed_word(part, whole)
        or _edits_moved_line(part, whole)
        for part, whole in both_ways
    )


def has_one_sides_words(merged: bytes, ours: bytes, theirs: bytes) -> bool:
    """White space aside, unless it joins or splits a word."""
    return any(
        b"".join(merged.split()) == b"".join(side.split()) and words_in(merged) == words_in(side)
        for side in (ours, theirs)
    )


def _is_name(word: bytes) -> bool:
    return not word.isdigit() and word.lower() not in _LITERALS


def _doubles(conflict: Versions, file: Versions) -> bool:
    """Whether both sides added one line or one new name, in different places, and one of them is here."""
    ours, base, theirs, merged = file
    return any(
        merged.lines[line] > max(ours.lines[line], theirs.lines[line]) > 0 and words_in(line)
        for line in conflict.merged.lines - conflict.base.lines
    ) or any(
        merged.words[word] > max(ours.words[word], theirs.words[word]) and word not in base.words
        for word in conflict.merged.words
        if _is_name(word)
    )


def _undoes(conflict: Versions) -> bool:
    """Whether the merge has a line that we removed, as when they moved it, or lacks a word that we added."""
    ours, base, _, merged = conflict
    return any(
        merged.lines[line] > ours.lines[line] and words_in(line) for line in base.lines - ours.lines
    ) or any(word not in merged.words for word in ours.words - base.words)


def _uses_removed_name(conflict: Versions, file: Versions) -> bool:
    """Whether a name of this conflict is gone from our file, and their changes bring it back."""
    return any(
        word in file.base.words and word not in file.ours.words and word in file.merged.words
        for word in conflict.base.words | conflict.merged.words
        if _is_name(word)
    )


def _adds_removed_word(conflict: Versions, file: Versions) -> bool:
    """Whether they add a word that we are getting rid of, in this conflict or throughout the file."""
    for word in filter(_is_name, conflict.base.words - conflict.ours.words):
        added_here = conflict.theirs.words[word] > conflict.base.words[word]
        added_anywhere = added_here or file.theirs.words[word] > file.base.words[word]
        removed_often = file.base.words[word] - file.ours.words[word] > 1
        if (added_here and word not in conflict.ours.words) or (added_anywhere and removed_often):
            return True
    return False


def _both_add_a_word(conflict: Versions) -> bool:
    ours, _, theirs, merged = (tally.words for tally in conflict)
    return any(count > max(ours[word], theirs[word]) for word, count in merged.items() if _is_name(word))


def _numbers_clash(conflict: Versions) -> bool:
    """Whether both sides took one number, as for an id, or changed one count or one version."""
    ours, base, theirs, _ = (tally.numbers for tally in conflict)
    if (ours - base) & (theirs - base):
        return True
    return bool(base - ours and base - theirs and _VERSION_PART.search(conflict.base.text))


def _splices_encoded_block(conflict: Versions) -> bool:
    """Whether the merge has a block of base64 or hex, such as a certificate, that neither side has."""
    ours, _, theirs, merged = (
        {b"".join(block.split()) for block in _ENCODED_BLOCK.findall(tally.text)} for tally in conflict
    )
    return any(map(_DIGIT.search, merged - ours - theirs))  # A long name or path seldom has a digit.


def _changes_release(conflict: Versions) -> bool:
    """Whether we changed a release's heading, so that their entries may end up under the wrong release."""
    return any(map(_RELEASE.search, conflict.base.lines - conflict.ours.lines))


def _adds_row_of_old_shape(conflict: Versions) -> bool:
    """Whether we changed a table's columns, and they add a row with the old ones."""
    ours, base, theirs, _ = conflict
    new = theirs.lines - base.lines - ours.lines
    rows = [line for line in theirs.text.splitlines() if b"".join(line.split()) in new]
    if base.lines.keys() == ours.lines.keys() and b"\t" not in base.text:
        return False  # We changed only the layout.
    return changes_columns(base.text, ours.text, rows)


def _edits_moved_line(conflict: Versions, file: Versions) -> bool:
    """Whether they edited a line that we now have elsewhere, so that their edit would miss it."""
    return any(
        file.ours.lines[line] >= file.base.lines[line] and words_in(line)
        for line in (conflict.base.lines - conflict.ours.lines)
        & (conflict.base.lines - conflict.theirs.lines)
    )


def _is_rewritten(conflict: Versions) -> bool:
    return len(conflict.ours.words.keys() ^ conflict.base.words.keys()) > _MOST_CHANGED_WORDS


def _unbalances_brackets(conflict: Versions) -> bool:
    """The merge must leave as many brackets open as one of the sides does."""
    ours, _, theirs, merged = (
        [tally.text.count(opener) - tally.text.count(closer) for opener, closer in (b"()", b"[]", b"{}")]
        for tally in conflict
    )
    return merged not in (ours, theirs)
