"""Shell: judged by the parsers of bash and shfmt, which run nothing, and formatted by shfmt."""

import json
import re

from layout_languages import Formatter, Judge, output_of


def paragraphs(source):
    """Runs of lines, each of which starts in the first column after a blank line."""
    return [part + b"\n" for part in re.split(rb"\n\n+(?=\S)", source) if len(part) < 900]


def bash_meaning(text):
    """The text as `declare -f` would print it, were it a function's body."""
    printed = output_of(["bash", "--pretty-print", "-O", "extglob", "/dev/stdin"], b"f() { :\n%s\n}\n" % text)
    # Inside a substitution, bash prints the `;` or the line end that it read.
    return printed and re.sub(rb";? *\n\s*|; ", b"\n", printed)


def shfmt_meaning(text):
    def without_places(node):
        return (
            {key: value for key, value in node.items() if value != "place"}
            if "Offset" not in node
            else "place"
        )

    tree = output_of(["shfmt", "--to-json", "-ln", "bash"], text)
    return tree and repr(json.loads(tree, object_hook=without_comments(without_places)))


def without_comments(hook):
    return lambda node: hook({key: value for key, value in node.items() if key not in ("Comments", "Last")})


INSERTIONS = (b"#", b" # a\n", b"\\", b";;", b"&")
JUDGES = {
    "bash": Judge("shell", (".sh",), paragraphs, lambda texts: list(map(bash_meaning, texts)), INSERTIONS),
    "shfmt": Judge("shell", (".sh",), paragraphs, lambda texts: list(map(shfmt_meaning, texts)), INSERTIONS),
}
FORMATTERS = {
    "shfmt-first": Formatter("shell", (".sh",), None, ["shfmt", "-w"]),
    "shfmt": Formatter(
        "shell", (".sh",), ["shfmt", "-w"], ["shfmt", "-w", "-i", "2", "-bn", "-ci", "-sr", "-fn"]
    ),
}
