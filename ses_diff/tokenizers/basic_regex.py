r"""Rewrites a GNU basic regular expression, as `diff -I` and `grep` take it, for the regex package.

>>> print(translate(r"^\(a\|b\)\{2\}(c+)"))
^(a|b){2}\(c\+\)
"""

from __future__ import annotations

import re

_BRACKETS = r"\[\^?+\]?+(?:\[:.*?:\]|\[=.=\]|\[\..\.\]|[^]])*+\]"
_PIECE = "(?s)" + _BRACKETS + r"|\\\{.*?\\\}|\\.|."
_MEMBER = r"\[:.*?:\]|\[=.=\]|\[\..\.\]|."
_CLASSES = "alnum alpha blank cntrl digit graph lower print punct space upper xdigit"
_ANCHORS = {r"\<": r"\m", r"\>": r"\M", r"\b": r"\b", r"\B": r"\B", r"\`": r"\A", r"\'": r"\Z"}
_UNFINISHED = {"[": "unmatched [", r"\{": r"unmatched \{", "\\": "trailing backslash"}
_BRANCH_STARTS = ("", r"\(", r"\|", "\n")
_BRANCH_ENDS = ("", r"\)", r"\|", "\n")


def translate(pattern: str) -> str:
    """Raises ValueError for a pattern that is not well formed."""
    pieces = ["", *re.findall(_PIECE, pattern), ""]
    out: list[str] = []
    groups: list[int] = []
    atom: int | None = None  # Where in `out` the thing that a repeat would apply to begins.
    for before, piece, after in zip(pieces, pieces[1:], pieces[2:], strict=False):
        if piece in _UNFINISHED:
            raise ValueError(_UNFINISHED[piece])
        if atom is not None and (piece in ("*", r"\+", r"\?") or piece.startswith(r"\{")):
            # Grouped, since two repeats in a row would mean a lazy or possessive one.
            repeated = "".join(out[atom:])
            out[atom:] = [repeated if len(out) == atom + 1 else f"(?:{repeated})", _repeat(piece)]
        elif piece == r"\(":
            groups.append(len(out))
            out.append("(")
            atom = None
        elif piece == r"\)":
            if not groups:
                raise ValueError(r"unmatched \)")
            atom = groups.pop()
            out[atom:] = ["".join(out[atom:]) + ")"]
        elif piece in (r"\|", "\n"):
            out.append("|")
            atom = None
        elif piece in _ANCHORS or (piece, True) in (
            ("^", before in _BRANCH_STARTS),
            ("$", after in _BRANCH_ENDS),
        ):
            out.append(_ANCHORS.get(piece, piece))
            atom = None
        else:
            atom = len(out)
            out.append(_atom(piece))
    if groups:
        raise ValueError(r"unmatched \(")
    return "".join(out)


def translate_extended(pattern: str) -> str:
    r"""For an extended one, as git takes it. The longest alternative wins, and `[\]` is a backslash.

    >>> print(translate_extended(r"\<a|[^\{]+"))
    (?p)\ma|[^\\\{]+
    """
    return "(?p)" + re.sub(
        rf"(?s){_BRACKETS}|\\.", lambda piece: _ANCHORS.get(piece[0]) or _atom(piece[0]), pattern
    )


def _repeat(piece: str) -> str:
    r"""Translate a quantifier: `\+` becomes `+`, and `\{2,3\}` becomes `{2,3}`."""
    if not piece.startswith(r"\{"):
        return piece[-1]
    if not re.fullmatch(r"[0-9]+|[0-9]*,[0-9]*", piece[2:-2]):
        raise ValueError(r"invalid content of \{\}")
    if any(int(count or 0) > 32767 for count in piece[2:-2].split(",")):
        raise ValueError("a repeat count is over 32767")
    return f"{{{piece[2:-2]}}}"


def _atom(piece: str) -> str:
    """Translate a literal, a character class, a bracket expression or a back-reference."""
    if piece in (".", r"\w", r"\W", r"\s", r"\S"):
        return piece
    if piece.startswith("["):
        negated = piece.startswith("[^")
        members = re.findall(_MEMBER, piece[1 + negated : -1], re.DOTALL)
        inside = (_member(member, 0 < i < len(members) - 1) for i, member in enumerate(members))
        return f"[{'^' * negated}{''.join(inside)}]"
    if len(piece) == 2 and piece[1] in "123456789":
        return rf"\g<{piece[1]}>"
    return re.escape(piece.replace("\\", "") or "\\")


def _member(member: str, inner: bool) -> str:
    """Translate one item of a bracket expression. `-` makes a range only if `inner`: not first or last."""
    if member.startswith("[:"):
        if member[2:-2] not in _CLASSES.split():
            raise ValueError(f"unknown character class {member}")
        return member
    return member if member == "-" and inner else re.escape(member[len(member) // 2])
