"""Make: judged by the rules and variables that GNU make prints."""

import re
import subprocess
import tempfile

from layout_languages import Judge
from layout_languages.shell import paragraphs


def excerpts(source):
    """Those that make can read without running a command or touching a file."""
    return [
        part for part in paragraphs(source) if not re.search(rb"shell|!|include|load|file|eval|guile", part)
    ]


def meanings(texts):
    with tempfile.TemporaryDirectory() as folder:
        return [meaning(text, folder) for text in texts]


def meaning(text, folder):
    command = ["make", "-pqrR", "-f", "/dev/stdin", "SHELL=false", "nothing"]
    done = subprocess.run(
        command, input=text + b"\n\nnothing /dev/stdin:;\n", capture_output=True, cwd=folder
    )
    printed = done.stdout.replace(folder.encode(), b".")
    entries = re.findall(rb"(?m)^define (?s:.*?)^endef|^[^#\n].*(?:\n[#\t].*)*", printed)
    return None if done.returncode > 1 else tuple(sorted(re.sub(rb"\n#.*", b"", entry) for entry in entries))


JUDGES = {"make": Judge("make", ("Makefile", ".mk"), excerpts, meanings, (b"#", b" # a\n", b"\\"))}
