"""Reads a change from a git repository: revisions, the work tree, attributes and config."""
