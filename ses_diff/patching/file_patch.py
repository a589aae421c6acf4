"""What a unified, context or normal diff says about one file, and what follows from a hunk's lines."""

from __future__ import annotations

from typing import Literal, NamedTuple

from ses_diff.model.changes import Change, Hunk, InPatch, Side, Sides
from ses_diff.model.source import SYMLINK
from ses_diff.sources.diffs.binary_patch import BinaryHunk

DiffFormat = Literal["unified", "context", "normal"]
# To "uncopy" is to reverse a copy: the copy is deleted, if it still equals its original.
Action = Literal["edit", "create", "delete", "rename", "copy", "uncopy"]
_INVERSES: dict[Action, Action] = {"create": "delete", "delete": "create", "copy": "uncopy", "uncopy": "copy"}


class FilePatch(NamedTuple):
    """A name is as written, or empty for /dev/null. Those of a rename or a copy have no prefix."""

    line: int  # In the patch.
    old_name: str = ""
    new_name: str = ""
    action: Action = "edit"
    old_mode: int = 0  # 0 if the patch does not say.
    new_mode: int = 0
    hunks: tuple[Hunk, ...] = ()
    encodings: Sides[str] | None = None
    from_git: bool = False
    commit: int = 0  # Which of a series it belongs to.
    blob_ids: Sides[str] = Sides("", "")  # From git's `index` line, perhaps shortened.
    from_svn: bool = False
    # svn and hg change a symlink without a mode. This is what they write before its target; None for others.
    link_prefix: bytes | None = None
    # git's binary patch, in place of `hunks`: from old to new, and back. hg leaves the second out.
    binary: tuple[BinaryHunk | None, BinaryHunk | None] | None = None
    format: DiffFormat = "unified"
    hunk_numbers: tuple[int, ...] = ()  # What the patch's hunks are called, once some of them are left out.

    def hunk_number(self, index: int) -> int:
        return self.hunk_numbers[index] if self.hunk_numbers else index + 1

    @property
    def is_rename_or_copy(self) -> bool:
        """Whether its names are two files, rather than two names for one."""
        return self.action in ("rename", "copy", "uncopy")

    @property
    def may_create(self) -> bool:
        """A plain diff against an empty file is also how a new file is written."""
        from_nothing = [(hunk.old_start, hunk.lines.old) for hunk in self.hunks] == [(0, [])]
        return self.action == "create" or (self.action == "edit" and from_nothing and not self.from_git)

    @property
    def stated_mode(self) -> int:
        """The mode that the patch gives for either side, which tells a file from a symlink. 0 if none."""
        return self.old_mode or self.new_mode

    @property
    def mode_to_set(self) -> int:
        """The new mode, or 0 if the patch does not change it."""
        return 0 if self.new_mode == self.old_mode else self.new_mode

    def for_symlink(self) -> FilePatch:
        """How to read the patch if its file turns out to be a symlink. svn and hg do not always say so."""
        if self.link_prefix is None or self.stated_mode or len(self.hunks) != 1:
            return self
        sides = self.hunks[0].lines.map(b"".join)
        if any(b"\n" in side or not side.startswith(self.link_prefix) for side in sides if side):
            return self
        new_mode = 0 if self.action == "delete" else SYMLINK
        return self._replace(old_mode=SYMLINK, new_mode=new_mode).without_link_prefix()

    def without_link_prefix(self) -> FilePatch:
        """svn writes a symlink's content as `link TARGET`. This leaves only the target."""
        modes = Sides(self.old_mode, self.new_mode)
        prefixes = modes.map(lambda mode: (self.link_prefix or b"") if mode == SYMLINK else b"")
        return self._replace(
            hunks=tuple(without_prefix(hunk, prefixes) for hunk in self.hunks), link_prefix=None
        )

    def inverse(self) -> FilePatch:
        return self._replace(
            old_name=self.new_name,
            new_name=self.old_name,
            action=_INVERSES.get(self.action, self.action),
            old_mode=self.new_mode,
            new_mode=self.old_mode,
            hunks=tuple(hunk.inverse() for hunk in self.hunks),
            binary=self.binary and (self.binary[1], self.binary[0]),
            blob_ids=self.blob_ids.swapped(),
            encodings=self.encodings and self.encodings.swapped(),
        )


class ParsedPatch(NamedTuple):
    """A whole patch: its file's name for messages, and a patch for each file that it changes."""

    name: str
    files: list[FilePatch]
    reverse: bool = False
    notes: tuple[str, ...] = ()  # For the user, once it is applied: what was assumed or left out.
    exact: bool = False  # Whether only the bytes are tried, with no other line ends or encoding.

    @property
    def applied_hint(self) -> str:
        return "it looks reversed already, or never applied" if self.reverse else "it looks applied already"

    def inverse(self) -> ParsedPatch:
        files = [file.inverse() for file in reversed(self.files)]
        return self._replace(files=files, reverse=not self.reverse)

    @property
    def is_for_one_file(self) -> bool:
        """True also for a series of patches to the same file."""
        if len(self.files) < 2:
            return True
        shared = set.intersection(*({file.old_name, file.new_name} for file in self.files)) - {""}
        return bool(shared) and not any(file.is_rename_or_copy for file in self.files)


def kept_before(hunk: Hunk) -> int:
    """The number of kept lines above the first change."""
    return hunk.changes[0].old_start - hunk.old_start


def kept_after(hunk: Hunk) -> int:
    """The number of kept lines below the last change."""
    return hunk.old_end - hunk.changes[-1].old_end


def has_context(hunk: Hunk) -> bool:
    return bool(len(hunk.changes) > 1 or kept_before(hunk) or kept_after(hunk))


def hunk_text(hunk: Hunk, side: Side) -> bytes:
    return b"".join(hunk.lines.on(side))


def replacement(old: list[bytes], new: list[bytes], in_patch: InPatch) -> Hunk:
    """The hunk that turns a whole file into another, and keeps no line."""
    whole = Change(0, len(old), 0, len(new))
    return Hunk(*whole, [whole], lines=Sides(old, new), in_patch=in_patch)


def recounted(hunk: Hunk) -> Hunk:
    """The hunk as --recount reads it."""
    line, _, doubtful = hunk.in_patch
    return hunk._replace(
        old_end=hunk.old_end - doubtful,
        new_end=hunk.new_end - doubtful,
        lines=hunk.lines.map(lambda lines: lines[: -doubtful or None]),
        in_patch=InPatch(line, numbered=False),
    )


def without_prefix(hunk: Hunk, prefixes: Sides[bytes]) -> Hunk:
    """Takes a prefix, such as a BOM, off the first line of each side."""

    def bare(lines: list[bytes], prefix: bytes) -> list[bytes]:
        first = lines[0].removeprefix(prefix) if lines else b""
        return [first, *lines[1:]] if first else lines[1:]

    return hunk._replace(lines=Sides(*map(bare, hunk.lines, prefixes)))
