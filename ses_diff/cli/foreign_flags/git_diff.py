"""git diff's flags that git ses-diff lacks."""

LACKING = {
    "--quiet --name-only --name-status": "use -q or --stat",
    "-NUM": "renames are found at git's default threshold",
}
