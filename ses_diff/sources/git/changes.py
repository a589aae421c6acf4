"""Reads a change in a git repository as pairs to compare, without starting git for each file."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Container, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from functools import partial
from itertools import chain
from typing import NamedTuple

from ses_diff.errors import DiffError
from ses_diff.model.source import (
    MARKER_SIZE,
    SUBMODULE,
    SYMLINK,
    Notice,
    PairOrNotice,
    Source,
    absent,
    is_type_change,
    split_type_change,
    without_rename,
)
from ses_diff.sources.files import check_size
from ses_diff.sources.git.attributes import (
    Attributes,
    DiffDriver,
    check_rules,
    diff_drivers,
    generated_paths,
    ignored_submodules,
    old_git_files,
    old_work_tree,
    read_attributes,
    run_textconv,
    word_regexes,
)
from ses_diff.sources.git.listing import (
    GitChange,
    GitEntry,
    Selection,
    fetch_blobs,
    fetch_blobs_of,
    list_changes,
    submodule_states,
)
from ses_diff.sources.git.process import (
    Config,
    Environment,
    WorkTree,
    blob_reader,
    is_partial_clone,
    local_objects,
    object_sizes,
)
from ses_diff.sources.git.short_names import short_name_of, short_names, with_short_name

_NO_DRIVER = DiffDriver()
_ATTRIBUTE_PATHSPEC = re.compile(r":\((?:[^)]*,)?attr:")


class GitReadOptions(NamedTuple):
    limit: int | None  # On a file's size. With None, for -q, each file's hash is read in place of its bytes.
    reverse: bool = False  # The caller swaps each pair, so the order must suit a patch from new to old.
    textconv: bool = False
    names_alone: bool = False  # A file is read only if its content decides whether it is listed.
    needs_renames: bool = True  # If not, a failure to find them is no error.
    gits_words: bool = False  # Each file gets its word regex from git's config.
    tells_by_value: bool = False  # Each file gets `by_value` from the old side's attributes.
    tells_generated: bool = False  # Each file gets `generated` from the old side's attributes.
    prefixes: tuple[str, str] = ("a/", "b/")  # Of the old and the new name.
    abbreviate: bool = False  # Find the short hashes that the `index` lines of a patch need.
    in_any_order: bool = False  # The caller uses `ChangedFiles.listed`, so nothing is read ahead.
    leaves_out: Callable[[list[str]], bool] | None = None  # Whether to skip the change with these paths.

    def reads(self, old: GitEntry, new: GitEntry) -> bool:
        """Whether a change's content is read. If not, each side's hash stands for its bytes."""
        is_listed_anyway = (old.path, old.mode) != (new.path, new.mode)
        return self.limit is not None and not (self.names_alone and is_listed_anyway)


class ChangedFiles:
    """Iterating reads each file in turn. `listed` names them without reading any."""

    def __init__(
        self, changes: list[GitChange], loader: _ChangeLoader, unreadable: dict[str, str], rest: list[Notice]
    ) -> None:
        self._changes, self._loader, self._unreadable, self._rest = changes, loader, unreadable, rest

    def __iter__(self) -> Iterator[PairOrNotice]:
        return chain(_load_changes(self._changes, self._loader, self._unreadable), self._rest)

    def listed(self) -> Iterator[tuple[str, Callable[[], PairOrNotice]]]:
        """Each path, and what reads it. A file that changed type comes twice: deleted, and added."""
        for change in self._changes:
            old, new = change.old, change.new
            if change.unmerged or old != new or new.path in self._unreadable:
                path = self._loader.shown_path(new)
                yield path, partial(self._read, change, 0)
                if is_type_change(old.mode, new.mode) and not change.unmerged:
                    yield path, partial(self._read, change, -1)

    @property
    def unmerged_paths(self) -> set[str]:
        return {self._loader.shown_path(change.new) for change in self._changes if change.unmerged}

    def _read(self, change: GitChange, index: int) -> PairOrNotice:
        return list(_load_changes([change], self._loader, self._unreadable))[index]


@contextmanager
def read_changes(
    root: str,
    selection: Selection,
    config: Config,
    read_options: GitReadOptions,
    check_paths: Callable[[Iterable[str]], None],
) -> Iterator[ChangedFiles]:
    """The changed files, none of which is read yet.

    Before that, `check_paths` gets the location of every file, and may raise to stop the run.
    """
    with ExitStack() as stack:
        yield _read_changes(root, selection, config, read_options, check_paths, stack)


def _read_changes(
    root: str,
    selection: Selection,
    config: Config,
    read_options: GitReadOptions,
    check_paths: Callable[[Iterable[str]], None],
    stack: ExitStack,
) -> ChangedFiles:
    limit = read_options.limit
    is_partial = limit is not None and is_partial_clone(config)
    if is_partial and not read_options.names_alone:
        fetch_blobs(selection)
    changes, old_files = _list(root, selection, config, read_options, stack)
    filtered_out = _filtered_out(changes, selection) if selection.old_rules else []
    if skip := read_options.leaves_out:
        changes = [c for c in changes if not skip([e.path.removeprefix(selection.folder) for e in c[:2]])]
    to_read = [change for change in changes if not change.unmerged and read_options.reads(*change[:2])]
    if is_partial and read_options.names_alone:
        fetch_blobs_of(selection, [change.new.path for change in to_read])
    check_paths(
        os.path.join(root, entry.path) for change in changes for entry in change[:2] if entry.mode != SYMLINK
    )
    blobs = [entry for change in to_read for entry in change[:2] if _is_blob(entry)]
    names = {entry.object_name for entry in blobs} - {""}
    sizes = object_sizes(local_objects(names) if is_partial else names) if names else {}
    paths_read = {entry.path for entry in blobs}
    # Work-tree files that are not in the object store. Some have a hash anyway, from rename detection.
    unstored = {
        new.path
        for _, new, unmerged, _ in changes
        if not unmerged and _is_blob(new) and new.object_name not in sizes
        if new.path in paths_read or not new.object_name
    }
    checkout = old_tree = WorkTree(root)
    attributes = in_checkout = read_attributes(checkout, paths_read | unstored)
    if selection.old_rules and in_checkout:
        old_tree, attributes = _old_attributes(old_files, list(in_checkout), root, config, stack)
    generated: dict[str, bool] = {}
    # The old side's attributes cost a run of git, so they are read only if the checkout's ask too.
    by_value = _by_value_paths(in_checkout) if read_options.tells_by_value else set()
    if (read_options.tells_generated and in_checkout) or by_value:
        old_attributes = attributes
        if not selection.old_rules:
            _, old_attributes = _old_attributes(
                old_git_files(selection), list(in_checkout), root, config, stack
            )
        generated = generated_paths(old_attributes)
        by_value &= _by_value_paths(old_attributes)
    trees = {path: checkout if attributes[path] == in_checkout[path] else old_tree for path in attributes}
    drivers = diff_drivers(
        {entry.path: attributes[entry.path] for entry in blobs if entry.mode != SYMLINK}, config
    )
    rules = check_rules(attributes, config)
    words = word_regexes(drivers, config) if read_options.gits_words else {}
    # A textconv needs its input in an object store. Only a hash that git has listed tells the algorithm.
    with_textconv = {
        path for path, driver in drivers.items() if read_options.textconv and driver.has_textconv
    }
    digits = next((len(old.object_name) for old, *_ in changes if old.object_name), 0)
    candidates = sorted(unstored - with_textconv) if digits and not selection.blobs else []
    hashed: dict[str, str] = {}
    contents: dict[str, bytes] = {}
    if candidates:
        from ses_diff.sources.git.work_tree import read_unconverted  # It is slow to load. Commits do without.

        hashed, contents = read_unconverted(
            root, {path: attributes[path] for path in candidates}, config, digits, limit
        )
    unstored -= hashed.keys()
    reasons = {path: _why_unreadable(root, path, limit if path in paths_read else None) for path in unstored}
    unreadable = {path: text for path, text in reasons.items() if text}
    env: Environment = {}
    if readable := unstored - unreadable.keys():
        from ses_diff.sources.git.work_tree import alternate_objects_env, converts_alike, copy_files, snapshot

        scratch = _scratch_folder(stack)
        by_old_rules = {
            new.path
            for _, new, *_ in changes
            if new.path in readable and not converts_alike(attributes[new.path], in_checkout[new.path])
            # A copy of an attributes file would replace the old one.
            if new.mode != SYMLINK and os.path.basename(new.path).lower() != ".gitattributes"
        }
        copy_files(by_old_rules, root, old_tree)
        for tree, paths in (checkout, readable - by_old_rules), (old_tree, by_old_rules):
            if paths:
                hashed |= snapshot(
                    tree, paths, scratch, config, keep_content=limit is not None, force=selection.blobs
                )
        env = alternate_objects_env(scratch)
    changes = _with_object_names(changes, hashed) if hashed else changes
    read: Callable[[str], bytes | None] = str.encode
    if limit is not None:
        in_turn = _names_in_turn([] if read_options.in_any_order else changes, read_options, unreadable)
        expected = (name for name in in_turn if name not in contents and sizes.get(name, 0) <= limit)
        read = stack.enter_context(blob_reader(env, expected=expected))
    hashes = (entry.object_name.removesuffix("-dirty") for change in changes for entry in change[:2])
    short = short_names(hashes, env) if read_options.abbreviate else {}
    loader = _ChangeLoader(
        read_options,
        selection,
        read,
        contents,
        sizes,
        drivers,
        rules,
        words,
        generated,
        by_value,
        trees,
        env,
        short,
    )
    return ChangedFiles(changes, loader, unreadable, filtered_out)


def _filtered_out(changes: list[GitChange], selection: Selection) -> list[Notice]:
    """Tells a report of each change that --diff-filter, -S or -G kept out of `changes`."""
    names = [
        name for name in ("--diff-filter", "-S", "-G") for flag in selection.filters if flag.startswith(name)
    ]
    if not names:
        return []
    pairing = tuple(flag for flag in selection.filters if flag.startswith("--find-renames"))
    listed = {change.new.path for change in changes}
    return [
        Notice(" and ".join(names), "ignored", path=change.new.path, for_reports=True)
        for change in list_changes(selection._replace(filters=pairing, old_rules=False))
        if change.new.path not in listed
    ]


def _list(
    root: str, selection: Selection, config: Config, read_options: GitReadOptions, stack: ExitStack
) -> tuple[list[GitChange], dict[str, str]]:
    """The changes, and the old side's git files if they are to be obeyed."""
    sets_ignoring = selection.old_rules and not (selection.ignore_submodules or selection.every_submodule)
    listed = selection._replace(ignore_submodules="none") if sets_ignoring else selection
    changes = list_changes(listed, read_options.limit is None, read_options.needs_renames)
    old_files = old_git_files(selection) if selection.old_rules else {}

    # For an `attr:` pathspec, git chooses files by the checkout's attributes, and -G skips those that they
    # call binary. So a change to .gitattributes could take a file off the list.
    by_attribute = any(map(_ATTRIBUTE_PATHSPEC.match, selection.pathspecs))
    if selection.old_rules and (by_attribute or any(flag.startswith("-G") for flag in selection.filters)):
        everything = listed._replace(
            filters=(), renames=False, pathspecs=() if by_attribute else listed.pathspecs
        )
        paths = [change.new.path for change in list_changes(everything)]
        _, old_attributes = _old_attributes(old_files, paths, root, config, stack)
        if old_attributes != read_attributes(WorkTree(root), paths):
            if by_attribute:
                raise DiffError(
                    "the checkout's .gitattributes differ from the old side's; name paths without attr:"
                )
            changes = list_changes(listed._replace(filters=(*listed.filters, "--text")))

    submodules = {entry.path for change in changes for entry in change[:2] if entry.mode == SUBMODULE}
    ignoring = dict.fromkeys(submodules, selection.ignore_submodules)
    if submodules and sets_ignoring:
        old_settings = ignored_submodules(old_files, config)
        default = config.get("diff.ignoresubmodules", "untracked")
        ignoring = {path: old_settings.get(path, default) for path in submodules}
        changes = [
            change
            for change in changes
            if any(_is_blob(entry) or ignoring.get(entry.path) != "all" for entry in change[:2])
        ]
    return _with_submodule_states(changes, selection, ignoring), old_files


