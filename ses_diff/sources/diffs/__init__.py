"""Reads the diffs that other programs wrote, for the pager and for ses-patch.

headers.py, hunks.py and binary_patch.py hold the grammar, and build each `Hunk`. They read no input
themselves, so they serve two policies. The pager is lenient: stream.py tells the lines apart, and
read_diff.py passes over what it does not understand. patching/parsers/ is strict, and refuses it.

For `--from-diff`, log_stream.py adds graphs and merges to stream.py, and log_parts.py gathers its lines into
the diff of each file and the text between them.
"""
