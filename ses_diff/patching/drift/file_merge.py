"""Merges one file's patch with a target that it does not fit."""

from __future__ import annotations

from collections.abc import Sequence

from ses_diff.merging.options import MergeOptions
from ses_diff.merging.storage import has_mixed_encodings
from ses_diff.patching.content import Attempt, attempts, does_not_fit
from ses_diff.patching.drift.blob_merge import merge_with_blobs
from ses_diff.patching.drift.hunk_merge import merge_hunks
from ses_diff.patching.drift.outcome import MergedPatch
from ses_diff.patching.file_patch import FilePatch, ParsedPatch
from ses_diff.patching.repeats import ids_for
from ses_diff.sources.decoding.text import encode_exact_text, is_binary


def merge_file(
    patch: ParsedPatch, file: FilePatch, data: bytes, name: str, *, folders: Sequence[str], combine: bool
) -> MergedPatch:
    """Blobs are sought in the repositories around `folders`. Raises DoesNotFit if no hunk can be merged."""
    if is_binary(data):
        raise does_not_fit(patch, f"{name}: the patch does not fit, and a binary file is not merged", False)
    if merged := merge_whole_files(patch, file, data, name, folders=folders, combine=combine):
        return merged
    attempt = max(reversed(list(attempts(patch, file, data, name))), key=_lines_found)
    merged = merge_hunks(attempt.text, attempt.hunks, _options(name, combine), ids_for(file, data)[0])
    if has_mixed_encodings(merged.data, attempt.text, b"".join(hunk.new for hunk in attempt.hunks)):
        cause = "the patch does not fit, and a merge would mix UTF-8 with another encoding"
        raise does_not_fit(patch, f"{name}: {cause}", False)
    return merged._replace(data=attempt.bom + encode_exact_text(merged.data, attempt.encoding))


def merge_whole_files(
    patch: ParsedPatch, file: FilePatch, data: bytes, name: str, *, folders: Sequence[str], combine: bool
) -> MergedPatch | None:
    """None unless a repository around `folders` has a blob that the patch names."""
    return None if patch.exact else merge_with_blobs(patch, file, data, folders, _options(name, combine))


def _options(name: str, combine: bool) -> MergeOptions:
    """Of the styles, only diff3 shows what the patch expected to find."""
    return MergeOptions(name, (name, "before the patch", "after the patch"), style="diff3", combine=combine)


def _lines_found(attempt: Attempt) -> int:
    lines = set(attempt.text.splitlines(keepends=True))
    return sum(line in lines for hunk in attempt.hunks for line in hunk.old.splitlines(keepends=True))
