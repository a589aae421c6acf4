"""`ses-merge --driver`: git's merge driver. It replaces OURS with the result."""

from __future__ import annotations

import hashlib
import os
import re
from pathlib import Path

from ses_diff.cli.merge.calling_git import read_request
from ses_diff.cli.merge.options import MergeArguments
from ses_diff.cli.merge.report import report_lines
from ses_diff.cli.merge.three_files import read_three
from ses_diff.cli.messages import print_message
from ses_diff.cli.output.writing import write
from ses_diff.errors import DiffError
from ses_diff.merging.lines.installed_git import git_aligner, merge_with_git
from ses_diff.merging.options import MergeOptions, MergeResult, ThreeFiles, configured_style
from ses_diff.merging.three_way import check_merged, merge_bytes
from ses_diff.sources.decoding.wide import is_binary_to_git
from ses_diff.sources.git.config import Config, read_config
from ses_diff.sources.git.process import git
from ses_diff.sources.git.unmerged import as_checked_out

_UNEXPANDED = ("%X", "%S", "%Y")  # Before 2.44, git passes the labels' placeholders as they are.
_SCRATCH_PREFIX = ".merge_file_"  # Of the copies that git gives a driver.


def merge_for_git(paths: tuple[str, ...], process_id: int, given: MergeArguments) -> bool:
    """Whether the merge is clean. Where git's own merge is, and passes the checks, the result is the same."""
    files = read_three(paths, given)
    config = read_config()
    request = read_request(process_id, config)
    style = given.style or request.style or configured_style(config)
    options = MergeOptions(
        name=given.name or "",
        style=style,
        marker_size=given.marker_size,
        by_line=given.by_line or request.wants_conflict,
        aligner=git_aligner(request.algorithm),
        joins_across_punctuation=False,
        combine=given.combine,
    )
    if len(given.labels) == 3 and given.labels != _UNEXPANDED:
        options = options._replace(labels=given.labels)
    if request.overriding:
        flags = [f"-X{value}" for value in (f"diff-algorithm={request.algorithm}", *request.overriding)]
        text, is_clean = merge_with_git(files, flags, style, given.marker_size)
        if not is_clean:
            _hand_back(text, paths[0])
            return False
        result = check_merged(text, files, options)
    else:
        result = _conflict_for_rerere(files, options, config) or merge_bytes(*files, options)
    if not (result.is_binary or request.overriding) and any(map(is_binary_to_git, files)):
        result = result._replace(notes=("merged as text, though git takes it for binary", *result.notes))
    _hand_back(result.text, paths[0])
    if not given.quiet:
        for line in report_lines(given.name or paths[0], result):
            print_message(line)
    return not result.conflicts


def _conflict_for_rerere(files: ThreeFiles, options: MergeOptions, config: Config) -> MergeResult | None:
    """git's own conflict, if rerere has a resolution for it. rerere runs after the driver.

    It files a resolution under the hash of each conflict's two sides, sorted, as the work tree has them.
    """
    cache = Path(os.fsdecode(git("rev-parse", "--git-path", "rr-cache")).removesuffix("\n"))
    if not cache.is_dir() or config.get("rerere.enabled", "true").lower() in ("false", "no", "off", "0"):
        return None
    result = merge_bytes(*files, options._replace(by_line=True))
    if not result.conflicts:
        return None
    conflict = rb"(?ms)^<{N} [^\n]*\n(.*?)(?:^\|{N}\s.*?)?^={N}\r?\n(.*?)^>{N} "
    text = as_checked_out(options.name, result.text) if options.name else result.text
    digest = hashlib.new(config.get("extensions.objectformat", "sha1"))
    for sides in re.findall(conflict.replace(b"N", b"%d" % options.marker_size), text):
        digest.update(b"%b\0%b\0" % tuple(sorted(sides)))
    return result if any((cache / digest.hexdigest()).glob("postimage*")) else None


def _hand_back(text: bytes, path: str) -> None:
    """If the disk is full, git's copy is removed, which makes git give up the whole merge.

    Otherwise `git merge-file` would cut the copy short, and git would check that out as a conflict.
    """
    try:
        write([text], path)
    except DiffError:
        if os.path.basename(path).startswith(_SCRATCH_PREFIX):
            os.remove(path)
        raise
