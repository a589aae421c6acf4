"""Shell: judged by the parsers of bash and shfmt, which run nothing, and formatted by shfmt."""

import json
import re

from layout_languages import Formatter, Judge, output_of


def paragraphs(source):
    """Runs of lines, each of which starts in the first column after a blank line."""
    return [part + b"\n" for part in re.split(rb"\n\n+(?=\S)", source) if len(part) < 900]


def bash_meaning(text):
    """The text as `declare -f` would print it, were it a function's body."""
    return output_of(["bash", "--pretty-print", "-O", "extglob", "/dev/stdin"], b"f() { :\n%s\n}\n" % text)


def shfmt_meaning(text):
    """The syntax tree, without positions and comments."""

    def essence(node):
        kept = {
            key: value for key, value in node.items() if value is not None and key not in ("Comments", "Last")
        }
        return None if "Offset" in node else kept

    tree = output_of(["shfmt", "--to-json", "-ln", "bash"], text)
    return tree and repr(json.loads(tree, object_hook=essence))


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
