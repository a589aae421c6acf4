"""One pair of sources. The stages before this one run lazily, as far as a renderer asks."""

from ses_diff.comparison.comparison import Comparison, DecodeOptions, Measure, patch_text
from ses_diff.model.options import DiffOptions
from ses_diff.model.source import Source

__all__ = ["Comparison", "DecodeOptions", "Measure", "compare", "patch_text"]


def compare(old: Source, new: Source, options: DiffOptions, decoding: DecodeOptions) -> Comparison:
    if gits_words := old.word_regex or new.word_regex:
        from ses_diff.tokenizers.basic_regex import translate_extended  # Few comparisons need it.

        options = options._replace(word_regex=translate_extended(gits_words))
    if options.ignore.layout:
        from ses_diff.comparison.layout_comparison import LayoutComparison  # It loads syntax/.

        return LayoutComparison(old, new, options, decoding)
    if not options.by_value:
        return Comparison(old, new, options, decoding)
    from ses_diff.comparison.json_comparison import JsonComparison  # Only -g json loads documents/.

    return JsonComparison(old, new, options, decoding)
