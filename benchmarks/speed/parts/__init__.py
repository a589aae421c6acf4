"""The parts of speed.py. Each is a function that takes a `Bench`, checks our output, and yields `Row`s."""
