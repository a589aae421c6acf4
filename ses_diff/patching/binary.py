"""Applies git's binary patch. It fits only the very file that it was made from."""

from __future__ import annotations

from ses_diff.errors import DiffError
from ses_diff.patching.file_patch import FilePatch
from ses_diff.sources.diffs.binary_delta import apply_delta
from ses_diff.sources.object_names import blob_name


def apply_binary_patch(file: FilePatch, old: bytes, patch_name: str) -> bytes | None:
    """The new content, or None if `old` is not the file that the patch names by its hash."""
    old_id, new_id = file.blob_ids
    if blob_name(old, len(old_id)) != old_id:
        return None
    place = f"{patch_name}: line {file.line}"
    hunk = file.binary[0] if file.binary else None
    if not hunk:
        if blob_name(b"", len(new_id)) == new_id:
            return b""
        raise DiffError(f"{place}: the binary patch does not hold the old file, so it cannot be reversed")
    try:
        new = apply_delta(old, hunk.inflate()) if hunk.is_delta else hunk.inflate()
        if blob_name(new, len(new_id)) != new_id:
            raise ValueError("its result does not have the hash on the index line")
    except ValueError as error:
        raise DiffError(f"{place}: the binary patch is damaged: {error}; get a whole copy") from None
    return new