def _by_value_paths(attributes: Mapping[str, Attributes]) -> set[str]:
    return {path for path, specified in attributes.items() if specified.get("ses-diff") == "data"}


def _old_attributes(
    old_files: dict[str, str], paths: list[str], root: str, config: Config, stack: ExitStack
) -> tuple[WorkTree, dict[str, Attributes]]:
    tree = old_work_tree(old_files, paths, _scratch_folder(stack), root, config)
    return tree, read_attributes(tree, paths)


def _scratch_folder(stack: ExitStack) -> str:
    from tempfile import TemporaryDirectory  # It is slow to load, and most diffs do without.

    return os.path.realpath(stack.enter_context(TemporaryDirectory(prefix="ses-diff-")))


def _names_in_turn(
    changes: list[GitChange], read_options: GitReadOptions, unreadable: Container[str]
) -> Iterator[str]:
    """The hashes of the blobs that `_load_changes` will read, in its order."""
    for old, new, unmerged, _ in changes:
        if not unmerged and new.path not in unreadable and old != new and read_options.reads(old, new):
            for entry in (new, old) if read_options.reverse else (old, new):
                if _is_blob(entry):
                    yield entry.object_name


class _ChangeLoader(NamedTuple):
    """Reads the content of one change at a time."""

    read_options: GitReadOptions
    selection: Selection
    read: Callable[[str], bytes | None]  # A blob's bytes by its hash, or None if it is missing.
    contents: Mapping[str, bytes]  # Of the work-tree files that are already read, by hash.
    sizes: Mapping[str, int]
    drivers: Mapping[str, DiffDriver]
    check_rules: Mapping[str, tuple[str, int]]
    word_regexes: Mapping[str, str]
    generated: Mapping[str, bool]
    by_value: set[str]
    trees: Mapping[str, WorkTree]  # Where each path has the attributes that count.
    env: Environment
    short_names: Mapping[str, str]

    def load(self, change: GitChange) -> Iterator[PairOrNotice]:
        reverse = self.read_options.reverse
        old, new = (change.new, change.old) if reverse else (change.old, change.new)
        old_prefix, new_prefix = self.read_options.prefixes
        sides = self._read_source(old, old_prefix, change), self._read_source(new, new_prefix, change)
        for shown in split_type_change(*sides):
            if shown != sides:
                shown = (
                    with_short_name(shown[0], self.short_names),
                    with_short_name(shown[1], self.short_names),
                )
            if self.read_options.textconv:
                before, after = shown
                shown = self._with_textconv(before), self._with_textconv(after)
                if before.data != after.data and shown[0].data == shown[1].data:
                    text = f"Files {before.name} and {after.name} differ, but their textconv shows no change"
                    yield Notice(text, "different")
            if self.selection.blobs:  # The user named both, so different paths are no rename.
                shown = without_rename(*shown)
            if reverse and not shown[0].absent:  # The side that is shown as old is the one on disk.
                shown = shown[0], shown[1]._replace(location="")
            yield shown[::-1] if reverse else shown

    def shown_path(self, entry: GitEntry) -> str:
        return entry.path.removeprefix(self.selection.folder)

    def _read_source(self, entry: GitEntry, prefix: str, change: GitChange) -> Source:
        path = self.shown_path(entry)
        name = prefix + path
        if not entry.mode:
            return with_short_name(absent(name, path), self.short_names)
        if entry.mode == SUBMODULE:
            data: bytes | None = f"Subproject commit {entry.object_name}\n".encode()
        elif self.read_options.reads(change.old, change.new):
            self._check_size(entry.path, self.sizes.get(entry.object_name, 0))
            is_held = entry.object_name in self.contents
            data = self.contents[entry.object_name] if is_held else self.read(entry.object_name)
        else:
            data = entry.object_name.encode()
        if data is None:
            raise DiffError(f"{entry.path}: git cannot read its content {entry.object_name}".rstrip())
        whitespace, marker_size = self.check_rules.get(entry.path, ("", MARKER_SIZE))
        return Source(
            name,
            data,
            path=path,
            mode=entry.mode,
            location=entry.path,
            binary=self._driver(entry.path, entry.mode).binary,
            generated=self.generated.get(entry.path),
            by_value=entry.path in self.by_value,
            object_name=entry.object_name,
            short_name=short_name_of(entry.object_name, self.short_names) if entry.object_name else "",
            similarity=change.similarity,
            whitespace=whitespace,
            marker_size=marker_size,
            word_regex=self.word_regexes.get(entry.path, ""),
        )

    def _with_textconv(self, source: Source) -> Source:
        if (driver := self._driver(source.location, source.mode)).has_textconv:
            tree = self.trees[source.location]
            # A scratch work tree has other commands, and git would empty the cache for them.
            cache = source.object_name in self.sizes and not tree.options
            source = run_textconv(source, driver, tree, self.env, cache=cache)
            self._check_size(source.path, len(source.data))
        return source

    def _driver(self, path: str, mode: int) -> DiffDriver:
        return _NO_DRIVER if mode in (0, SYMLINK, SUBMODULE) else self.drivers.get(path, _NO_DRIVER)

    def _check_size(self, path: str, size: int) -> None:
        if self.read_options.limit is not None:
            check_size(path, size, self.read_options.limit)


