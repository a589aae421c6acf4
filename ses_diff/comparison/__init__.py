"""One pair of sources. The stages before this one run lazily, as far as a renderer asks."""

from ses_diff.comparison.comparison import Comparison, Measure, DecodeOptions, patch_text
from ses_diff.comparison.text_pair import DiffOptions
from ses_diff.sources.source import Source
from ses_diff.tokenizers import JSON, check_granularity

__all__ = ["Comparison", "Measure", "DecodeOptions", "compare", "patch_text"]


def compare(old: Source, new: Source, options: DiffOptions, reading: DecodeOptions) -> Comparison:
    check_granularity(options.granularity)
    if options.granularity != JSON:
        return Comparison(old, new, options, reading)
    from ses_diff.comparison.json_comparison import JsonComparison

    return JsonComparison(old, new, options, reading)
