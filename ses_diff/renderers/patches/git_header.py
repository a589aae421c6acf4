"""git's extended header, which carries what hunks cannot: modes, renames and empty files."""

from __future__ import annotations

import os

from ses_diff.comparison import Comparison
from ses_diff.quoting import quote
from ses_diff.renderers.view import View
from ses_diff.sources.object_names import SHA1_DIGITS, SHORT_DIGITS, content_name
from ses_diff.sources.source import FILE, SUBMODULE, SYMLINK, Pair, Source


def tree_names(comparison: Comparison) -> tuple[str, str]:
    """The old and new names, such as `a/src/x.py`.

    Each has exactly one leading folder, for `patch -p1`, except that a repository's files keep the
    prefixes that the user chose.
    """
    sources = tree_entries(comparison)
    paths = [source.own_path or source.path for source in sources]
    folders = [source.name.removesuffix(path) for source, path in zip(sources, paths, strict=True)]
    is_from_git = any(source.object_name for source in sources)
    if not is_from_git and not all(map(_is_usable_prefix, folders)):
        folders = ["a/", "b/"]
    return folders[0] + paths[0], folders[1] + paths[1]


def tree_entries(comparison: Comparison) -> Pair:
    """The two sides. Two files on their own get one path, without which git apply cannot read the header."""
    old, new = comparison.old, comparison.new
    if new.path:
        return old, new
    (old_top, _, path), (new_top, _, new_rest) = old.name.partition("/"), new.name.partition("/")
    if not (
        path and path == new_rest and _is_usable_prefix(f"{old_top}/") and _is_usable_prefix(f"{new_top}/")
    ):
        # As in a plain patch, it is the old file, unless that is a pipe or a backup such as `x.orig`.
        is_stand_in = old.name == os.devnull or (new.location and not old.location)
        path = os.path.normpath(new.name if is_stand_in or old.name.startswith(new.name) else old.name)
        path = os.path.basename(path) if os.path.isabs(path) or path.startswith(os.pardir) else path
        path = path.replace(os.sep, "/")
        old, new = (side if side.name == os.devnull else side._replace(name=path) for side in (old, new))
    mode = FILE if os.devnull in (old.name, new.name) else 0
    old, new = (side._replace(path=path, mode=mode, absent=side.name == os.devnull) for side in (old, new))
    return old, new


def git_header(comparison: Comparison, view: View, *, binary_patch: bool = False) -> str:
    """`binary_patch` says that one follows. It is applied only under whole hashes."""
    old, new = tree_entries(comparison)
    lines = ["diff --git {} {}".format(*map(quote, tree_names(comparison)))]
    if old.absent:
        lines.append(f"new file mode {new.mode:o}")
    elif new.absent:
        lines.append(f"deleted file mode {old.mode:o}")
    elif old.mode != new.mode:
        lines += f"old mode {old.mode:o}", f"new mode {new.mode:o}"
    if old.path != new.path:
        lines += ["similarity index 100%"] if old.data == new.data else []
        lines += f"rename from {quote(old.path)}", f"rename to {quote(new.path)}"
    if binary_patch or _has_index_line(comparison, view):
        digits = len((old.object_name or new.object_name).removesuffix("-dirty")) or SHA1_DIGITS
        names = (_object_name(side, digits, binary_patch or view.full_index) for side in (old, new))
        mode = f" {new.mode:o}" if old.mode == new.mode != 0 and not (old.absent or new.absent) else ""
        lines.append(f"index {'..'.join(names)}{mode}")
    return "".join(line + "\n" for line in lines)


def _has_index_line(comparison: Comparison, view: View) -> bool:
    old, new = comparison.old, comparison.new
    # Only that line tells GNU patch that a link is one, or whether a file with no hunk is empty.
    if (
        old.mode == new.mode in (SYMLINK, SUBMODULE)
        or (new.absent and not old.data)
        or (comparison.content_differs and comparison.binary)
    ):
        return True
    if old.data == new.data and not old.absent:
        return False
    return bool(view.full_index or old.short_name or new.short_name) and _hunks_are_exact(comparison)


def _hunks_are_exact(comparison: Comparison) -> bool:
    """Whether the hunks turn the old bytes into the new ones, which is what an `index` line promises.

    They do not if the text was transcoded, or if an ignore option left a change out.
    """
    old, new = comparison.old.data, comparison.new.data
    if old == new:
        return True
    texts = comparison.exact
    if (texts.old, texts.new) != (old, new):
        return False
    if not comparison.options.ignore.active:
        return True
    pieces: list[bytes] = []
    done = 0
    for i1, i2, j1, j2 in (change for hunk in texts.hunks for change in hunk.changes):
        pieces += texts.lines.old.raw(done, i1), texts.lines.new.raw(j1, j2)
        done = i2
    return b"".join([*pieces, texts.lines.old.raw(done, len(texts.lines.old))]) == new


def _is_usable_prefix(folder: str) -> bool:
    """Whether it is a single folder that needs no quoting, such as "v1/".

    git apply cannot read a header in which only the first name is quoted.
    """
    name, slash, rest = folder.partition("/")
    return bool(slash and not rest and name.strip(".")) and quote(name) == name


def _object_name(source: Source, digits: int, whole: bool) -> str:
    """git's hash of the content, for the `index` line."""
    name = "0" * digits if source.absent else content_name(source, digits)
    return name if whole else source.short_name or name[:SHORT_DIGITS]
