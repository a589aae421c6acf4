"""Tells a comment that a program may read from prose, by its shape. No tool is named: new ones keep coming.

>>> [could_be_directive(text) for text in (b" c8 ignore next", b"go:embed a", b" Adds the two numbers.")]
[True, True, False]
"""

from __future__ import annotations

import re

_VERB = rb"(?:ignore|disable|enable|suppress|skip|allow|expect|exclude)"
# These count even in a doc comment, whose tags and short lines are no sign of a directive.
_COMMAND = re.compile(
    rb"""(?x)
    (?i:[a-z0-9][-_:]%s|-line\b) | [a-z](?:Ignore|Disable|Suppress) # tool-ignore, tool:disable, toolIgnore
    | ^\s*[a-z@][\w-]*\ (?:ignore|disable|enable)\b               # tool ignore next
    | @(?:[a-z]+-[a-z]|no(?!te)[a-z]|%s)                              # @tool-word, @noword, @suppress
    | \bNO(?!TE|TICE|NE\b|THING)[A-Z]{2} | _(?:LINE|START|STOP)\b # NOWORD, TOOL_SKIP_LINE
    | ^\w+/                                                       # ///usr/bin/env, in place of a #! line
    | ^\s*<[\w-]+\ [\w-]+=.*/>$                                   # <tag name="value" />
    """
    % (_VERB, _VERB)
)
_SETTING = re.compile(
    rb"""(?x)
    \w:\w | [a-z]:[ ]+\S | \w=\S | -\*-   # tool:word, tool: word, name=value, an editor's mode line
    | \s(?:\#|//)\s*[a-z@]                # a second comment
    | \bno(?:qa|sec|lint) | DO\ NOT\ EDIT
    """
)
_OPENING = re.compile(
    rb"""(?x)
    [^\s\x80-\xff]                               # No space follows the leader,
    | \s*+(?:
        [^\w\x80-\xff("'`]                       # or a sign comes first,
        | [\w.]*+[-:=/\[(] | [A-Z]++[_\d]       # or a word that is spelled like a name,
        | [A-Z]{3,}+(?:\s++\S++){0,3}$
        | (?i:no(?!t\b|te|thing|ne\b|w\b|rmal|de)[a-z])
        | \S++\s++(?:(?i:%s)\b|["`\[])           # or a name and then a verb or an argument,
        | [a-z]++\s++[\w$]++[,:]
        | (?:[a-z]\S*+\s++)?\S++(?:\s++\S++)?(?<![.,?!])$ # or it is too short for a sentence.
    )"""
    % _VERB
)
_RULER = re.compile(rb"\s*+(?:[-=*#/~_+]{4,}+\s*+)*+")


def could_be_directive(line: bytes, *, is_doc: bool = False, is_first: bool = True) -> bool:
    """`line` is one line of a comment, without its leader. `is_first` is false further down in a block."""
    if _RULER.fullmatch(line):
        return False
    if is_doc:
        return bool(_COMMAND.search(line))
    return bool((is_first and _OPENING.match(line)) or _SETTING.search(line) or _COMMAND.search(line))
