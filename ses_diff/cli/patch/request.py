"""One run of `ses-patch`: the patch as it was read, and what patching a folder and a file have in common."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from ses_diff.cli.output.writing import refuse_to_overwrite
from ses_diff.cli.patch.operands import Reader
from ses_diff.cli.patch.options import PatchArguments
from ses_diff.errors import DiffError
from ses_diff.patching.file_patch import ParsedPatch
from ses_diff.patching.json_patch import is_json_patch
from ses_diff.patching.parsers.files import parse
from ses_diff.patching.partial import LeftOut, PartialApplication
from ses_diff.patching.reject_files import REJECT_SUFFIX, reject_text
from ses_diff.sources.files import STDIN, display_name


class PatchRequest(NamedTuple):
    path: str
    given: PatchArguments
    read: Reader
    partial: PartialApplication

    @property
    def name(self) -> str:
        return display_name(self.path)

    def parsed(self) -> ParsedPatch | None:
        """None for a JSON patch."""
        given, data = self.given, self.read(self.path)
        asked = {"unified": given.unified, "context": given.context, "normal": given.normal}
        if is_json_patch(data):
            in_part = {
                "reject": given.reject,
                "forward": given.forward,
                "merge": given.merge,
                "recount": given.recount,
            }
            for option, is_given in (asked | in_part).items():
                if is_given:
                    raise DiffError(f"{self.name}: --{option} is not for a JSON patch; leave it out")
            return None
        patch = parse(
            data, self.name, given.reverse, given.max_input, exact=given.binary, recount=given.recount
        )
        for file in patch.files:
            if file.hunks and any(asked.values()) and not asked[file.format]:
                cause = f"it is a {file.format} diff, but --{next(filter(asked.get, asked))} was given"
                raise DiffError(f"{self.name}: line {file.line}: {cause}; leave that out")
        return patch

    def reject_files(self) -> dict[str, bytes]:
        """The content of each reject file, by its path. Without -r or -o, that is beside the patched file."""
        given = self.given
        if not given.reject or given.reject_file == STDIN:
            return {}
        groups: dict[str, list[LeftOut]] = {}
        for part in self.partial.left_out:
            if part.file.hunks:
                path = given.reject_file or (given.output or part.path) + REJECT_SUFFIX
                groups.setdefault(path, []).append(part)
        return {path: reject_text(parts) for path, parts in groups.items()}

    def protect(self, inputs: Iterable[str]) -> None:
        """Raises DiffError if -o or -r names one of these files."""
        outputs = (self.given.output, self.given.reject_file)
        refuse_to_overwrite([path for path in outputs if path and path != STDIN], inputs)

    def closing_notes(self, patched: Iterable[str], reject_files: Iterable[str]) -> list[str]:
        given, left_out = self.given, self.partial.left_out
        notes = [f"{path}: {'checked' if given.check else 'patched'}" for path in patched if given.verbose]
        notes += self.partial.merge_notes
        notes += (cause for part in left_out for cause in part.causes)
        verb = "would be" if given.check else "is"
        saved = [f"what was not applied {verb} saved in {path}" for path in reject_files]
        # A binary patch, a bare rename or an empty file has no hunks to save.
        if saved and (unsaved := dict.fromkeys(part.path for part in left_out if not part.file.hunks)):
            saved.append(f"no reject file can hold the change to {', '.join(unsaved)}; keep the patch")
        return notes + saved
