"""The parts of `ses-patch`: its options, its operands, and how it patches a folder or one file."""
