"""Shapes changed lines: where a block's edges lie, hunks, moves and ignored changes."""
