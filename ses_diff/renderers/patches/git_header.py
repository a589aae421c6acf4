"""git's extended header, which carries what hunks cannot: modes, renames and empty files."""

from __future__ import annotations

from ses_diff.comparison import Comparison
from ses_diff.quoting import quote
from ses_diff.sources.source import SUBMODULE, SYMLINK, Source


def tree_names(comparison: Comparison) -> tuple[str, str]:
    """The old and new names, such as `a/src/x.py`. Each has exactly one leading folder, for `patch -p1`."""
    sources = comparison.old, comparison.new
    paths = [source.own_path or source.path for source in sources]
    folders = [source.name.removesuffix(path) for source, path in zip(sources, paths, strict=True)]
    if not all(map(_is_usable_prefix, folders)):
        folders = ["a/", "b/"]
    return folders[0] + paths[0], folders[1] + paths[1]


def git_header(comparison: Comparison) -> str:
    old, new = comparison.old, comparison.new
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
    if _needs_index_line(comparison):
        mode = f" {new.mode:o}" if old.mode == new.mode else ""
        lines.append(f"index {_object_name(old)}..{_object_name(new)}{mode}")
    return "".join(line + "\n" for line in lines)


def _needs_index_line(comparison: Comparison) -> bool:
    """Only that line tells GNU patch that a link is one, or whether a file with no hunk is empty."""
    old, new = comparison.old, comparison.new
    return (
        old.mode == new.mode in (SYMLINK, SUBMODULE)
        or (new.absent and not old.data)
        or (comparison.content_differs and comparison.binary)
    )


def _is_usable_prefix(folder: str) -> bool:
    """Whether it is a single folder that needs no quoting, such as "v1/".

    git apply cannot read a header in which only the first name is quoted.
    """
    name, slash, rest = folder.partition("/")
    return bool(slash and not rest and name.strip(".")) and quote(name) == name


def _object_name(source: Source) -> str:
    """git's abbreviated hash of the content, for the `index` line."""
    from hashlib import sha1

    if source.absent:
        return "0000000"
    if source.object_name:
        return source.object_name[:7]
    if source.mode == SUBMODULE:
        return source.data.split()[-1][:7].decode()
    return sha1(b"blob %d\0%b" % (len(source.data), source.data), usedforsecurity=False).hexdigest()[:7]
