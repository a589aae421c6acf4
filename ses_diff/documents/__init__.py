"""JSON by value (`-g json`). Nothing here knows of lines, tokens or formats.

Reading: values, offsets, comments. Showing: canonical_layout.
Comparing: edits, arrays, value_ids, context_guards, and guarded_patch, which writes the edits as RFC 6902.
Patching: operations reads a patch, editor applies it, and rewriter saves the result in the file's layout.
"""
