"""The parts of `ses-patch`: its options, and how it patches a folder or one file."""
