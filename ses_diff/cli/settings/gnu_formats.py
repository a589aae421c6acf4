"""Sets a comparison up for GNU diff's formats. A plain diff does not load this."""

from __future__ import annotations

import shlex
from collections.abc import Sequence

from ses_diff.cli.options.comparison import Output
from ses_diff.cli.options.gnu import GnuFormats
from ses_diff.cli.settings import Settings
from ses_diff.errors import DiffError
from ses_diff.renderers.view import GNU_FORMATS


def with_gnu_options(settings: Settings, given: GnuFormats, typed_options: Sequence[str]) -> Settings:
    """`typed_options` are repeated before each file of a folder, as GNU diff does."""
    _refuse_two_formats(given)
    view = settings.view._replace(
        expand_tabs=given.expand_tabs,
        initial_tab=given.initial_tab,
        suppress_blank_empty=given.suppress_blank_empty,
        command_line=shlex.join(["diff", *typed_options]),
        templates=_templates(given),
    )
    settings = settings._replace(view=view)
    if settings.format not in GNU_FORMATS:
        return settings
    if settings.format != "context" and settings.options.ignore.drops_hunks:
        # No context joins two changes, so -B and -I judge each alone.
        arguments = settings.arguments.with_values(Output.context.to(0))
        return settings._replace(arguments=arguments, options=settings.options._replace(context=0))
    return settings


def _refuse_two_formats(given: GnuFormats) -> None:
    """Otherwise one flag would silently overrule another."""
    asked = {
        str(format): option.opts[0]
        for option in type(given).options()
        if given.has(option)
        for other, format in option.implied_by(getattr(given, option.name))
        if other is Output.format
    }
    if chosen := Output({}).over(given).format:
        asked.setdefault(chosen, f"-f {chosen}")
    if len(asked) > 1:
        raise DiffError(f"{' and '.join(asked.values())} ask for different formats; give one")


def _templates(given: GnuFormats) -> tuple[tuple[str, str], ...]:
    """The template for each kind of line or group. Of two for one kind, the later counts."""
    templates: list[tuple[str, str | None]] = []
    if given.ifdef is not None:
        name = given.ifdef.replace("%", "%%")
        templates += [
            ("old-group", f"#ifndef {name}\n%<#endif /* ! {name} */\n"),
            ("new-group", f"#ifdef {name}\n%>#endif /* {name} */\n"),
            ("changed-group", f"#ifndef {name}\n%<#else /* {name} */\n%>#endif /* {name} */\n"),
        ]
    templates += [(f"{kind}-line", given.line_format) for kind in ("old", "new", "unchanged")]
    templates += [
        ("old-line", given.old_line_format),
        ("new-line", given.new_line_format),
        ("unchanged-line", given.unchanged_line_format),
        ("old-group", given.old_group_format),
        ("new-group", given.new_group_format),
        ("changed-group", given.changed_group_format),
        ("unchanged-group", given.unchanged_group_format),
    ]
    return tuple((kind, template) for kind, template in templates if template is not None)
