"""The flags of GNU patch and git apply that `ses-patch` lacks, or takes in another sense."""

LACKING = {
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
    "--index --cached --intent-to-add --build-fake-ancestor": "git's index is never touched; use git apply",
    "--stat --numstat --summary": "--check --verbose names the files that a patch changes",
    "--apply": "the patch is applied unless you give --check",
    "--include --exclude": "a patch is applied whole; --reject passes over the files that do not fit",
    "-C": "all of a hunk's context must match; --reject applies the hunks that fit",
    "--inaccurate-eof": "a missing last line end must be marked in the patch; make it again",
    "--no-add": "a hunk is applied whole; use git apply",
    "--allow-overlap": "hunks may not overlap; make the patch again",
    "--allow-empty": "an empty patch always applies; leave it out",
    "--allow-binary-replacement": "git's binary patches always apply; leave it out",
    "--unsafe-paths": "no path may leave the folder; name another folder with -d, or the file as TARGET",
}
DIFFERENT = {"-g": "GNU's -g is not needed, since files are never checked out of version control"}
