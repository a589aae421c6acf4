"""Works out what `ses-merge --resolve` would make of one unmerged path. It changes nothing."""

from __future__ import annotations

import os
from pathlib import Path
from typing import NamedTuple

from ses_diff.errors import DiffError
from ses_diff.merging.lines.installed_git import git_aligner, merge_algorithm
from ses_diff.merging.options import STYLES, MergeOptions, MergeResult, ThreeFiles, configured_style
from ses_diff.merging.three_way import merge_bytes
from ses_diff.merging.work_tree_file import matching_options
from ses_diff.model.source import SUBMODULE, SYMLINK
from ses_diff.sources.decoding.wide import is_binary_to_git
from ses_diff.sources.files import check_size, read_file
from ses_diff.sources.git.attributes import MergeAttributes
from ses_diff.sources.git.config import Config
from ses_diff.sources.git.process import git, object_sizes
from ses_diff.sources.git.unmerged import BASE, OURS, THEIRS, IndexEntry, as_checked_out, as_committed

_EDITED = "it has been edited since the merge, or was merged with special options"
_MISSING_STAGES = {
    (BASE, OURS): "they deleted or renamed it",
    (BASE, THEIRS): "we deleted or renamed it",
    (BASE,): "both sides deleted or renamed it",
    (OURS, THEIRS): "both sides added it",
    (OURS,): "only our side has it",
    (THEIRS,): "only their side has it",
}


class LeftAlone(Exception):
    """The message says why."""


class FileResolution(NamedTuple):
    found: bytes  # What the work tree holds.
    wanted: bytes  # What it should hold.
    result: MergeResult
    is_combined: bool  # It has words from both sides in one conflict, so a person should look at it.


def resolve_file(
    path: str, stages: dict[int, IndexEntry], attributes: MergeAttributes, config: Config, size_limit: int
) -> FileResolution:
    """Raises LeftAlone unless this is a conflict of text that nobody has touched since the merge."""
    _check_kind(path, stages, attributes, config)
    names = [stages[number].object_name for number in (OURS, BASE, THEIRS)]
    check_size(path, max(object_sizes(set(names)).values(), default=0), size_limit, comparing=False)
    ours, base, theirs = (git("cat-file", "blob", name) for name in names)
    files = ours, base, theirs
    found = read_file(os.path.join(os.curdir, path), size_limit).data
    candidates = _candidates(path, attributes, config)
    if any(map(is_binary_to_git, files)):
        return _resolve_wide_file(path, found, files, candidates[0])
    try:
        committed = as_committed(path, found)
    except DiffError:  # It is no longer valid in its working-tree-encoding.
        raise LeftAlone(_EDITED) from None
    # The file is git's, or else what an earlier run or the merge driver made of it.
    options = matching_options(committed, files, (each._replace(by_line=True) for each in candidates))
    options = options or matching_options(committed, files, candidates)
    options = options or matching_options(
        committed, files, (each._replace(combine=True) for each in candidates)
    )
    if options is None:
        raise LeftAlone(_EDITED)
    written = merge_bytes(*files, options)
    if as_checked_out(path, written.text) != found:
        raise LeftAlone(_EDITED)
    if options.by_line and not written.conflicts:
        raise LeftAlone("its text has no conflict; git status tells what has")
    return _resolution(path, found, files, options)


def _resolution(path: str, found: bytes, files: ThreeFiles, options: MergeOptions) -> FileResolution:
    cautious = merge_bytes(*files, options._replace(by_line=False, combine=False))
    result = cautious
    if cautious.can_combine:
        result = merge_bytes(*files, options._replace(by_line=False, combine=True))
    return FileResolution(found, as_checked_out(path, result.text), result, cautious.can_combine)


def _resolve_wide_file(path: str, found: bytes, files: ThreeFiles, options: MergeOptions) -> FileResolution:
    """git takes UTF-16 for binary, and leaves our side in the work tree."""
    resolution = _resolution(path, found, files, options)
    if resolution.result.is_binary:
        raise LeftAlone("it cannot be merged as text")
    if found not in (resolution.wanted, as_checked_out(path, files[0])):
        raise LeftAlone(_EDITED)
    return resolution


def _check_kind(
    path: str, stages: dict[int, IndexEntry], attributes: MergeAttributes, config: Config
) -> None:
    modes = {entry.mode for entry in stages.values()}
    if reason := _MISSING_STAGES.get(tuple(sorted(stages))):
        raise LeftAlone(reason)
    if SUBMODULE in modes or SYMLINK in modes:
        raise LeftAlone(f"it is a {'submodule' if SUBMODULE in modes else 'symlink'}")
    driver = attributes.driver
    if driver == "binary":
        raise LeftAlone("its attributes say that it is binary")
    if driver == "union" or "ses-merge" not in config.get(f"merge.{driver}.driver", "ses-merge"):
        raise LeftAlone(f"it has the merge driver {driver}")
    if not os.path.isfile(path) or _is_behind_a_link(path):
        raise LeftAlone("the work tree has no plain file there")


def _is_behind_a_link(path: str) -> bool:
    """Only links inside the work tree count. On Windows, `realpath` also expands a mapped drive."""
    return Path(os.path.realpath(path)) != Path(os.path.realpath(os.curdir), path)


def _candidates(path: str, attributes: MergeAttributes, config: Config) -> list[MergeOptions]:
    """The ways in which git may have merged a file, the likeliest first."""
    aligners = map(git_aligner, dict.fromkeys([merge_algorithm(config), "histogram", "myers"]))
    return [
        MergeOptions(
            path,
            style=style,
            marker_size=attributes.marker_size,
            aligner=aligner,
            joins_across_punctuation=False,
        )
        for aligner in aligners
        for style in dict.fromkeys([configured_style(config), *STYLES])
    ]
