"""Functions that make a `FileDiff`: of text, code, layout, a document, or a diff that was read."""

from ses_diff.comparison.readings import Differ, Known
from ses_diff.comparison.text import compare_text, diff_text
from ses_diff.model.file_diff import FileDiff
from ses_diff.model.options import DiffOptions, Reading
from ses_diff.model.source import Source
from ses_diff.tokenizers import CODE


def compare(
    old: Source, new: Source, options: DiffOptions, reading: Reading, known: Known | None = None
) -> FileDiff:
    """Each kind's module is loaded on demand, so that a plain diff starts quickly.

    To compare one pair in several readings, give each call the same list as `known`. They then share work.
    """
    if gits_words := old.word_regex or new.word_regex:
        from ses_diff.tokenizers.basic_regex import translate_extended

        options = options._replace(word_regex=translate_extended(gits_words))
    if options.ignore.layout:
        from ses_diff.comparison.layout import compare_layout

        diff = compare_layout(old, new, options, reading)
    elif options.by_value:
        from ses_diff.comparison.document import compare_document

        return compare_document(old, new, options, reading, options.by_value)
    else:
        diff = compare_text(old, new, options, reading, differ_for(options), known)
    if reading.operations:
        from ses_diff.comparison.document import with_token_operations

        return with_token_operations(diff)
    return diff


def differ_for(options: DiffOptions) -> Differ:
    if options.granularity != CODE:
        return diff_text
    from ses_diff.comparison.code import diff_code

    return diff_code
