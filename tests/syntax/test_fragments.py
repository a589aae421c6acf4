import pytest

from ses_diff.languages import language_named
from ses_diff.syntax.tokens import fragment_tokens


@pytest.mark.parametrize(
    ("name", "text", "kind_of_prose"),
    [
        ("python", '    the prose.\n    """\n    return 1\n', "string"),
        ("python", '    the prose."""\n    return 1\n', "string"),
        ("python", '    return 1\ndef f():\n    """\n    the prose\n', "string"),
        ("python", '    """The prose."""\n    return 1\n', "string"),
        ("python", "        prose)\n    else:\n        return 1\n", ""),
        ("c", " * the prose\n */\nint f() {\n  return 1;\n", "comment"),
        ("java", "    return 1;\n  }\n  /**\n   * the prose\n", "comment"),
        ("php", "    // prose\n    return 1;\n", "comment"),
    ],
)
def test_a_hunk_may_begin_or_end_inside_a_construct(name, text, kind_of_prose):
    data = text.encode()
    tokens = fragment_tokens(data, language_named(name), 0, len(data))
    assert [kind for start, end, kind in tokens if b"prose" in data[start:end]] == [kind_of_prose] * bool(
        kind_of_prose
    )
    assert [kind for start, end, kind in tokens if data[start:end] == b"return"] == ["keyword"]
