"""The parts of `ses-merge`: its options, and how it merges three files, resolves, and serves git."""
