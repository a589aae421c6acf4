"""Reads bytes as text: BOMs, wide encodings, code pages and line ends."""
