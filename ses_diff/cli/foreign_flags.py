"""The flags of the tools that our commands replace. Loaded only when parsing fails.

A key of a tool's table lists its flags, with spaces between. `gnu_patch` has those of git apply too.
"""

from __future__ import annotations

from collections.abc import Collection

import click

# For each tool, the flags that we do not take, and the nearest thing that we have.
LACKING = {
    "gnu_diff": {
        "-NUM": "use -U N for a unified diff, or -C N for a context diff",
        "-l --paginate": "pipe the output through pr",
        "--left-column": "-y shows both columns, and --suppress-common-lines leaves the kept lines out",
        "--horizon-lines": "leave it out, since the whole of each file is always considered",
        "-H --speed-large-files": "leave it out, since the work is bounded unless you give --minimal",
        "--palette": "use --theme",
    },
    "git_diff": {
        "--raw --patch-with-raw": "use --name-status, or git diff --raw for the hashes",
        "--abbrev --no-abbrev": "--full-index writes whole hashes, and git's core.abbrev sets their length",
        "--patch-with-stat": "use --stat -p",
        "--compact-summary": "use --stat --summary",
        "-X --dirstat --dirstat-by-file --cumulative": "--numstat gives each file's counts",
        "--stat-name-width --stat-graph-width --stat-count": "--stat=N sets the whole width",
        "--no-index": "use ses-diff OLD NEW",
        "--patience --histogram --diff-algorithm --anchored": (
            "the diff is always a shortest one, and git diff --patience | ses-diff --filter restyles git's"
        ),
        "--indent-heuristic --no-indent-heuristic": "a block's edges are always placed by indentation",
        "--inter-hunk-context": "-U N joins hunks that are up to 2N lines apart",
        "-C --find-copies --find-copies-harder": "a copy is shown as a new file, and -M finds renames",
        "--break-rewrites": "a rewritten file is shown as modified",
        "-l": "set git's diff.renameLimit",
        "--rename-empty --no-rename-empty": "--no-renames pairs no files",
        "-D --irreversible-delete": "--diff-filter=d leaves deleted files out",
        "-O --rotate-to --skip-to": "files come in the order of their paths, and pathspecs choose among them",
        "--follow": "give the old path and the new one as pathspecs",
        "--find-object": "-S TEXT finds files by their content",
        "-c --cc --combined-all-paths -m --diff-merges": "give two revisions, or REV^! for the first parent",
        "-0 -1 -2 -3 --base --ours --theirs": "name the stage, as in git ses-diff :3:PATH PATH",
        "-t -r": "every folder is entered, and only files are listed",
        "--submodule": "a submodule is shown as its two commits",
        "--ext-diff": "git diff runs an external diff",
        "--no-color-moved --color-moved-ws --no-color-moved-ws": "views always mark moved lines",
        "--ws-error-highlight": "--check lists white-space errors",
        "--line-prefix --output-indicator-new --output-indicator-old --output-indicator-context": (
            "pipe the output through sed"
        ),
        "--ita-invisible-in-index --ita-visible-in-index": "a file from git add -N is new in the work tree",
        "-NUM": "use -U N for context, or -M90% for renames",
    },
    "gnu_patch": {
        "-l --ignore-whitespace --ignore-space-change": (
            "white space must match, though LF and CRLF are adapted; --reject applies the hunks that fit"
        ),
        "-e --ed": "an ed script cannot be checked against its target; make the patch with diff -u",
        "-D --ifdef": "apply the patch with -o, and give both versions to GNU diff -D",
        "--ours --theirs --union": "--merge leaves markers around each conflict, and takes no side",
        "-Z --set-utc -T --set-time": "a patched file gets the present time; set another with touch",
        "--quoting-style": "messages show names as they are, with control characters made visible",
        "--backup-if-mismatch": "-b keeps a backup of every patched file",
        "-Y --basename-prefix": "name backups with -B PREFIX or -z SUFFIX",
        "--get": "files are never checked out of version control; leave it out",
        "--posix": "leave it out; give -p to say how names are read",
        "--reject-format": "--reject always writes unified diffs",
        "--read-only": "a read-only file is patched, and keeps its permissions",
        "--follow-symlinks": "name the symlink as TARGET to patch the file that it points to",
        "-x --debug": "--verbose names each file that is patched",
        "--index --cached --intent-to-add --build-fake-ancestor": (
            "git's index is never touched; use git apply"
        ),
        "--stat --numstat --summary": "--check --verbose names the files that a patch changes",
        "--apply": "the patch is applied unless you give --check",
        "--include --exclude": "a patch is applied whole; --reject passes over the files that do not fit",
        "-C": "all of a hunk's context must match; --reject applies the hunks that fit",
        "--inaccurate-eof": "a missing last line end must be marked in the patch; make it again",
        "--no-add": "a hunk is applied whole; use git apply",
        "--allow-overlap": "hunks may not overlap; make the patch again",
        "--allow-empty": "an empty patch always applies; leave it out",
        "--allow-binary-replacement": "git's binary patches always apply; leave it out",
        "--unsafe-paths": (
            "no path may leave the folder; name another folder with -d, or the file as TARGET"
        ),
    },
}
# A hint for each flag that we take in another sense.
DIFFERENT = {
    "gnu_diff": {"--context": "for GNU's context format, use -c or -C N"},
    "git_diff": {"-W": "-W is the width here, and git's -W is --function-context"},
    "gnu_patch": {"-g": "GNU's -g is not needed, since files are never checked out of version control"},
}


def advice(tool: str | None, table: dict[str, dict[str, str]] = LACKING) -> dict[str, str]:
    """The text for each single flag of `tool`."""
    rows = table[tool] if tool else {}
    return {flag: text for flags, text in rows.items() for flag in flags.split()}


def resolve(typed: str, ours: Collection[str], tool: str | None) -> str:
    """The option of ours that `typed` abbreviates. A flag of `tool` that we lack is refused.

    Anything else is returned as it is, for click to report.
    """
    lacking = advice(tool)
    if typed[1].isdecimal() and typed not in lacking and "-NUM" in lacking:
        raise click.UsageError(f"there is no {typed}; {lacking['-NUM']}")
    names = [typed]
    if typed not in lacking and typed.startswith("--") and typed != "--":
        names = sorted({name for name in (*ours, *lacking) if name.startswith(typed)}) or names
    if len(names) > 1:
        raise click.UsageError(f"{typed} is ambiguous; it could be {', '.join(names)}")
    if names[0] in lacking and names[0] not in ours:
        raise click.UsageError(f"there is no {names[0]}; {lacking[names[0]]}")
    return names[0]
