"""GNU diff's options that only ses-diff has. Several of the letters mean something else to git."""

from __future__ import annotations

from ses_diff.cli.options import values as parse
from ses_diff.cli.options.comparison import Output
from ses_diff.cli.options.typed import Arguments, Option, file_path, flag, repeated, switch, value


def _template(name: str, help: str) -> Option[str | None]:
    return value(
        name, parse=str, default=None, metavar="FORMAT", implies=[Output.format.to("ifdef")], help=help
    )


class GnuFormats(Arguments, title="GNU diff's formats"):
    normal = flag("--normal", implies=[Output.format.to("normal")], help="The same as -f normal.")
    copied = flag("-c", attached="-C", implies=[Output.format.to("context")], help="The same as -f context.")
    copied_context = value(
        "-C",
        parse=parse.context_lines,
        default=None,
        metavar="N",
        implies=lambda lines: [Output.format.to("context"), Output.context.to(lines)],
        help="The same as -f context -U N.",
    )
    ed = flag("-e", "--ed", implies=[Output.format.to("ed")], help="A script for ed.")
    rcs = flag("-n", "--rcs", implies=[Output.format.to("rcs")], help="A script in the form of RCS.")
    ifdef = value(
        "-D",
        "--ifdef",
        parse=str,
        default=None,
        metavar="NAME",
        implies=[Output.format.to("ifdef")],
        help="Both files merged, with #ifdef NAME.",
    )
    line_format = _template("--line-format", "Both files merged, each line as FORMAT says.")
    old_line_format = _template("--old-line-format", "For removed lines alone.")
    new_line_format = _template("--new-line-format", "For added lines alone.")
    unchanged_line_format = _template("--unchanged-line-format", "For kept lines alone.")
    old_group_format = _template("--old-group-format", "For a group of removed lines.")
    new_group_format = _template("--new-group-format", "For a group of added lines.")
    changed_group_format = _template("--changed-group-format", "For a group that has both.")
    unchanged_group_format = _template("--unchanged-group-format", "For a group of kept lines.")
    expand_tabs = flag("-t", "--expand-tabs", help="Write tabs as spaces in a patch, as views do.")
    initial_tab = flag("-T", "--initial-tab", help="Put a tab after each line's sign in a patch.")
    suppress_blank_empty = flag("--suppress-blank-empty", help="Put no blank before a patch's empty line.")

    def templates(self) -> tuple[tuple[str, str], ...]:
        """The template for each kind of line or group. Of two for one kind, the later counts."""
        templates: list[tuple[str, str | None]] = []
        if self.ifdef is not None:
            name = self.ifdef.replace("%", "%%")
            templates += [
                ("old-group", f"#ifndef {name}\n%<#endif /* ! {name} */\n"),
                ("new-group", f"#ifdef {name}\n%>#endif /* {name} */\n"),
                ("changed-group", f"#ifndef {name}\n%<#else /* {name} */\n%>#endif /* {name} */\n"),
            ]
        templates += [(f"{kind}-line", self.line_format) for kind in ("old", "new", "unchanged")]
        templates += [
            ("old-line", self.old_line_format),
            ("new-line", self.new_line_format),
            ("unchanged-line", self.unchanged_line_format),
            ("old-group", self.old_group_format),
            ("new-group", self.new_group_format),
            ("changed-group", self.changed_group_format),
            ("unchanged-group", self.unchanged_group_format),
        ]
        return tuple((kind, template) for kind, template in templates if template is not None)


class GnuFolders(Arguments, title="Folders"):
    exclude_from = repeated(
        "-X", "--exclude-from", parse=file_path(), metavar="FILE", help="As -x, for each line of FILE."
    )
    unidirectional_new_file = flag("-P", "--unidirectional-new-file", help="As -N, for added files alone.")
    starting_file = value(
        "-S", "--starting-file", parse=str, default="", metavar="NAME", help="Skip the names before NAME."
    )
    dereference = switch(
        "--dereference/--no-dereference", default=None, help="Follow symlinks. Default: in operands alone."
    )
    ignore_file_name_case = switch(
        "--ignore-file-name-case/--no-ignore-file-name-case", default=False, help="Pair A.txt with a.txt."
    )
