"""`ses-merge --resolve`: the conflicted files of a merge, rebase, cherry-pick, revert or stash pop."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import chdir
from pathlib import Path

from ses_diff.cli.merge.conflicted_file import FileResolution, LeftAlone, resolve_file
from ses_diff.cli.merge.options import MergeArguments
from ses_diff.cli.merge.report import COMBINE_OFFER, report_lines
from ses_diff.cli.messages import print_message
from ses_diff.cli.options.comparison import ComparisonArguments, Configuring, Display, Output
from ses_diff.cli.output.writing import write
from ses_diff.cli.settings.read_settings import read_settings
from ses_diff.comparison import compare
from ses_diff.errors import DiffError
from ses_diff.model.file_diff import ChangeSet
from ses_diff.model.options import FOR_DISPLAY, DiffOptions
from ses_diff.model.source import Source
from ses_diff.renderers import render
from ses_diff.renderers.view import Chunk, View
from ses_diff.renderers.visible import visible
from ses_diff.sources.decoding.text import readable_texts
from ses_diff.sources.git.attributes import merge_attributes
from ses_diff.sources.git.config import read_config
from ses_diff.sources.git.listing import current_folder, work_tree_root
from ses_diff.sources.git.unmerged import stage, unmerged_paths
from ses_diff.staging import Staging
from ses_diff.tokenizers.tokens import decode


def resolve(pathspecs: tuple[str, ...], given: MergeArguments) -> bool:
    """Whether no conflict is left in the paths."""
    view = _inline_view(given)
    root, here = work_tree_root(), current_folder()
    unmerged = unmerged_paths([f":(literal){path}" for path in pathspecs] if given.mergetool else pathspecs)
    names = {path: os.path.relpath(path, here or os.curdir) for path in unmerged}
    resolutions: dict[str, FileResolution] = {}
    reasons: dict[str, str] = {}
    with chdir(root):
        config = read_config()
        attributes = merge_attributes(os.curdir, unmerged, config)
        for path, stages in unmerged.items():
            try:
                resolution = resolve_file(path, stages, attributes[path], config, given.max_input)
                if given.mergetool:
                    _require_whole(resolution, given)
                resolutions[path] = resolution
            except LeftAlone as reason:
                reasons[path] = str(reason)
            except (OSError, DiffError) as error:  # Such as a full disk, met in a scratch file or by git.
                cause = str(getattr(error, "strerror", None) or error).removeprefix(f"{path}: ")
                raise DiffError(f"{names[path]}: {cause}") from error
        changed = {path: each for path, each in resolutions.items() if each.wanted != each.found}
        _replace(changed)
        finished = [path for path, each in resolutions.items() if _is_finished(each, given)]
        if given.stage and finished:
            stage(finished)
    if not given.quiet:
        try:
            write(_review(changed, names, view), None)
        finally:  # The files are written by now, so the user must learn of it even after `| head`.
            _report(names, resolutions, reasons, given)
    return len(finished) == len(unmerged)


def _is_finished(resolution: FileResolution, given: MergeArguments) -> bool:
    is_held_back = given.stage and resolution.is_combined and not given.combine
    return not (resolution.result.conflicts or is_held_back)


def _report(
    names: dict[str, str],
    resolutions: dict[str, FileResolution],
    reasons: dict[str, str],
    given: MergeArguments,
) -> None:
    for path, name in names.items():
        if path in reasons:
            print_message(f"{name}: left alone: {reasons[path]}")
            continue
        result = resolutions[path].result
        for line in report_lines(name, result):
            print_message(line)
        if not result.conflicts and not given.mergetool:
            advice = "staged" if given.stage else "review it, then git add it"
            if not _is_finished(resolutions[path], given):
                advice = "not staged, as it has both sides' words; review and git add it, or give --combine"
            print_message(f"{name}: no conflict is left; {advice}")
    if not names:
        print_message("no file is in conflict")


def _inline_view(given: MergeArguments) -> View:
    """The view that `ses-diff -f inline` would use, with the user's config."""
    shared = [Output.format.to("inline"), Configuring.config.to(given.config)]
    shared += [Configuring.no_config.to(given.no_config)]
    shared += [Display.color.to(given.color)] if given.has(Display.color) else []
    return read_settings(ComparisonArguments({}).with_values(*shared)).view


def _require_whole(resolution: FileResolution, given: MergeArguments) -> None:
    """git mergetool puts a file back as it was unless all of it is resolved."""
    left, resolved = len(resolution.result.conflicts), len(resolution.result.resolved)
    if left:
        offer = f"; ses-merge --resolve would resolve {resolved} more" if resolved else ""
        reasons = "".join(f"; {note}" for note in resolution.result.reason_notes)
        raise LeftAlone(f"you must resolve {left} of its conflicts{offer}{reasons}")
    if resolution.is_combined and not given.combine:
        raise LeftAlone(COMBINE_OFFER)


def _replace(changed: dict[str, FileResolution]) -> None:
    with Staging() as staging:
        for path, resolution in changed.items():
            staging.write(path, resolution.wanted)
        for path, resolution in changed.items():
            if Path(path).read_bytes() != resolution.found:
                raise DiffError(f"{path}: it changed while it was being merged; no file was written")


def _review(changed: dict[str, FileResolution], names: dict[str, str], view: View) -> Iterator[Chunk]:
    """What each side did in the resolved conflicts, and then the lines that took their place.

    One diff from the base to the result could pair a word that we removed with one that they added.
    """
    options = DiffOptions().with_unit("word")
    for path, resolution in changed.items():
        name, result = names[path], resolution.result
        if not result.resolved:
            continue
        ours, base, theirs = result.unresolved
        for side, text in ("ours", ours), ("theirs", theirs):
            old, new = Source(f"base: {name}", base), Source(f"{side}: {name}", text)
            yield from render("inline", ChangeSet([compare(old, new, options, FOR_DISPLAY)]), view)
        lines = decode(readable_texts(result.text, result.text)[0].data).split("\n")
        for span in filter(None, result.resolved):
            rows = [f"merged: {name}:{span.start + 1}", *lines[span.start : span.stop]]
            yield from (visible(row.removesuffix("\r")) + "\n" for row in rows)
