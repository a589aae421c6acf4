"""What a command tells its caller: an exit status, and errors and notes on standard error, one line each."""

import os
import sys

SAME = 0
DIFFERENT = 1
ERROR = 2
DRIVER_CONFLICTS = 3  # Of `ses-merge --driver`. A Python that cannot start exits 1, and leaves no markers.
INTERRUPTED = 130  # As a shell reports SIGINT.
CLOSED_PIPE = 141  # As a shell reports SIGPIPE.


_program = "ses-diff"


def set_program(name: str) -> None:
    global _program
    _program = name


def print_message(message: str, beside_annotations: bool = False) -> None:
    """Beside `-f github`, a line such as `main.go: distance 3` must not get a second annotation."""
    if not message.isprintable():  # Otherwise nothing is imported, so this works when memory has run out.
        from ses_diff.renderers.visible import visible

        message = visible(message)
    if beside_annotations:
        from ses_diff.renderers.reports.github import defuse_matchers

        message = defuse_matchers(message)
    if "GITHUB_ACTIONS" in os.environ:  # Its runner obeys `##[` anywhere in a line.
        message = message.replace("##[", "##\\[")
    try:
        sys.stderr.write(f"{_program}: {message}\n")
        sys.stderr.flush()
    except (OSError, AttributeError):  # Standard error is closed, so the exit status must do.
        pass
