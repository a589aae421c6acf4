"""The exceptions for input that cannot be handled. Each message is one line that names the cause."""


class DiffError(ValueError):
    """Bad input. A command prints the message and exits 2."""


class PatchError(ValueError):
    """A sound patch that does not fit its target. ses-patch prints the message and exits 1."""
