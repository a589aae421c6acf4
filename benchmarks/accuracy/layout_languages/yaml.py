"""YAML: judged by ruamel.yaml's YAML 1.2 parser, and formatted by prettier."""

import re
import textwrap
import warnings

from ruamel.yaml import YAML

from layout_languages import Formatter, Judge


def excerpts(source):
    lines = source.decode(errors="replace").splitlines(keepends=True)
    return [textwrap.dedent("".join(lines[start : start + 10])).encode() for start in range(0, len(lines), 7)]


def meaning(text):
    with warnings.catch_warnings(action="ignore"):
        try:
            return re.sub(r" at 0x\w+", "", repr(list(YAML(typ="safe", pure=True).load_all(text))))
        except Exception:  # Its constructors raise whatever the types that they build do.
            return None


ENDINGS = (".yaml", ".yml")
PRETTIER = ["prettier", "--write", "--no-config"]
JUDGES = {
    "yaml": Judge(
        "yaml", ENDINGS, excerpts, lambda texts: list(map(meaning, texts)), (b"#", b" # a\n", b"- ")
    )
}
FORMATTERS = {
    "prettier-yaml": Formatter(
        "yaml",
        ENDINGS,
        None,
        [*PRETTIER, "--tab-width=4", "--single-quote", "--print-width=50", "--prose-wrap=always"],
    )
}
