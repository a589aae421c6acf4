import json
import random

import pytest
from support.command import run
from support.reports import text_diff

import ses_diff
from ses_diff.comparison.code import CodeTexts
from ses_diff.comparison.lines import LineDiff
from ses_diff.languages import language_named
from ses_diff.model.options import DiffOptions
from ses_diff.model.side_text import side_texts
from ses_diff.syntax.parsing import parse
from ses_diff.syntax.tokens import code_tokens
from ses_diff.testing import assert_same


def inline(old, new, name="f.py"):
    shown = ses_diff.diff(old, new, "code", old_name=name, new_name=name, context=None).render()
    return shown.split("\n", 3)[3]


def emphasised(old, new, name="f.py"):
    report = ses_diff.diff(old, new, "code", old_name=name, new_name=name, context=0).render("json")
    lines = [line for hunk in json.loads(report)["files"][0]["hunks"] for line in hunk["lines"]]
    return [line["text"][start:end] for line in lines for start, end in line["spans"]]


@pytest.mark.parametrize(
    ("old", "new", "shown"),
    [
        ("f(a)", "f(g(a))", "f({+g(+}a{+)+})"),
        ("f(g(a))", "f(a)", "f([-g(-]a[-)-])"),
        ("f(a)", "g(f(a))", "{+g(+}f(a){+)+}"),
        ("f(a)", "f(a).g()", "f(a){+.g()+}"),
        ("f(g(a))", "f(g(a), h(b))", "f(g(a){+, h(b)+})"),
        ("x[i]", "x[y[i]]", "x[{+y[+}i{+]+}]"),
        ("a == b", "a != b", "a [-==-]{+!=+} b"),
        ("x = 1.5", "x = 1.25", "x = [-1.5-]{+1.25+}"),
        ('f("one two three")', 'f("one 2 three")', 'f("one [-two-]{+2+} three")'),
        ("x  # the old way", "x  # the new way", "x  # the [-old-]{+new+} way"),
        ("f(a, c)", "f(a, b, c)", "f(a, {+b, +}c)"),
        ("f(a,b)", "f(a, b)", "f(a,{+ +}b)"),
        ('"a b"', '"a  b"', '"a {+ +}b"'),
    ],
)
def test_what_is_marked(old, new, shown):
    assert inline(old + "\n", new + "\n") == shown + "\n"


def test_views_by_line_mark_the_same_tokens():
    assert emphasised("value = f(a)\n", "value = f(g(a))\n") == ["g(", ")"]


def test_a_hunk_inside_a_string_is_read_as_text():
    old = 'x = """\n' + "text\n" * 200 + 'when a <= b holds\n"""\nwhen = a <= b\n'
    assert emphasised(old, old.replace("<=", ">=")) == ["<", ">", "<=", ">="]
    assert "when a [-<-]{+>+}= b holds\n" in inline(old, old.replace("<=", ">="))


def test_changes_far_apart_on_one_line_are_all_marked():
    old = "".join(f"é{n}=f(a=={n});" for n in range(300))
    new = old.replace("==7)", "!=7)").replace("f(a==250)", "f(g(a==250))")
    shown = old.replace("==7)", "[-==-]{+!=+}7)").replace("f(a==250)", "f({+g(+}a==250{+)+})")
    assert inline(old, new, "f.js") == shown + "\n"


def test_a_text_parsed_from_the_old_tree_has_the_tokens_of_one_parsed_afresh():
    rng = random.Random(0)
    old = ["function f(a) {\n", "  if (a)\n", "    b = 'x'\n", "  return [\n", "    a]\n", "} // c\n"] * 20
    for _ in range(100):
        new = list(old)
        for _ in range(rng.randint(1, 4)):
            at = rng.randrange(len(new))
            new[at : at + rng.randint(0, 2)] = rng.choices([*old[:6], "`\n", "x = 1\n"], k=rng.randint(0, 2))
        diff = text_diff("".join(old).encode(), "".join(new).encode(), "f.js", granularity="code")
        fresh = code_tokens(parse(diff.new.data, language_named("javascript")))
        assert list(filter(None, diff.tokens().new.compared())) == [diff.new.data[a:b] for a, b, _ in fresh]


