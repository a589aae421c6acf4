"""The merge by word inside one conflict, and the evidence that it must pass. `resolving.py` drives it."""
