"""git diff's flags that git ses-diff lacks."""

LACKING = {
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
}

DIFFERENT = {"-W": "-W is the width here, and git's -W is --function-context"}