@pytest.mark.parametrize("gap", ["", "\n"])
def test_minified_code_is_parsed_from_the_old_tree_with_the_same_result(gap, monkeypatch):
    def places(node):
        return node.type, node.byte_range, node.start_point, node.end_point, [*map(places, node.children)]

    old = [f"function f{n}(a){{return g(a,'é{n}')/2}}" + gap * (n == 150) for n in range(300)]
    new = list(old)
    new[0], new[70], new[200], new[299] = "", "let a=`\n`;", "/* f(a) */", "x=/a/"
    texts = side_texts("".join(old).encode(), "".join(new).encode(), "f.js")
    code = CodeTexts(LineDiff(texts, DiffOptions(granularity="code")))
    afresh = parse(texts.new.data, texts.new.language)
    assert texts.old.parsed.tree and len(code._changed_parts) == 4
    monkeypatch.setattr("ses_diff.syntax.parsing.parse", None)
    assert code.tokens and places(texts.new.parsed.tree.root_node) == places(afresh.tree.root_node)


def test_a_string_is_one_edit():
    assert ses_diff.diff('f("a b c")', 'f("x y z")', "code", new_name="f.py").script.distance == 1


def test_assert_same_takes_the_language_from_the_path(tmp_path):
    (tmp_path / "f.py").write_text("a != b\n")
    with pytest.raises(AssertionError, match=r"a \[-==-\]\{\+!=\+\} b"):
        assert_same("a == b\n", tmp_path / "f.py", granularity="code")


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "a.py").write_text("x = f(a)\n")
    (tmp_path / "b.py").write_text("x  =  f(b)\n")
    (tmp_path / "patch.json").write_text('[{"op": "remove", "path": "/0"}]')
    return tmp_path


def test_ignore_flags_apply(folder):
    assert run("-g", "code", "-w", "a.py", "b.py", cwd=folder).stdout.endswith(b"x  =  f([-a-]{+b+})\n")


@pytest.mark.parametrize(
    "line",
    [
        "ses-diff -g code -f json-patch a.py b.py",
        "ses-diff -g code --report json-patch=out a.py b.py",
        "ses-diff -g code --tokens a.py",
        "ses-patch -g code patch.json a.py",
    ],
)
def test_no_stored_patch_depends_on_a_grammar(folder, line):
    program, *arguments = line.split()
    done = run(*arguments, cwd=folder, program=program)
    assert (done.returncode, done.stdout, done.stderr.count(b"\n")) == (2, b"", 1)
    assert b"grammar's next version" in done.stderr
    assert (folder / "a.py").read_text() == "x = f(a)\n"


def test_the_library_refuses_a_json_patch():
    with pytest.raises(ses_diff.DiffError, match="grammar"):
        ses_diff.diff("a", "b", "code").render("json-patch")


@pytest.mark.parametrize("variable", [{"SES_DIFF_GRANULARITY": "code"}, {"SES_DIFF_IGNORE_LAYOUT": "true"}])
@pytest.mark.parametrize("line", ["-f json-patch a.py b.py", "--tokens a.py"])
def test_a_default_does_not_break_what_refuses_code(folder, variable, line):
    arguments = ["--color=always", *line.split()]
    done, plain = run(*arguments, cwd=folder, env=variable), run(*arguments, cwd=folder)
    assert (done.returncode, done.stdout, done.stderr) == (plain.returncode, plain.stdout, b"")


def test_a_fall_back_to_words_is_told_once(tmp_path):
    nested = "".join(" " * depth + "if x:\n" for depth in range(400)) + " " * 400
    for name in "ab":
        (tmp_path / f"{name}.py").write_text(f"{nested}{name}\n")
    done = run("-g", "code", "--report", "json=out", "a.py", "b.py", cwd=tmp_path)
    assert done.stdout.endswith(b" [-a-]{+b+}\n")
    assert (done.stderr.count(b"\n"), b"read as plain text" in done.stderr) == (1, True)
