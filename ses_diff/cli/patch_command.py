"""`ses-patch`."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import NamedTuple

from ses_diff.cli.base_command import Command
from ses_diff.cli.messages import print_message
from ses_diff.cli.options import About, Comparing
from ses_diff.cli.output import refuse_to_overwrite, write, write_chunks
from ses_diff.cli.typed_options import Arguments, choice, file_path, flag, number, value
from ses_diff.comparison.options import UNITS
from ses_diff.errors import DiffError, PatchError
from ses_diff.patching.content import patch_named_target
from ses_diff.patching.json_patch import apply_json_patch, is_json_patch
from ses_diff.patching.json_tree import plan_json_tree
from ses_diff.patching.parsers.unified import parse
from ses_diff.patching.plan import plan
from ses_diff.patching.tree import Tree
from ses_diff.sources.files import STDIN, display_name, read_file
from ses_diff.sources.source import EXECUTABLE
from ses_diff.staging import Staging
from ses_diff.tokenizers import tokenize

_APPLIED, _DOES_NOT_FIT = 0, 1


class Applying(Arguments, title="Applying"):
    reverse = flag("-R", "--reverse", help="Undo the patch.")
    strip = value(
        "-p",
        "--strip",
        parse=number(0),
        default=None,
        metavar="N",
        help="Drop N leading folders from each name. Default: detected.",
    )
    check = flag("--check", "--dry-run", help="Say only whether the patch fits, and write nothing.")
    output = value(
        "-o",
        "--output",
        parse=file_path(),
        default=None,
        metavar="FILE",
        help="Write the result to FILE, or - for stdout, and leave TARGET alone.",
    )


class JsonPatches(Arguments, title="JSON patches"):
    granularity = choice(
        "-g",
        "--granularity",
        of=UNITS,
        default=None,
        metavar="UNIT",
        help=f"What the patch was made by: {', '.join(UNITS)}. Default: line.",
    )
    word_regex = value(
        "--word-regex", parse=str, default=None, metavar="REGEX", help="What a word is. Implies -g word."
    )


class Limits(Arguments, title="Other"):
    max_input = Comparing.max_input


class PatchArguments(Applying, JsonPatches, Limits, About):
    pass


class _PatchRequest(NamedTuple):
    patch: bytes
    patch_name: str
    arguments: PatchArguments


def _run(operands: tuple[str, ...], given: PatchArguments) -> int:
    if len(operands) not in (1, 2):
        got = " ".join(map(repr, operands)) or "nothing"
        advice = "see ses-patch --help" if operands else "give - to read the patch from standard input"
        raise DiffError(f"expected PATCH and perhaps TARGET, but got {got}; {advice}")
    if operands == (STDIN, STDIN):
        raise DiffError("PATCH and TARGET cannot both be standard input; name a file for one")
    _refuse_to_overwrite(given.output, operands)
    if given.word_regex is not None:
        tokenize(b"", "word", given.word_regex)  # A bad one is an error even if the patch needs none.
    request = _PatchRequest(read_file(operands[0], given.max_input).data, display_name(operands[0]), given)
    target = operands[1] if len(operands) == 2 else None
    try:
        if target is None or (target != STDIN and os.path.isdir(target)):
            notes = _patch_folder(request, target)
        else:
            notes = _patch_file(request, target)
    except PatchError as error:
        print_message(str(error))
        return _DOES_NOT_FIT
    for note in notes:
        print_message(note)
    return _APPLIED


def _patch_folder(request: _PatchRequest, folder: str | None) -> list[str]:
    given = request.arguments
    if not is_json_patch(request.patch):
        patch = parse(request.patch, request.patch_name, given.reverse, given.max_input)
        planned = plan(patch, folder or ".", given.strip, given.max_input)
        planned.notes[:0] = patch.notes
        origins = (file.old_name for file in patch.files if file.is_rename_or_copy)
        _refuse_to_overwrite(given.output, (os.path.join(folder or ".", name) for name in origins))
    elif folder is None:
        raise DiffError(f"{request.patch_name}: a JSON patch needs a TARGET; name the file or the folder")
    else:
        planned = plan_json_tree(
            request.patch,
            Tree(folder, given.max_input),
            granularity=given.granularity,
            word_regex=given.word_regex,
            reverse=given.reverse,
            patch_name=request.patch_name,
        )
    if given.output is not None and len(planned.results) != 1:
        cause = f"-o writes one file, but the patch is for {len(planned.results)}"
        raise DiffError(
            f"{request.patch_name}: {cause}; {'leave -o out' if planned.results else 'name the TARGET'}"
        )
    _refuse_to_overwrite(given.output, (os.path.join(folder or ".", path) for path in planned.results))
    if given.output is not None and not given.check:
        write(planned.results.values(), given.output)
    elif not given.check:
        planned.tree.write()
    return planned.notes


def _patch_file(request: _PatchRequest, target: str) -> list[str]:
    given = request.arguments
    patch = (
        None
        if is_json_patch(request.patch)
        else parse(request.patch, request.patch_name, given.reverse, given.max_input)
    )
    files = patch.files if patch else []
    is_new = bool(files) and files[0].may_create and target != STDIN and not os.path.lexists(target)
    deletes = bool(files) and files[-1].action == "delete"
    in_place = given.output is None and target != STDIN and (is_new or os.path.isfile(target))
    if deletes and in_place and os.path.islink(target):
        advice = "name the file that it points to"
        raise DiffError(f"{target}: refused, since it is a symlink and the patch deletes a file; {advice}")
    old = b"" if is_new else read_file(target, given.max_input).data
    if patch:
        new, notes = patch_named_target(patch, old, display_name(target))
        notes[:0] = patch.notes
    else:
        new = apply_json_patch(
            request.patch,
            old,
            granularity=given.granularity,
            word_regex=given.word_regex,
            reverse=given.reverse,
            patch_name=request.patch_name,
            target_name=display_name(target),
        )
        notes = []
    if given.check:
        return notes
    if not in_place:
        write([new], given.output)
        return notes
    modes = [file.mode_to_set for file in files if file.mode_to_set]
    with Staging() as staging:
        if deletes:
            if not is_new:
                staging.remove(target)
            return notes
        if is_new or new != old:
            write_chunks(staging.open(target), target, [new])
        if modes:
            staging.set_executable(target, modes[-1] == EXECUTABLE)
    return notes


def _refuse_to_overwrite(output: str | None, inputs: Iterable[str]) -> None:
    if output is not None and output != STDIN:
        refuse_to_overwrite([output], inputs)


command = Command(
    "ses-patch",
    PatchArguments,
    _run,
    help="Apply a unified diff or a JSON patch: all of it, or none. TARGET is a file or a folder; without "
    "it, the names in the patch are used. Either operand may be - for stdin.",
    operands="PATCH [TARGET]",
    examples=[
        ("ses-patch fix.patch", "Patch the files that it names."),
        ("ses-patch -R fix.patch", "Undo that."),
        ("git diff | ses-patch --check - ../copy", "Would it fit another folder?"),
        ("ses-patch -g word -o final.md edits.json draft.md", "A JSON patch that was made by word."),
    ],
    epilog="Exit status: 0 if the patch is applied, 1 if it does not fit, 2 on trouble.",
)
