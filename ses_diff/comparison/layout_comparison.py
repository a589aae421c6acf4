"""One pair of sources under `--ignore-layout`.

The verdict comes from the decoded texts with their own line ends. In raw Shift JIS, half of a character
can pass for a backslash, and to a shell a CR is no layout.
"""

from __future__ import annotations

from functools import cached_property

from ses_diff.comparison.comparison import Comparison
from ses_diff.comparison.layout_pair import LayoutPair
from ses_diff.comparison.text_pair import TextPair
from ses_diff.model.options import DiffOptions
from ses_diff.model.source import SUBMODULE, SYMLINK
from ses_diff.sources.decoding.text import Difference
from ses_diff.tokenizers.ignore import Ignore, strip_cr


class LayoutComparison(Comparison):
    @cached_property
    def content_differs(self) -> bool:
        if self.old.data == self.new.data:
            return False
        return self.binary or self._is_taken_whole or self._stored.differ

    @cached_property
    def exact(self) -> TextPair:
        """The old text, and the same with the real changes made. A patch between them numbers its new lines
        as they will be once it is applied, which is where git apply looks for them.
        """
        old, new = (text.data for text in self.exact_texts)
        if self.options.ignore.strip_cr:
            old, new = strip_cr(old), strip_cr(new)
        if not self._is_taken_whole and isinstance(self._stored, LayoutPair):
            new = self._stored.patched(old, new)
        options = self.options._replace(granularity="line", ignore=Ignore())
        return TextPair(old, new, options, self.language_name)

    @cached_property
    def readable(self) -> TextPair:
        pair = self._pair_with_lf()
        return pair if pair.differ or self.differences else self._stored

    @property
    def differences(self) -> list[Difference]:
        return super().differences if self.content_differs else []

    @cached_property
    def _stored(self) -> TextPair:
        return self._pair(self.readable_texts[0].stored, self.readable_texts[1].stored)

    @cached_property
    def _is_taken_whole(self) -> bool:
        """Whether the patch must give the new file's very bytes, and so any change of them counts."""
        recoded = any(difference.what == "encoding" for difference in super().differences)
        return recoded or self.old.absent or self.new.absent or self._is_link

    @property
    def _is_link(self) -> bool:
        return not {SYMLINK, SUBMODULE}.isdisjoint((self.old.mode, self.new.mode))

    def _new_pair(self, old: bytes, new: bytes, options: DiffOptions) -> TextPair:
        # A link's target is no code, whatever the link's name.
        return LayoutPair(
            old, new, options._replace(language="text") if self._is_link else options, self.language_name
        )
