"""GNU diff's flags that ses-diff lacks."""

LACKING = {
    "-NUM": "use -U N for a unified diff, or -C N for a context diff",
    "-l --paginate": "pipe the output through pr",
    "--left-column": "-y shows both columns, and --suppress-common-lines leaves the kept lines out",
    "--horizon-lines": "leave it out, since the whole of each file is always considered",
    "-H --speed-large-files": "leave it out, since the work is bounded unless you give --minimal",
    "--palette": "use --theme",
}

DIFFERENT = {"--context": "for GNU's context format, use -c or -C N"}
