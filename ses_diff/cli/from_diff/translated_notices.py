"""Finds a line that may be `Only in` or `Binary files differ` in another language.

GNU diff, hg and svn translate such notices, so only their place and shape can give them away.
"""

from __future__ import annotations

import re

from ses_diff.sources.diffs.log_parts import PassedLines

_COMMAND = re.compile(rb"diff -(?!-git )")
# An indented line, a command, a patch's header field or rule, and the English notices of no change.
_HARMLESS = re.compile(
    rb"\s|#|diff |[A-Za-z-]+: |[-=]+\s|Common subdirectories: |Files .* are identical\s*\Z"
)
# One file in two trees, and the lines that svn writes in any language after a notice of its own.
_NOTICE_ANYWHERE = re.compile(rb"[^/]*/(?:\S*/)?([^/\s]+)\s.*/\1|svn:mime-type = |_{67}\s")
_LONGEST = 4096  # Bytes of a line that are searched.


class TranslatedNotices:
    def __init__(self) -> None:
        self._first_unknown: bytes | None = None
        self._beside_command: bytes | None = None  # With no empty line between it and a `diff -` line.
        self._by_shape: bytes | None = None
        self._in_paragraph: bytes | None = None  # The first unknown line since the latest empty one.
        self._follows_command = False
        self._has_commits = False
        self._is_from_cvs_or_svn = False

    def watch(self, passed: PassedLines) -> None:
        self._has_commits |= bool(passed.commit)
        for text in (line.text[:_LONGEST] for line in passed.lines):
            self._is_from_cvs_or_svn |= text.startswith(b"Index: ")
            if not text.strip():  # GNU diff writes none, so it sets a description apart.
                self._in_paragraph, self._follows_command = None, False
            elif _COMMAND.match(text):
                self._follows_command = True
            elif not _HARMLESS.match(text):
                self._first_unknown = self._first_unknown or text
                self._in_paragraph = self._in_paragraph or text
                if _NOTICE_ANYWHERE.match(text):
                    self._by_shape = self._by_shape or text
            if self._follows_command and not self._is_from_cvs_or_svn:
                self._beside_command = self._beside_command or self._in_paragraph

    def suspect(self, has_files: bool) -> bytes | None:
        """In a log, the text is taken for messages. In an input with no file's diff, any line may be one."""
        if self._has_commits:
            return None
        return self._beside_command or self._by_shape or (None if has_files else self._first_unknown)
