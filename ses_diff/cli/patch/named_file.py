"""Patches the one file that the user named, whatever names the patch has."""

from __future__ import annotations

import os

from ses_diff.cli.output.writing import refuse_to_overwrite, write, write_chunks
from ses_diff.cli.patch.earlier_runs import undo_killed_run, unused_name
from ses_diff.cli.patch.request import PatchRequest
from ses_diff.errors import DiffError
from ses_diff.model.source import EXECUTABLE
from ses_diff.patching.content import patch_named_target
from ses_diff.patching.file_patch import FilePatch
from ses_diff.patching.json_patch import apply_json_patch
from ses_diff.sources.files import STDIN, display_name, read_file
from ses_diff.staging import Staging


def patch_named_file(request: PatchRequest, target: str) -> list[str]:
    """Returns the notes for the user."""
    given, name, patch = request.given, display_name(target), request.parsed()
    files = patch.files if patch else []
    source = None if target == STDIN else os.path.realpath(target)
    folder = os.path.dirname(source) if source and given.output is None and not given.check else None
    was_undone = bool(folder and undo_killed_run(folder))
    is_new = bool(files) and files[0].may_create and target != STDIN and not os.path.lexists(target)
    in_place = given.output is None and target != STDIN and (is_new or os.path.isfile(target))
    if not in_place:
        _refuse_in_place_options(request)
    elif _deletes(files):
        _refuse_to_delete_link(target)
    old = b"" if is_new else read_file(target, given.max_input).data if was_undone else request.read(target)
    if patch:
        patch = request.partial.for_named_target(patch, old, name)
        new, notes = patch_named_target(patch, old, name)
        files, notes[:0] = patch.files, patch.notes
    else:
        new, notes = _with_json_patch(request, old, name), []
    is_skipped = bool(request.partial.left_out) and not files
    deletes = _deletes(files) or (given.remove_empty_files and not new and not is_skipped)
    if deletes and in_place:
        _refuse_to_delete_link(target)
    rejects = request.reject_files()
    backups = [given.backup_name(target)] if given.backup and not is_skipped else []
    refuse_to_overwrite([*rejects, *backups], [request.path, target])
    backups = [unused_name(path, old, notes) for path in backups]
    if given.reject_file is None:
        rejects = {unused_name(path, text, notes): text for path, text in rejects.items()}
    notes += request.closing_notes([] if is_skipped else [name], rejects)
    if given.check:
        return notes
    with Staging(folder if in_place else None) as staging:
        for path, text in rejects.items():
            if given.reject_file:
                write_chunks(staging.open(path, source=source), path, [text])
            else:  # The user did not name it, so a symlink there is not followed.
                staging.write(path, text, like=source, executable=False)
        for path in backups:
            staging.write(path, old, like=source)
        if not in_place:
            write([new], given.output, source=source)
        elif deletes:
            if not is_new:
                staging.remove(target)
        elif not is_skipped:
            if is_new or new != old:
                write_chunks(staging.open(target), target, [new])
            if modes := [file.mode_to_set for file in files if file.mode_to_set]:
                staging.set_executable(target, modes[-1] == EXECUTABLE)
    return notes


def _deletes(files: list[FilePatch]) -> bool:
    return bool(files) and files[-1].action == "delete"


def _refuse_to_delete_link(target: str) -> None:
    if os.path.islink(target):
        advice = "name the file that it points to"
        raise DiffError(f"{target}: refused, since it is a symlink and the patch deletes a file; {advice}")


def _refuse_in_place_options(request: PatchRequest) -> None:
    """The result goes to standard output, or to -o."""
    given = request.given
    if given.backup or given.remove_empty_files:
        raise DiffError(
            f"{'-b' if given.backup else '-E'} is for a file that is patched in place; leave it out"
        )
    if given.reject and given.reject_file is None and given.output is None:
        raise DiffError("the result goes to standard output, so name a file for the rejects with -r")


def _with_json_patch(request: PatchRequest, old: bytes, name: str) -> bytes:
    return apply_json_patch(
        request.read(request.path),
        old,
        granularity=request.given.granularity,
        word_regex=request.given.word_regex,
        reverse=request.given.reverse,
        patch_name=request.name,
        target_name=name,
    )
