"""The scanner writes past its buffer if the open here-documents and strings take 1,025 bytes."""

import subprocess
import sys

import pytest

from ses_diff.languages import language_named
from ses_diff.syntax.parsing import parse


def test_the_strings_around_a_ruby_here_document_count_towards_the_depth():
    assert "too deeply nested" in parse(b'"#{' * 203 + b"<<ABCD\n", language_named("ruby")).fallback
    assert parse(b'a "#{b["c"]}"\n' * 500 + b"<<A\nA\n", language_named("ruby")).tree


def test_the_end_of_one_ruby_here_document_leaves_the_others_open():
    name = b"A" * 240
    data = b"f <<%b, <<%b\n%b\n#{f <<%b, <<%b, <<%b}\n" % ((name,) * 6)
    assert "too deeply nested" in parse(data, language_named("ruby")).fallback


def test_a_ruby_operator_before_a_string_of_several_lines_is_no_here_document():
    data = b'a <<"b\n' + b"c" * 1017 + b'"\n'
    root = parse(data, language_named("ruby")).tree.root_node
    assert (root.has_error, root.children[0].type) == (False, "binary")


@pytest.mark.parametrize(
    "unit",
    [b'<<A, "\nA\n", ', b"<<A\n A\n#{", b"<<A\n#{\nA\n", b'<<A\n#{"\nA\n"}#{'],
    ids=["end in a string", "indented end", "end in code", "end in a string in code"],
)
def test_a_line_that_only_looks_like_a_here_documents_end_causes_no_crash(unit):
    start = b"x = [" + unit.replace(b"A", b"A" * 240) * 4
    code = f"""from ses_diff.languages import language_named
from ses_diff.syntax.parsing import parse
for size in range(1, 80):
    parse({start!r} + b"<<" + b"B" * size + b"\\n#{{x}}\\n", language_named("ruby"))"""
    subprocess.run([sys.executable, "-c", code], check=True, timeout=60)


@pytest.mark.parametrize(
    "heredoc", [b"f(<<~RUBY, 'a')\n  b #{c.d}\n  RUBY\n", b"a = <<'END'\r\n\"\r\nEND\r\n"]
)
def test_any_number_of_plain_here_documents_keep_their_tree(heredoc):
    assert not parse(heredoc * 500, language_named("ruby")).tree.root_node.has_error


@pytest.mark.parametrize("unit", [b'"#{(}"\n', b'"#{?} + ', b'"#{if}"\n'])
def test_a_brace_that_may_not_close_its_string_counts_towards_the_depth(unit):
    assert "too deeply nested" in parse(unit * 320 + b"<<A\n", language_named("ruby")).fallback
