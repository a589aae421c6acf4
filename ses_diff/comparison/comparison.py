"""One pair of sources, and the three ways to read them as text.

- `exact` is for patches: it keeps all that is needed to rebuild the new file's bytes.
- `decoded` is for edit scripts and distances: UTF-8, with the line ends as they are stored.
- `readable` is for views: UTF-8, with LF line ends.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Literal, NamedTuple

from ses_diff.comparison.gate import counting
from ses_diff.comparison.text_pair import TextPair
from ses_diff.model.options import DiffOptions
from ses_diff.model.source import Commit, Source
from ses_diff.sources.decoding.text import (
    Difference,
    Text,
    differences,
    exact_text,
    is_binary,
    line_ends,
    readable_texts,
    with_lf_for_cr,
)
from ses_diff.tokenizers import CODE
from ses_diff.tokenizers.ignore import strip_cr

Status = Literal["added", "deleted", "renamed", "modified", "unchanged"]


class DecodeOptions(NamedTuple):
    as_text: bool = False  # Even if the data looks binary; a patch then holds the raw bytes.
    encodings: tuple[str | None, str | None] = (None, None)


class Measure(NamedTuple):
    distance: int
    similarity: float | None  # None if only a part of the files is known.
    minimal: bool


class Comparison:
    # These four are set for a file of a diff that was read.
    has_gaps = False  # The sources hold only the lines that the diff shows.
    is_copy = False  # The old path is that of another file, which stays.
    details: Sequence[str] = ()  # What its headers say besides names and modes.
    commit: Commit | None = None

    def __init__(self, old: Source, new: Source, options: DiffOptions, decoding: DecodeOptions) -> None:
        self.old, self.new, self.options, self._decoding = old, new, options, decoding
        self._pairs: list[TextPair] = []
        self.warning: str | None = None  # Names a difference that is left out, such as JSON's comments.

    @property
    def path(self) -> str:
        """Where the file is now, for a report."""
        return self.new.path or self.new.name

    @property
    def name(self) -> str:
        old = self.old.path or self.old.name
        return self.path if old == self.path else f"{old} => {self.path}"

    @property
    def language_name(self) -> str:
        """The name to detect the language from: the old one if the new has no extension, as a pipe's."""
        return self.path if "." in self.path.rpartition("/")[2] else self.old.name

    @property
    def status(self) -> Status:
        if self.old.absent or self.new.absent:
            return "added" if self.old.absent else "deleted"
        if self.old.path != self.new.path and not self.is_copy:
            return "renamed"
        return "modified" if self.differs else "unchanged"

    @property
    def sizes(self) -> tuple[int, int] | None:
        """Of the old and the new file in bytes, if they are known."""
        return len(self.old.data), len(self.new.data)

    @property
    def differs(self) -> bool:
        return self.entry_differs or self.content_differs

    @property
    def entry_differs(self) -> bool:
        """Whether the file was added, deleted or renamed, or its mode changed."""
        old, new = self.old, self.new
        return (old.absent, old.path, old.mode) != (new.absent, new.path, new.mode)

    @cached_property
    def content_differs(self) -> bool:
        if self.old.data == self.new.data:
            return False
        if self.binary or not self.options.ignore.active:
            return True
        ignore = self.options.ignore
        is_of_text = ignore.masks or ignore.matching or ignore.case  # They act on the text, not on its bytes.
        if is_of_text and not self.decoded.differ and not self.differences:
            return False
        return self.exact.differ or self.exact_texts[0].encoding != self.exact_texts[1].encoding

    @property
    def text_differs(self) -> bool:
        return self.content_differs and not self.binary

    @property
    def measure(self) -> Measure | None:
        """The distance and similarity of the tokens, or None for binary files that differ."""
        if not self.content_differs:
            return Measure(0, 1.0, True)
        if self.binary:
            return None
        script = self.decoded.tokens.script
        return Measure(script.distance, script.similarity, script.minimal)

    @cached_property
    def gate_failure(self) -> str | None:
        """Why the files fail --max-distance or --min-similarity. None if they pass, or neither is set."""
        gate = self.options.gate
        if not gate.active or not self.differs:
            return None
        if self.binary and self.content_differs:
            return "binary files differ, and have no distance; -a compares them as text"
        unseen, spacing = self.unseen_edits, 0
        if not self.content_differs:  # Only the length of the text matters, for the similarity.
            same = TextPair(self.new.data, self.new.data, DiffOptions())
            is_same_text = self.old.data == self.new.data and not self.binary
            tokens = (self.decoded if is_same_text else same).tokens
            return counting(gate.failure(tokens, len(unseen)), unseen, 0)
        if not (failure := gate.failure(self.decoded.tokens, len(unseen))):
            from ses_diff.comparison.spacing_edits import spacing_edits  # It loads syntax/.

            spacing = spacing_edits(self.decoded, self.language_name)
            failure = gate.failure(self.decoded.tokens, len(unseen) + spacing)
        return counting(failure, unseen, spacing)

    @property
    def unseen_edits(self) -> list[str]:
        """What changed about the file itself. To a gate, each is one edit."""
        old, new = self.old, self.new
        if old.absent != new.absent:
            return ["new file" if old.absent else "deleted file"]
        found = differences(*self.readable_texts) if self.text_differs else []
        recoded = any(difference.what == "encoding" for difference in found)
        changed = {"name": old.path != new.path, "mode": old.mode != new.mode, "encoding": recoded}
        return [what for what, differs in changed.items() if differs]

    @property
    def fails(self) -> bool:
        """The verdict: any difference fails, unless a gate allows it."""
        return self.gate_failure is not None if self.options.gate.active else self.differs

    @cached_property
    def binary(self) -> bool:
        return not self._decoding.as_text and any(
            is_binary(source.data, encoding) if source.binary is None else source.binary
            for source, encoding in zip((self.old, self.new), self._decoding.encodings, strict=True)
        )

    @cached_property
    def exact_texts(self) -> tuple[Text, Text]:
        old, new = self._decoding.encodings
        if self.new.path and not self.options.ignore.active:
            # One transcoded file would make git apply refuse the whole tree's patch.
            return Text(self.old.data), Text(self.new.data)
        return patch_text(self.old.data, old, self._decoding), patch_text(self.new.data, new, self._decoding)

    @cached_property
    def exact(self) -> TextPair:
        """The texts for a patch, which must rebuild the new file byte for byte."""
        return self._pair(self.exact_texts[0].data, self.exact_texts[1].data)

    @cached_property
    def readable(self) -> TextPair:
        """The texts for a person: decoded, and with LF for the line ends of a file that is all CRLF or CR."""
        pair = self._pair_with_lf()
        if self.options.ignore.blank_lines and self.decoded_line_end != "\n" and not pair.differ:
            return self.decoded  # It shows the lines that only look blank, for which the exit status is 1.
        return pair

    @cached_property
    def decoded(self) -> TextPair:
        """The texts for scripts and distances: decoded, but a changed line end is an edit."""
        if self.decoded_line_end != "\n":
            pair = self._pair_with_lf()
            ignore = self.options.ignore
            if not ignore.blank_lines or ignore.any_space or ignore.strip_cr:
                return pair
            # To -B, as in GNU diff, a line that holds a CR is not blank. These texts have lost their CRs.
            options = self.options._replace(ignore=ignore._replace(blank_lines=False))
            self._pairs.append(self._new_pair(pair.old, pair.new, options))
            return self._pairs[-1]
        return self._pair(self.readable_texts[0].stored, self.readable_texts[1].stored)

    @property
    def decoded_line_end(self) -> str:
        """What an LF in the `decoded` texts stands for. A script by char has to name a CR as itself."""
        old, new = self.readable_texts
        if (old.cr or new.cr) and self.options.granularity != "char":
            return "\r" if {line_ends(old), line_ends(new)} <= {"CR", ""} else "\n"
        return "\r\n" if old.crlf and new.crlf else "\n"

    @property
    def differences(self) -> list[Difference]:
        """The differences in encoding and in line ends, which the readable texts no longer show."""
        ignore = self.options.ignore
        ends_count = not (ignore.strip_cr or ignore.all_space or ignore.space_change or ignore.trailing_space)
        found = differences(*self.readable_texts) if self.old.data and self.new.data else []
        return [difference for difference in found if ends_count or difference.what == "encoding"]

    @property
    def guessed_encoding(self) -> str | None:
        """A code page that was detected, and so may be wrong."""
        for text, named in zip(self.readable_texts, self._decoding.encodings, strict=True):
            if named is None and not text.encoding.startswith("utf"):
                return text.encoding
        return None

    @property
    def unproven(self) -> bool:
        """Whether the work budget cut a search short, so that a script may not be the shortest."""
        return any(pair.unproven for pair in self._pairs)

    @property
    def fallback(self) -> str | None:
        """Why code was compared without its grammar, if it was. Ask after rendering."""
        return next(filter(None, (pair.fallback for pair in self._pairs)), None)

    def without_content(self) -> Comparison:
        """For identical files in a tree, a copy without their bytes, which no format shows. Saves memory."""
        if self.old.data != self.new.data or self.entry_differs or not self.new.path:
            return self
        emptied = Comparison(
            self.old._replace(data=b""), self.new._replace(data=b""), self.options, self._decoding
        )
        emptied.binary = self.binary
        return emptied

    @cached_property
    def readable_texts(self) -> tuple[Text, Text]:
        texts = readable_texts(self.old.data, self.new.data, self._decoding.encodings)
        old, new = with_lf_for_cr(*texts)
        if (old.cr or new.cr) and self.options.ignore.active and not self._pair(old.data, new.data).differ:
            # With each CR read as a line end, the ignore options would hide every change. But the exit
            # status is decided on lines that end at LF, so keep the CRs, and a view shows what differs.
            return texts
        return old, new

    def _pair_with_lf(self) -> TextPair:
        """--strip-trailing-cr starts from the stored line ends, or it would take two CRs from a line."""
        strips = self.options.ignore.strip_cr
        return self._pair(
            *(text.stored if strips and text.crlf else text.data for text in self.readable_texts)
        )

    def _pair(self, old: bytes, new: bytes) -> TextPair:
        """Most files read the same in all three ways, and are then compared once."""
        if self.options.ignore.strip_cr:
            old, new = strip_cr(old), strip_cr(new)
        for pair in self._pairs:
            if (pair.old, pair.new, pair.options.ignore) == (old, new, self.options.ignore):
                return pair
        self._pairs.append(self._new_pair(old, new, self.options))
        return self._pairs[-1]

    def _new_pair(self, old: bytes, new: bytes, options: DiffOptions) -> TextPair:
        if options.granularity != CODE:
            return TextPair(old, new, options, self.language_name)
        from ses_diff.comparison.code_pair import CodePair  # It loads syntax/.

        return CodePair(old, new, options, self.language_name)


def patch_text(data: bytes, encoding: str | None, decoding: DecodeOptions) -> Text:
    """The text that a patch of `data` holds. Under -a it is the raw bytes."""
    return Text(data, "utf-8", False) if decoding.as_text else exact_text(data, encoding)
