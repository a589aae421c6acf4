"""XML and HTML."""

from __future__ import annotations

from ses_diff.languages.others import ANY
from ses_diff.syntax.rules import Constructs

_COMMENT_OR_SCRIPT = (
    (rb"<!--", rb".*?-->"),
    (rb"<script\b", rb".*?</script>"),
    (rb"<style\b", rb".*?</style>"),
)
_MARKUP = Constructs(b"<", (*_COMMENT_OR_SCRIPT, (rb"<!\[CDATA\[", rb".*?\]\]>"), (rb"<\w", rb"[^>]*+>")))


def _validate(text: str) -> None:
    from xml.parsers import expat  # Only a merge needs it.

    try:
        expat.ParserCreate().Parse(text, True)
    except expat.ExpatError as error:
        raise ValueError(str(error)) from error


HTML = ANY._replace(constructs=_MARKUP)
XML = HTML._replace(validate=_validate)
