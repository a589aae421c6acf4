"""Tells a commit's message from its diff, in mails and in the output of `hg export`.

A message is not indented there, so a diff that it quotes looks just like the commit's own.
"""

from __future__ import annotations

import re
from itertools import pairwise
from typing import NamedTuple

from ses_diff.patching.hunk_parser import RANGE
from ses_diff.patching.mail import decode_mails, header_end, mail_starts
from ses_diff.patching.patch_lines import PatchLines

_HG_EXPORT = b"# HG changeset patch"
_FORMAT_PATCH = re.compile(rb"From [0-9a-f]{40,64} Mon Sep 17 00:00:00 2001")
_COVER_LETTER = re.compile(rb"Subject: \[[^\]]*\b0+/\d+\]")
_DIFFSTAT_TOTAL = re.compile(rb" \d+ files? changed(?:,|$)")
_BASE_INFO = (b"base-commit: ", b"prerequisite-patch-id: ")
_FILE_OPENINGS = (b"diff -", b"Index: ")
_HEADER_LINE = re.compile(
    rb"diff -|Index: |=====|--- |\+\+\+ |\\|index |(?:old|new|new file|deleted file) mode "
    rb"|(?:rename|copy) (?:from|to) |(?:dis)?similarity index |Binary file"
)


class _Diff(NamedTuple):
    """An unbroken run of file headers and hunks."""

    start: int
    end: int


def blank_out_messages(lines: PatchLines) -> set[int]:
    """Empties the lines of each message, so that others keep their numbers. Returns where commits start."""
    decode_mails(lines)
    exports = (index for index, line in enumerate(lines.raw) if line.startswith(_HG_EXPORT))
    starts = {*mail_starts(lines.raw), *exports}
    for start, end in pairwise([*sorted(starts), len(lines.raw)]):
        text = [line.removesuffix(b"\r") for line in lines.raw[start:end]]
        diffs = _diffs(text)
        own = _own_diff_start(text, diffs)
        if own is None:
            cause = "the mail holds several diffs, and its message cannot be told from its patch"
            raise lines.trouble(f"{cause}; make it again without --no-stat", start + 1)
        if diffs and diffs[0].start < own:
            lines.note("passed over: a diff that the commit's message quotes", start + diffs[0].start + 1)
        lines.raw[start : start + own] = [b""] * own
    return starts


def _own_diff_start(text: list[bytes], diffs: list[_Diff]) -> int | None:
    """The length of the text if the commit has no diff, and None if there is no telling."""
    from_git, from_hg = bool(_FORMAT_PATCH.fullmatch(text[0])), text[0].startswith(_HG_EXPORT)
    if from_git and any(map(_COVER_LETTER.match, text[: header_end(text, 0)])):
        return len(text)
    named = [diff for diff in diffs if not text[diff.start].startswith(b"@@")]
    after_diffstat = [diff for diff in named if _follows_diffstat(text, diff.start)]
    if after_diffstat and not from_hg:
        return after_diffstat[-1 if from_git else 0].start
    if not diffs:  # What there is may still be a notice, or a diff of a kind that is refused.
        return len(text) if from_git or from_hg else 0
    signature = _git_signature(text) if from_git else None
    if from_hg or signature:  # As the tool wrote it, so nothing comes after the commit's own diff.
        last = diffs[-1]
        rest = [line for line in text[last.end : signature] if line and not line.startswith(_BASE_INFO)]
        if text[last.start].startswith(b"diff -") and (not rest or rest[0] == b"GIT binary patch"):
            return last.start
        if signature and b"---" not in text[: last.start]:
            return len(text)
    if not named:
        return len(text) if from_git or from_hg else 0
    separators = (index for index in range(named[-1].start) if text[index] == b"---")
    for index in separators:
        if not any(diff.start <= index < diff.end for diff in diffs):
            return index + 1
    if from_git and len(named) > 1 and text[named[-1].start].startswith(b"diff --git "):
        return None
    return named[0].start if from_git or from_hg or diffs[0] != named[0] else 0


def _follows_diffstat(text: list[bytes], start: int) -> bool:
    index = start - 1
    while index > 0 and text[index][:1] in (b"", b" "):
        if _DIFFSTAT_TOTAL.match(text[index]):
            return True
        index -= 1
    return False


def _git_signature(text: list[bytes]) -> int | None:
    """Where `-- ` and git's version end the mail."""
    end = len(text)
    while end and not text[end - 1]:
        end -= 1
    is_signed = end > 2 and text[end - 2] in (b"-- ", b"--") and text[end - 1][:1].isdigit()
    return end - 2 if is_signed else None


def _diffs(text: list[bytes]) -> list[_Diff]:
    """This forgives wrong counts, which quoted hunks often have."""
    diffs, index = [], 0
    while index < len(text):
        start = index
        at_names = text[index].startswith(b"--- ") and b"".join(text[index + 1 : index + 2]).startswith(
            b"+++ "
        )
        if at_names or text[index].startswith(_FILE_OPENINGS) or RANGE.match(text[index]):
            while index < len(text):
                if found := RANGE.match(text[index]):
                    index = _hunk_end(text, index + 1, int(found[2] or 1), int(found[4] or 1))
                elif _HEADER_LINE.match(text[index]):
                    index += 1
                else:
                    break
            if index > start + 1:  # One line alone is prose that happens to start with `diff -u`.
                diffs.append(_Diff(start, index))
        index = max(index, start + 1)
    return diffs


def _hunk_end(text: list[bytes], index: int, old: int, new: int) -> int:
    while index < len(text) and (old > 0 or new > 0) and (sign := text[index][:1] or b" ") in b" +-\\":
        old, new, index = old - (sign in b" -"), new - (sign in b" +"), index + 1
    return index
