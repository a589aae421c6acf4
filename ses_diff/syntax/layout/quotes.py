"""The choice of quote around a string, in JavaScript, CSS and TOML."""

from __future__ import annotations

import re

_ESCAPE = re.compile(rb"""\\(['"])|(\\.)""", re.DOTALL)


def string_key(literal: bytes) -> tuple[str, bytes]:
    """Only the escapes of quotes are undone. Any other could turn a string into `"use strict"`."""
    body = literal[1:-1]
    return "string", _ESCAPE.sub(rb"\1\2", body) if b"\\" in body else body
