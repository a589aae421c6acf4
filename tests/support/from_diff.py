"""Small diffs, and ways to run `ses-diff --from-diff` on them."""

import json
from pathlib import Path

import jsonschema
from support.command import run

import ses_diff
from ses_diff.sources.diffs.colors import without_colors

SCHEMA = json.loads(Path(ses_diff.__file__).with_name("report.schema.json").read_text())
HEADER = b"--- a/f.txt\n+++ b/f.txt\n"
DIFF = HEADER + b"@@ -10,2 +10,2 @@ A heading\n kept\n-the old word\n+the new word\n"
POEM = "".join(f"line {number}\n" for number in range(1, 41))
DOCUMENTED = (
    'def f():\n    """Start.\n' + "    text\n" * 8 + "    while old\n" + "    text\n" * 8 + '    """\n'
)
SIXTEEN = {"TERM": "xterm", "COLORTERM": ""}


def shown(data, *flags, cwd=None, **env):
    done = run("--from-diff", *flags, stdin=data, cwd=cwd, env=SIXTEEN | env)
    assert (done.returncode, done.stderr) == (0, b"")
    return done.stdout.decode()


def viewed(data, *flags, cwd=None):
    return without_colors(shown(data, "--color=always", *flags, cwd=cwd).encode()).decode()


def reported(data, *flags, cwd=None):
    report = json.loads(shown(data, "-f", "json", *flags, cwd=cwd))
    jsonschema.validate(report, SCHEMA)
    return report
