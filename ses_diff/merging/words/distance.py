"""Whether an edit of one side is far enough from the next edit of the other to be a separate change."""

from __future__ import annotations

import re

from ses_diff.merging.words.side_edits import SideEdit, words_in

_ONE_VALUE = re.compile(rb"[\w.:/+-]*")  # Such as a version or a path, whose parts change together.
_ONE_NUMBER = re.compile(rb"[\d.:-]+")
_OPENS_COMMENT = re.compile(rb"#|//|/\*|<!--|--\s|^\s*[;%]")
_BLOCK_COMMENTS = ((b"/*", b"*/"), (b"<!--", b"-->"), (b"#if 0", b"#endif"))
_INDENTATION = re.compile(rb"[ \t]*(?=\S)")


def are_apart(base: bytes, first: SideEdit, second: SideEdit) -> bool:
    if second.start < first.end or first.start == second.end:
        return False
    between = base[first.end : second.start]
    if second.start == first.end and starts_line(base, first.end):
        has_line_end = first.text.endswith(b"\n") or (not first.text and starts_line(base, first.start))
    else:
        has_line_end = b"\n" in between
    if _may_comment_out(base, first, has_line_end):
        return False
    if is_spacing(base, first) or is_spacing(base, second):
        return bool(between) or has_line_end or _is_margin(base, first, second)
    # The other side wrote its edit with those words in sight, and may be counting on them.
    if _deletes_part_of_line(base, first) or _deletes_part_of_line(base, second):
        return False
    kept_words = len(words_in(between))
    if not has_line_end:
        needed = 1 if _swaps_one_word(base, first) and _swaps_one_word(base, second) else 2
        return kept_words >= needed and not _ONE_VALUE.fullmatch(between)
    # With only a line end between, lines that were added or removed may belong with their neighbour.
    return (
        kept_words > 0
        or _keeps_its_line(base, first)
        or _keeps_its_line(base, second)
        or (_rewrites_lines(base, first) and _rewrites_lines(base, second))
    )


def are_in_one_number(base: bytes, first: SideEdit, second: SideEdit) -> bool:
    """Whether the edits are parts of one version or date."""
    return bool(_ONE_NUMBER.fullmatch(first.text[-1:] + base[first.end : second.start] + second.text[:1]))


def is_spacing(base: bytes, edit: SideEdit) -> bool:
    """Whether the edit changes nothing but white space."""
    return not (edit.text.strip() or base[edit.start : edit.end].strip())


def starts_line(base: bytes, offset: int) -> bool:
    return offset == 0 or base[offset - 1 : offset] == b"\n"


def changes_indentation(base: bytes, edit: SideEdit) -> bool:
    """Whether the text that follows the edit ends up on a line of another depth."""
    if _line_before(base, edit.start).strip() and _line_before(base, edit.end).strip():
        return False  # A line that is broken in two stays where it was.
    after = _line_after(base, edit.end)
    old = _line_before(base, edit.end) + after
    new = (_line_before(base, edit.start) + edit.text).rpartition(b"\n")[2] + after
    depths = [found[0] for line in (old, new) if (found := _INDENTATION.match(line))]
    return len(set(depths)) > 1


def _line_before(base: bytes, offset: int) -> bytes:
    return base[base.rfind(b"\n", 0, offset) + 1 : offset]


def _line_after(base: bytes, offset: int) -> bytes:
    end = base.find(b"\n", offset)
    return base[offset:end] if end >= 0 else base[offset:]


def _may_comment_out(base: bytes, edit: SideEdit, has_line_end: bool) -> bool:
    """Whether the edit may turn what follows it, on its line or after a line end, into a comment."""
    removed = base[edit.start : edit.end]
    if _leaves_block_open(edit.text) and not _leaves_block_open(removed):
        return True
    last_line = edit.text.rpartition(b"\n")[2]
    return not has_line_end and bool(_OPENS_COMMENT.search(last_line)) and not _OPENS_COMMENT.search(removed)


def _leaves_block_open(text: bytes) -> bool:
    return any(text.rfind(opener) > text.rfind(closer) for opener, closer in _BLOCK_COMMENTS) or any(
        text.count(quotes) % 2 for quotes in (b'"""', b"'''")
    )


def _is_margin(base: bytes, first: SideEdit, second: SideEdit) -> bool:
    """Of two edits that touch, whether one is at the edge of the line, where it cannot join two words."""
    if is_spacing(base, first) and not _line_before(base, first.start).strip():
        return b"\n" not in base[first.start : first.end] + first.text
    if is_spacing(base, second) and not _line_after(base, second.end).strip():
        return b"\n" not in base[second.start : second.end] + second.text
    return False


def _deletes_part_of_line(base: bytes, edit: SideEdit) -> bool:
    if edit.text.strip() or not words_in(base[edit.start : edit.end]):
        return False
    starts_inside = _line_before(base, edit.start).strip() and _line_after(base, edit.start).strip()
    ends_inside = _line_before(base, edit.end).strip() and _line_after(base, edit.end).strip()
    return bool(starts_inside or ends_inside)


def _swaps_one_word(base: bytes, edit: SideEdit) -> bool:
    return len(words_in(base[edit.start : edit.end])) == len(words_in(edit.text)) == 1


def _keeps_its_line(base: bytes, edit: SideEdit) -> bool:
    """Whether the edit lies within one line, and leaves a word of it."""
    if b"\n" in base[edit.start : edit.end] + edit.text:
        return False
    return bool(words_in(_line_before(base, edit.start)) or words_in(_line_after(base, edit.end)))


def _rewrites_lines(base: bytes, edit: SideEdit) -> bool:
    removed = base[edit.start : edit.end]
    return bool(removed.strip() and edit.text.strip()) and removed.count(b"\n") == edit.text.count(b"\n")
