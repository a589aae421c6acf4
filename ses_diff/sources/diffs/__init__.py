"""Reads the diffs that other programs wrote, for the pager and for ses-patch.

The grammar of a unified diff is in hunk_body.py, name_line.py and git_header.py. Each takes a line or a
header at a time and reads no input itself, so it serves a stream as well as a whole patch. stream.py
applies it leniently, for display; patching/parsers/ applies it strictly.

For `--from-diff`, log_stream.py adds graphs and merges to stream.py, and log_parts.py gathers its lines into
the diff of each file and the text between them.
"""
