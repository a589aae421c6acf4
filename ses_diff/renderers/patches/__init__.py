"""Formats that list edits exactly: patches, and the paper's scripts and matrix."""