def _load_changes(
    changes: Iterable[GitChange], loader: _ChangeLoader, unreadable: dict[str, str]
) -> Iterator[PairOrNotice]:
    for change in changes:
        old, new = change.old, change.new
        if change.unmerged:
            path = loader.shown_path(new)
            yield Notice(f"* Unmerged path {path}", "different", unmerged_path=path)
        elif new.path in unreadable:
            yield Notice(unreadable[new.path], "error")
        elif old != new:  # A file that was only touched is listed too.
            try:
                yield from loader.load(change)
            except DiffError as error:
                yield Notice(str(error), "error")


def _is_blob(entry: GitEntry) -> bool:
    return entry.mode not in (0, SUBMODULE)


def _with_submodule_states(
    changes: list[GitChange], selection: Selection, ignoring: Mapping[str, str | None]
) -> list[GitChange]:
    """Sets each submodule's new object name to its commit, with `-dirty` if it has edits of its own.

    `ignoring` has the value of --ignore-submodules for each.
    """
    paths = [change.new.path for change in changes if change.new.mode == SUBMODULE]
    if not paths:
        return changes
    states: dict[str, str] = {}
    for ignored in {ignoring[path] for path in paths}:
        alike = [path for path in paths if ignoring[path] == ignored]
        states |= submodule_states(selection._replace(ignore_submodules=ignored), alike)
    return [
        GitChange(
            old,
            new._replace(object_name=states.get(new.path, new.object_name or old.object_name)),
            unmerged,
            score,
        )
        if new.mode == SUBMODULE
        else GitChange(old, new, unmerged, score)
        for old, new, unmerged, score in changes
    ]


def _with_object_names(changes: list[GitChange], names: dict[str, str]) -> list[GitChange]:
    """Fills in the hashes of work-tree files from `names`, by path.

    A hash that git listed is kept. If its blob is lost, that must be an error, not the work-tree file.
    """
    return [
        GitChange(
            old, GitEntry(new.path, new.mode, new.object_name or names.get(new.path, "")), unmerged, score
        )
        for old, new, unmerged, score in changes
    ]


def _why_unreadable(root: str, path: str, limit: int | None) -> str | None:
    """The error for a work-tree file that cannot be read, or None.

    It is checked here because git would fail for all the files if one were unreadable.
    """
    place = os.path.join(root, path)
    try:
        if limit is not None:
            check_size(path, os.lstat(place).st_size, limit)
        if os.path.isfile(place) and not os.path.islink(place):
            open(place, "rb").close()
        elif not os.path.islink(place):
            return f"{path}: neither a regular file nor a symlink"
    except OSError as error:
        return f"{path}: {error.strerror}"
    except DiffError as error:
        return str(error)
    return None
