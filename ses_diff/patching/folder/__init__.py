"""Patching a folder: which file each name means, and every change, worked out before any is written."""
