"""Applies a file patch to a file's bytes, which keep their encoding and line ends."""

from __future__ import annotations

from codecs import BOM_UTF8
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ses_diff.errors import DiffError, PatchError
from ses_diff.patching.file_patch import FilePatch, Hunk, Patch
from ses_diff.patching.hunks import ALREADY_THERE, Applied, Refused, apply_hunks
from ses_diff.patching.repeats import doubles_lines, is_new_version, may_mean_to_double
from ses_diff.sources.decoding.encodings import UTF8, describe_encoding
from ses_diff.sources.decoding.text import Text, encode_exact_text, exact_text, line_ends
from ses_diff.sources.decoding.wide import WITH_BOM
from ses_diff.sources.source import SUBMODULE, SYMLINK

_LINE_ENDS = {"LF": b"\n", "CRLF": b"\r\n"}


class Patched(NamedTuple):
    data: bytes
    notes: list[str]  # Such as one for each hunk that had shifted.


class _Form(NamedTuple):
    """One way to read the target, the hunks to match, and how to write the result."""

    text: bytes
    hunks: Sequence[Hunk]
    encoding: str = UTF8
    bom: bytes = b""


def patch_whole(patch: Patch, data: bytes, name: str) -> Patched:
    """For a target that was named, so that the patch's own names do not matter."""
    if not patch.is_for_one_file:
        raise DiffError(f"{patch.name}: the patch is for several files; apply it to a folder")
    notes = []
    for file in patch.files:
        if file.kind in (SYMLINK, SUBMODULE):
            advice = "apply it to a folder"
            raise DiffError(
                f"{patch.name}: line {file.line}: the patch is for a symlink or submodule; {advice}"
            )
        if file.action == "create" and data:
            raise already_exists(patch, name, data == patch_content(patch, file, b"", name).data)
        data, shifts = patch_content(patch, file, data, name)
        notes += shifts
    return Patched(data, notes)


def patch_content(patch: Patch, file: FilePatch, data: bytes, name: str) -> Patched:
    fits: list[tuple[Applied, _Form]] = []
    refusals: list[Refused] = []
    for form in _forms(patch, file, data, name):
        outcome = apply_hunks(form.text, form.hunks)
        if isinstance(outcome, Refused):
            refusals.append(outcome)
            continue
        fits.append((outcome, form))
        if not any(outcome.offsets):
            break
    if not fits:
        raise _hunk_misfit(patch, file, name, max(reversed(refusals), key=lambda refused: refused[:2]))
    (text, offsets), form = min(fits, key=lambda fit: sum(map(abs, fit[0].offsets)))
    is_new = is_new_version(file, data) if file.hunks and file.action not in ("create", "delete") else False
    doubles = is_new is None and doubles_lines(form.hunks, form.text)
    if is_new or (doubles and not may_mean_to_double(form.hunks, form.text, text)):
        raise _hunk_misfit(patch, file, name, Refused(0, True, ALREADY_THERE))
    if file.action == "delete" and text:
        raise misfit(patch, f"{name}: it holds more than the patch deletes", False)
    notes = [
        f"{name}: hunk {number} fits at line {hunk.old_start + offset + 1} (offset {_lines(offset)})"
        for number, (hunk, offset) in enumerate(zip(file.hunks, offsets, strict=True), 1)
        if offset
    ]
    if doubles:
        notes.append(
            f"{name}: the added lines now stand twice; if the patch was applied before, undo it once"
        )
    try:
        return Patched(
            b"" if file.action == "delete" else form.bom + encode_exact_text(text, form.encoding), notes
        )
    except DiffError as error:
        raise DiffError(f"{name}: {error} after line {file.line} of {patch.name} is applied") from None


def misfit(patch: Patch, message: str, looks_applied: bool) -> PatchError:
    if not looks_applied:
        return PatchError(f"{message}; nothing was changed")
    hint = "it looks reversed already, or never applied" if patch.reverse else "it looks applied already"
    return PatchError(f"{message}; {hint}, so nothing was changed")


def _hunk_misfit(patch: Patch, file: FilePatch, name: str, refused: Refused) -> PatchError:
    hunk = f"hunk {refused.hunk + 1} (line {file.hunks[refused.hunk].line} of {patch.name})"
    return misfit(patch, f"{name}: {hunk} does not fit: {refused.reason}", refused.looks_applied)


def already_exists(patch: Patch, name: str, looks_applied: bool) -> PatchError:
    return misfit(patch, f"{name}: the patch creates it, but it exists", looks_applied)


def _forms(patch: Patch, file: FilePatch, data: bytes, name: str) -> Iterator[_Form]:
    """The target exactly as the patch describes it, and then in its own form."""
    old, new = file.encodings or (UTF8, UTF8)
    own = exact_text(data)
    named = own if old == UTF8 else exact_text(data, old.removesuffix(WITH_BOM))
    if file.encodings and named.encoding == old:
        own = named
        yield _Form(own.data, file.hunks, new)
    elif old != new:
        old_name, new_name = describe_encoding(old), describe_encoding(new)
        cause = f"the patch turns {old_name} into {new_name}, but it is not {old_name}"
        raise misfit(patch, f"{name}: {cause}", own.encoding == new)
    elif not file.encodings and (own.encoding == UTF8 or not _would_garble(file.hunks, data)):
        yield _Form(data, file.hunks)
    text, hunks, bom = own.data, _with_line_ends(file.hunks, own.data), b""
    if hunks and hunks[0].old.startswith(BOM_UTF8) == hunks[0].new.startswith(BOM_UTF8):
        bom, text = BOM_UTF8 * text.startswith(BOM_UTF8), text.removeprefix(BOM_UTF8)
        old_text, new_text = (side.removeprefix(BOM_UTF8) for side in (hunks[0].old, hunks[0].new))
        hunks = (hunks[0]._replace(old=old_text, new=new_text), *hunks[1:])
    if file.encodings or own.encoding != UTF8 or bom or hunks != file.hunks:
        yield _Form(text, hunks, own.encoding if old == new else new, bom if new in (old, UTF8) else b"")


def _would_garble(hunks: Sequence[Hunk], wide: bytes) -> bool:
    """Lines that are added with no context fit anywhere, even between the bytes of a UTF-16 file."""
    return b"\0" in wide and not any(hunk.old or b"\0" in hunk.new for hunk in hunks)


def _with_line_ends(hunks: tuple[Hunk, ...], text: bytes) -> tuple[Hunk, ...]:
    """A patch that itself changes line ends, like a target with both kinds, is taken at its word."""
    lines = b"".join(hunk.old + hunk.new for hunk in hunks)
    patch_end, end = (_LINE_ENDS.get(line_ends(Text(data))) for data in (lines, text))
    if not patch_end or not end or patch_end == end:
        return hunks
    return tuple(
        hunk._replace(old=hunk.old.replace(patch_end, end), new=hunk.new.replace(patch_end, end))
        for hunk in hunks
    )


def _lines(count: int) -> str:
    return f"{count} line" + "s" * (abs(count) != 1)
