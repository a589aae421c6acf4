"""Patches the files that a patch names, in a folder."""

from __future__ import annotations

import os

from ses_diff.cli.output.writing import refuse_to_overwrite, write, write_chunks
from ses_diff.cli.patch.earlier_runs import undo_killed_run, unused_name
from ses_diff.cli.patch.request import PatchRequest
from ses_diff.errors import DiffError
from ses_diff.model.source import SUBMODULE
from ses_diff.patching.folder.json_tree import plan_json_tree
from ses_diff.patching.folder.paths import is_safe, safe_path
from ses_diff.patching.folder.plan import FolderPlan, plan
from ses_diff.patching.folder.tree import Tree, TreeFile
from ses_diff.patching.reject_files import REJECT_SUFFIX
from ses_diff.staging import Staging


def patch_folder(request: PatchRequest, folder: str | None) -> list[str]:
    """Returns the notes for the user."""
    given, root = request.given, folder or "."
    if not given.check and given.output is None:
        undo_killed_run(root)
    planned = _plan(request, folder)
    paths = list(dict.fromkeys([*planned.results, *(part.path for part in request.partial.left_out)]))
    if given.output is not None and len(paths) != 1:
        cause = f"-o writes one file, but the patch is for {len(paths)}"
        raise DiffError(f"{request.name}: {cause}; {'leave -o out' if paths else 'name the TARGET'}")
    request.protect(os.path.join(root, path) for path in paths)
    if given.remove_empty_files:
        for path in planned.results:
            if (entry := planned.tree.get(path)) and not entry.data:
                planned.tree.set(path, None)
    rejects = request.reject_files()
    backups = _backups(request, planned)
    beside: dict[str, TreeFile] = {}
    if given.reject_file is None and given.output is None:
        # A missing folder is most often a wrong -p, and is not made just to hold rejects.
        rejects = {path: text for path, text in rejects.items() if _has_folder(root, path, planned)}
        for path, text in rejects.items():
            beside[path] = TreeFile(text, origin=_origin(planned, path.removesuffix(REJECT_SUFFIX)))
        rejects = {}
    elif given.reject_file is None:
        rejects = {unused_name(path, text, planned.notes): text for path, text in rejects.items()}
    saved = _add_files(request, planned, root, list(beside.items()))
    _add_files(request, planned, root, backups)
    if not given.check:
        with Staging(root if given.output is None else None) as staging:
            for path, text in rejects.items():
                source = _most_private(root, [part.path for part in request.partial.left_out])
                write_chunks(staging.open(path, source=source), path, [text])
            if given.output is None:
                planned.tree.write()
            else:
                result = planned.results.values() or [planned.tree.read(paths[0]) or b""]
                write(result, given.output, source=os.path.join(root, _origin(planned, paths[0])))
    return planned.notes + request.closing_notes(planned.results, [*saved, *rejects])


def _origin(planned: FolderPlan, path: str) -> str:
    """The file on disk whose permissions are those of `path`, which may be its new name."""
    entry = planned.tree.changes.get(path)
    return (entry and entry.origin) or path


def _most_private(root: str, paths: list[str]) -> str | None:
    files = filter(os.path.isfile, (os.path.join(root, path) for path in paths))
    return min(files, key=lambda path: os.stat(path).st_mode & 0o044, default=None)


def _plan(request: PatchRequest, folder: str | None) -> FolderPlan:
    given, patch = request.given, request.parsed()
    if patch is None:
        if folder is None:
            raise DiffError(f"{request.name}: a JSON patch needs a TARGET; name the file or the folder")
        return plan_json_tree(
            request.read(request.path),
            Tree(folder, given.max_input),
            granularity=given.granularity,
            word_regex=given.word_regex,
            reverse=given.reverse,
            patch_name=request.name,
        )
    planned = plan(patch, folder or ".", given.strip, given.max_input, request.partial)
    planned.notes[:0] = patch.notes
    origins = (file.old_name for file in patch.files if file.is_rename_or_copy)
    request.protect(os.path.join(folder or ".", name) for name in origins)
    if not given.remove_empty_files and any(file.format == "normal" for file in patch.files):
        planned.notes.extend(
            f"{path}: it is left empty, since a normal diff cannot show a deletion; -E removes such files"
            for path, data in planned.results.items()
            if not data and planned.tree.get(path)
        )
    return planned


def _has_folder(root: str, path: str, planned: FolderPlan) -> bool:
    folder = os.path.dirname(path)
    return os.path.isdir(os.path.join(root, folder)) or folder in map(os.path.dirname, planned.results)


def _backups(request: PatchRequest, planned: FolderPlan) -> list[tuple[str, TreeFile]]:
    """As with GNU patch, a new file's backup is empty. quilt and dpkg-source read that as "absent"."""
    if not request.given.backup:
        return []
    return [
        (request.given.backup_name(path), planned.tree.original(path) or TreeFile(b""))
        for path, entry in planned.tree.changes.items()
        if (after := entry or planned.tree.original(path)) and after.mode != SUBMODULE
    ]


def _add_files(
    request: PatchRequest, planned: FolderPlan, root: str, files: list[tuple[str, TreeFile]]
) -> list[str]:
    """Backups and reject files join the tree, to be written with it or not at all. Returns their names."""
    names = []
    refuse_to_overwrite((os.path.join(root, path) for path, _ in files), [request.path])
    for path, entry in files:
        if not is_safe(path):
            raise DiffError(f"{path}: a backup must lie inside the folder; give another -B or -z")
        names.append(unused_name(path, entry.data, planned.notes, root))
        if any(safe_path(name) in planned.tree.changes for name in (path, names[-1])):
            cause = "a backup or reject file would replace a file that the patch changes"
            raise DiffError(f"{path}: {cause}; give it another name with -z or -r")
        planned.tree.set(safe_path(names[-1]), entry)
    if files:
        planned.tree.check()
    return names
