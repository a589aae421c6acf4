"""The views for a terminal, and what they share: themes, cell widths and the painting of lines."""
