"""What an earlier run of `ses-patch` may have left: backups, reject files, or work that a kill cut short."""

from __future__ import annotations

import os
from itertools import count

from ses_diff.cli.messages import print_message
from ses_diff.staging import recover


def undo_killed_run(folder: str) -> bool:
    """Whether there was one, so that files may have changed."""
    if found := os.path.isdir(folder) and recover(folder):
        print_message(f"{folder}: an earlier run was killed; what it left unfinished is undone")
    return found


def unused_name(path: str, data: bytes, notes: list[str], root: str = "") -> str:
    """Where a backup or reject file can go without destroying an earlier one: `path`, or else `path.~1~`."""
    for number in count():
        name = f"{path}.~{number}~" if number else path
        if not _holds_other_data(os.path.join(root, name), data):
            break
    if number:
        notes.append(f"{path} exists and is kept, so the new one is {name}")
    return name


def _holds_other_data(path: str, data: bytes) -> bool:
    if os.path.islink(path) or not os.path.isfile(path):
        return False
    if os.path.getsize(path) != len(data) or not os.access(path, os.R_OK):
        return True
    with open(path, "rb") as file:
        return file.read() != data
