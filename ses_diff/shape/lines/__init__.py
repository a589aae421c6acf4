"""Shapes changed lines: where a block's edges lie, hunks, moves, headings and ignored changes."""
