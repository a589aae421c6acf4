import signal
import subprocess
import sys

import pytest
from support.code_samples import GRAMMARS, SAMPLES

from ses_diff.languages import language_named
from ses_diff.syntax import parse_budget
from ses_diff.syntax.parsing import parse
from ses_diff.syntax.tokens import code_tokens


@pytest.mark.parametrize("name", GRAMMARS)
def test_pausing_does_not_change_the_tree(name):
    from tree_sitter import Parser

    data = SAMPLES[name].removeprefix("import a.b.C").encode() * 200
    tree = parse(data, language_named(name)).tree
    assert not tree.root_node.has_error
    assert str(tree.root_node) == str(Parser(tree.language).parse(data).root_node)


# Left alone, tree-sitter takes minutes over each of these.
@pytest.mark.parametrize(
    ("name", "unit"), [("java", b"%w("), ("java", b"a<"), ("shell", b"a|"), ("shell", b"\0"), ("css", b"a:")]
)
def test_a_text_that_would_take_quadratic_time_is_read_as_words(name, unit):
    parsed = parse(unit * 200_000, language_named(name))
    assert parsed.fallback == f"too irregular to parse as {name}; read as plain text"
    assert code_tokens(parsed, 0, 1) == [(0, 1, "")]


def test_a_header_with_an_error_in_each_declaration_keeps_its_tree():
    declaration = (
        b"/* Makes a thing of the given size, and returns it. */\nthing API make(context c, int size);\n"
    )
    assert parse(declaration * 1000, language_named("c")).tree.root_node.has_error


@pytest.mark.parametrize(
    ("name", "data"),
    [
        ("javascript", b"x = [" + b"a,\n" * 10_000 + b"]"),
        ("php", b"<?php return [" + b"'a' => [$b],\n" * 3000 + b"];"),
        ("python", b"def f():\n  a\n" + b"  # commented = out(code, of, some, length)\n" * 1000 + b"  b\n"),
    ],
    ids=["pattern or array", "pattern or table", "block of comments"],
)
def test_long_lists_and_comments_keep_their_tree(name, data):
    assert parse(data, language_named(name)).tree


def test_deep_nesting_needs_no_recursion():
    parsed = parse(b"[" * 20_000 + b"1" + b"]" * 20_000, language_named("javascript"))
    assert code_tokens(parsed, 20_000, 20_001) == [(20_000, 20_001, "number")]


def test_a_huge_text_is_not_parsed():
    assert "too large" in parse(b" " * (parse_budget.LARGEST_TEXT + 1), language_named("c")).fallback


def test_texts_that_crash_or_hang_a_scanner_get_a_result():
    code = r"""
from ses_diff.languages import language_named
from ses_diff.syntax.parsing import parse
parse(b"".join(b" " * n + b"if a:\n" for n in range(600)) + b" " * 600 + b"'a'\n", language_named("python"))
for size in range(1010, 1025):
    parse(b"x = <<" + b"A" * size + b"\n#{x}\n", language_named("ruby"))
parse(b"class A {\n    val a: Int\n    @b", language_named("kotlin"))"""
    subprocess.run([sys.executable, "-c", code], check=True, timeout=60)


@pytest.mark.parametrize("newline", [b"\n", b"\r\n"])
def test_indentation_that_backslashes_continue_counts_towards_the_depth(newline):
    lines = ((b" " * 200 + b"\\\n") * (n // 200) + b" " * (n % 200) + b"if a:\n" for n in range(350))
    data = b"".join(lines).replace(b"\n", newline)
    assert "too deeply nested" in parse(data, language_named("python")).fallback


@pytest.mark.parametrize("restart", [b"\f", b"\r"])
def test_indentation_after_a_form_feed_or_a_cr_counts_towards_the_depth(restart):
    data = b"".join(restart + b" " * n + b"if a:\n" for n in range(350))
    assert "too deeply nested" in parse(data, language_named("python")).fallback


def test_many_closed_here_documents_are_parsed():
    assert parse(b"cat <<'END'\na\nEND\n" * 500, language_named("shell")).tree


@pytest.mark.parametrize("callback", ["_read", "_must_pause"])
def test_ctrl_c_stops_a_parse(callback, monkeypatch):
    original, calls = getattr(parse_budget._CountedParse, callback), []

    def interrupted(*arguments):
        calls.append(None)
        if len(calls) == 5:
            signal.default_int_handler(signal.SIGINT, None)
        return original(*arguments)

    monkeypatch.setattr(parse_budget._CountedParse, callback, interrupted)
    with pytest.raises(KeyboardInterrupt):
        parse(SAMPLES["python"].encode() * 200, language_named("python"))
