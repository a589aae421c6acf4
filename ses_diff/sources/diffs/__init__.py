"""Reads the diffs that other programs wrote, for the pager and for ses-patch."""
