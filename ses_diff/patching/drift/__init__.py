"""`ses-patch --merge`: finding the place of a hunk whose lines have changed, and merging it there."""
