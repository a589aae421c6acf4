"""Shapes changes within lines: spans, emphasis, spacing and running text."""
