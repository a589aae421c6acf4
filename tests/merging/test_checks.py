"""Faults that are planted in a merge which git finds clean. Each language's own tools judge the cases."""

import os
import subprocess
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import pytest
from support.code_samples import GRAMMARS

from ses_diff import merge


class Code(NamedTuple):
    """How a language writes things. `@` is a name, and `%` what lies inside."""

    file: str
    define: str
    use: str  # Defines `user`, which uses @.
    parent: str  # Its first and last line.
    member: str
    whole: str = "%"
    statement: str = ""  # A line that may stand twice in `block`.
    block: str = ""


_JS = Code(
    "a.mjs", "function @() {}", "function user() { @(); }\nuser();", "class @ {\n}", "  @() {}",
    statement="  console.log('@');", block="function f() {\n%}\n",
)  # fmt: skip
_C = Code(
    "a.c", "int @(void) { return 1; }", "int user(void) { return @(); }", "struct @ {\n};", "  int @;",
    statement='  g("@");', block="void f(void) {\n%}\n",
)  # fmt: skip
CODE = {
    "python": Code(
        "a.py", "def @(): pass", "def user(): @()\nuser()", "class @:\n# end", "    def @(self): pass"
    ),
    "javascript": _JS,
    "typescript": _JS._replace(file="a.ts"),
    "tsx": _JS._replace(file="a.tsx"),
    "c": _C,
    "cpp": _C._replace(file="a.cpp"),
    "csharp": Code(
        "a.cs", "void @() {}", "void user() { @(); }", "class @ {\n}", "  int @;", "class Z {\n%}\n"
    ),
    "go": Code("a.go", "func @() {}", "func user() { @() }", "type @ struct {\n}", "\t@ int", "package a\n%"),
    "java": Code(
        "Z.java", "void @() {}", "void user() { @(); }", "class @ {\n}", "  int @;", "class Z {\n%}\n"
    ),
    "kotlin": Code("a.kt", "fun @() {}", "fun user() { @() }", "class @ {\n}", "  val @ = 1"),
    "rust": Code("a.rs", "fn @() {}", "fn user() { @(); }", "struct @ {\n}", "  @: u8,"),
    "ruby": Code("a.rb", "def @; end", "def user; @(); end\nuser", "class @\nend", "  def @; end"),
    "php": Code(
        "a.php",
        "function @() {}",
        "function user() { @(); }\nuser();",
        "class @ {\n}",
        "  public $@;",
        "<?php\n%",
    ),
    "shell": Code("a.sh", "@() { :; }", "user() { @; }\nuser", "@() {\n}", "  @() { :; }"),
    "css": Code("a.css", "\0keyframes @ { to { top: 0 } }", "p { animation: @; }", ".@ {\n}", "  @: 0;"),
}
JUDGES = {
    "c": ["cc", "-fsyntax-only", "-Werror=implicit-function-declaration"],
    "python": [sys.executable],
    "shell": ["bash"],
    "javascript": ["node"],
    "go": ["go", "vet"],
    "rust": ["rustc", "--crate-type=lib", "--emit=metadata"],
    "ruby": ["ruby"],
    "php": ["php"],
}
ENVIRONMENT = dict(os.environ)  # With the real home, where rustc finds its toolchain.
each_language = pytest.mark.parametrize("language", GRAMMARS)


def written(form, *names):
    return "".join(form.replace("@", name).replace("\0", "@") + "\n" for name in names)


def sides(code, *bodies):
    return [code.whole.replace("%", body) for body in bodies]


def defined(code, *names):
    return sides(code, *(written(code.define, *each.split()) for each in names))


def twice(code):
    return defined(code, "same a b c", "a b c", "a b c same")


def removed(code):
    base = written(code.define, "old", "a", "b")
    return sides(code, base.replace("old", "fresh"), base, base + written(code.use, "old"))


def stopped(texts, name, reason):
    """The lines between the markers, once it is sure that git is clean and that ses-merge is not."""
    ours, base, theirs = texts
    assert not merge(*texts, name, by_line=True).conflicts
    for result in merge(theirs, base, ours, name), merge(*texts, name):
        assert result.conflicts == result.text.count("<<<<<<<") > 0
        assert reason in "".join(result.notes)
    return "".join(part.partition(">>>>>>>")[0] for part in result.text.split("<<<<<<<")[1:])


@each_language
def test_a_name_that_would_stand_twice(language):
    code = CODE[language]
    assert stopped(twice(code), code.file, "'same' would stand twice").count("same") == 2


@each_language
def test_a_new_use_of_a_renamed_name(language):
    code = CODE[language]
    assert "old" in stopped(removed(code), code.file, "uses 'old'")


@each_language
def test_a_line_that_both_sides_moved(language):
    code = CODE[language]
    orders = "a b m c d e f g", "m a b c d e f g", "a b c d e f m g"
    texts = [
        (code.block or code.whole).replace("%", written(code.statement or code.define, *each.split()))
        for each in orders
    ]
    assert stopped(texts, code.file, "both sides moved" if code.statement else "'m'")


@each_language
def test_a_member_that_would_land_in_another_parent(language):
    code = CODE[language]
    (first, end), (second, _) = (written(code.parent, name).splitlines(keepends=True) for name in "AB")
    a, b, new = (written(code.member, name) for name in ("a", "b", "added"))
    texts = sides(code, first + a + end + second + b + end, first + a + b + end, first + a + b + new + end)
    assert "added" in stopped(texts, code.file, "added' was added in")


@each_language
def test_a_file_that_would_parse_worse(language):
    """Both sides take out the start of an inner block, and each takes out another of the two ends."""
    code = CODE[language]
    opener, closer = {"python": ("x = [\n", "]\n"), "ruby": ("begin\n", "end\n")}.get(
        language, ("{\n", "}\n")
    )
    whole, line = {
        "python": ("%", "1,\n"),
        "css": ("%", "top: 0;\n"),
        "go": ("package a\nfunc f() {\n%}\n", "g()\n"),
        "rust": ("fn f() {\n%}\n", "g();\n"),
        "kotlin": ("fun f() {\n%}\n", "g()\n"),
        "shell": ("%", "g\n"),
        "ruby": ("%", "g\n"),
        "php": ("<?php\n%", "g();\n"),
    }.get(language, ("%", "g();\n") if code.block.startswith("function") else ("void f() {\n%}\n", "g();\n"))
    opener, inner = {"python": (opener, "[\n"), "css": ("p {\n", "a {\n")}.get(language, (opener, opener))
    one, two = line.replace("g", "h").replace("1", "2").replace("top", "left"), line
    base = opener + line + inner + one + closer + two + one + closer
    ours = opener + line + one + two + one + closer
    theirs = opener + line + one + closer + two + one
    texts = [whole.replace("%", body) for body in (ours, base, theirs)]
    assert stopped(texts, code.file, "would not parse")


@pytest.mark.long
@pytest.mark.parametrize("language", JUDGES)
def test_the_languages_own_tool_rejects_what_git_merges(language, tmp_path):
    def accepts(text):
        (tmp_path / code.file).write_text(text)
        return not subprocess.run(
            [*JUDGES[language], code.file], cwd=tmp_path, env=ENVIRONMENT, capture_output=True
        ).returncode

    code = CODE[language]
    redefines = language in ("python", "ruby", "shell")  # The later definition wins, in silence.
    for ours, base, theirs in [removed(code)] if redefines else [removed(code), twice(code)]:
        assert accepts(ours)
        assert accepts(theirs)
        assert not accepts(merge(ours, base, theirs, by_line=True).text)


def at_both_ends(whole, ours, theirs, between):
    return [whole.replace("%", body) for body in (ours + between, between, between + theirs)]


@pytest.mark.parametrize(
    ("name", "whole", "ours", "theirs", "between"),
    [
        ("a.json", '{\n%"z": 0\n}\n', '"k": 1,\n', '"\\u006b": 2,\n', '"a": 1,\n'),
        ("a.json", '\ufeff// c\r\n{\r\n%"z": 0\r\n}\r\n', '"k": 1,\r\n', '"k": 2,\r\n', '"a": 1,\r\n'),
        ("a.yaml", "x:\n%", "  k: 1\n", "  'k': 2\n", "  a: 1\n"),
        ("a.toml", "[x]\n%", "k = 1\n", "k = 2\n", "a = 1\n"),
        ("a.properties", "%", "k=1\n", "k=2\n", "a=1\n"),
        ("a.properties", "\ufeff%", "k=1\n", "k=2\n", "a=1\nb=1\n"),
        ("a.ini", "[x]\n%", "k = 1\n", "k = 2\n", "a = 1\n"),
        ("a.ini", "[x]\n%", "k: 1\n", "k = 2\n", "a: 1\n"),
        ("a.cfg", "[x]\r\n%", "k:\r\n  1\r\n", "k : a=2\r\n", "a: 1\r\n"),
        ("a.properties", "%", "k:1\n", "k: 2\n", "a: 1\n"),
        ("a.py", "x = {\n%}\n", "'k': 1,\n", '"k": 2,\n', "'a': 1,\n"),
        ("a.py", "f(\n%)\n", "k=1,\n", "k=2,\n", "a=1,\n"),
        ("a.py", "%", "k = 1\n", "k = 2\n", "a = 1\n"),
        ("a.js", "x = {\n%}\n", "k: 1,\n", "'k': 2,\n", "a: 1,\n"),
        ("a.js", "%", "import {k} from 'a';\n", "export const k = 2;\n", "f();\n"),
        ("a.go", "package a\nimport (\n%)\n", '"x/k"\n', '"y/k"\n', '"a"\n'),
        ("a.go", "package a\nfunc f() {\n%}\n", "k := 1\n", "k := 2\n", "g()\n"),
        ("a.c", "enum e {\n%};\n", "k,\n", "k = 4,\n", "a,\n"),
        ("a.c", "void f() {\n%}\n", "int k;\n", "long k;\n", "g();\n"),
        ("a.c", "%", "#define k 1\n", "#define k 2\n", "int a;\n"),
        ("a.java", "class A {\n%}\n", "void k(int a) {}\n", "void k(int b) {}\n", "void k() {}\n"),
        ("a.cpp", "%", "void k(int *a) {}\n", "void k(int *b) {}\n", "void k() {}\n"),
        ("a.kt", "%", "fun k(a: Int) {}\n", "fun k(b: Int) {}\n", "fun k() {}\n"),
        ("a.cs", "class A {\n%}\n", "void k(int a) {}\n", "void k(int b) {}\n", "void k() {}\n"),
        ("a.rs", "%", "use a::{b, k};\n", "use c::k;\n", "use d::e;\n"),
        ("a.rb", "x = {\n%}\n", "k: 1,\n", "k: 2,\n", "a: 1,\n"),
        ("a.php", "<?php\n$x = [\n%];\n", "'k' => 1,\n", "'k' => 2,\n", "'a' => 1,\n"),
    ],
)
def test_other_things_that_would_stand_twice(name, whole, ours, theirs, between):
    assert stopped(at_both_ends(whole, ours, theirs, between), name, "'k' would stand twice")


@pytest.mark.parametrize(
    ("name", "whole", "ours", "theirs", "between"),
    [
        ("a.java", "class A {\n%}\n", "void k(int a) {}\n", "void k(long a) {}\n", "int a;\n"),
        ("a.cpp", "struct A {\n%};\n", "int k() const;\n", "int k();\n", "int a;\n"),
        ("a.kt", "%", "fun A.k() {}\n", "fun B.k() {}\n", "val a = 1\n"),
        ("a.cs", "%", "partial class K {}\n", "partial class K {}\n", "class A {}\n"),
        ("a.c", "%", "int k(void);\n", "int k(void) { return 1; }\n", "int a;\n"),
        ("a.c", "%", "#if A\nint k = 1;\n#endif\n", "#if B\nint k = 2;\n#endif\n", "int a;\n"),
        ("a.c", "%", "#define k 1\nint b = k;\n#undef k\n", "#define k 2\n#undef k\n", "int a;\n"),
        ("a.rs", "%", "#[cfg(unix)]\nfn k() {}\n", "#[cfg(windows)]\nfn k() {}\n", "fn a() {}\n"),
        ("a.go", "package a\n%", "func (a A) k() {}\n", "func (b *B) k() {}\n", "var a int\n"),
        ("a.go", "package a\n%", "func init() {}\n", "func init() {}\n", "var a int\n"),
        ("a.js", "class A {\n%}\n", "get k() {}\n", "set k(v) {}\n", "a() {}\n"),
        ("a.ts", "%", "type k = 1;\n", "const k = 1;\n", "f();\n"),
        ("a.py", "def f():\n%", "    k = 1\n", "    k = 2\n", "    g()\n"),
        ("a.py", "%", "def k(a): pass\n", "def k(b): pass\n", "def k(): pass\ndef k(c): pass\n"),
        ("a.rb", "class A\n%end\n", "def k; end\n", "def self.k; end\n", "def a; end\n"),
        ("a.toml", "%", "[[x]]\nk = 1\n", "[[x]]\nk = 2\n", "[a]\n"),
        ("a.yaml", "%", "- k: 1\n", "- k: 2\n", "- a\n"),
    ],
)
def test_a_name_that_may_stand_twice_merges(name, whole, ours, theirs, between):
    assert not merge(*at_both_ends(whole, ours, theirs, between), name).conflicts


@pytest.mark.parametrize(
    ("name", "base", "old", "new", "use"),
    [
        ("a.py", "import k\nf()\n", "import k\n", "", "k.g()\n"),
        ("a.py", "def g(k): pass\ndef f(k):\n    a()\n", "f(k)", "f(n)", "    b(k)\n"),
        (
            "a.py",
            "class A:\n  def f(self):\n    self.k = 1\n  x = 1\n",
            ".k",
            ".n",
            "  def g(self): self.k\n",
        ),
        ("a.js", "import k from 'k';\nf();\n", "import k from 'k';\n", "", "k();\n"),
        ("a.go", 'package a\nimport "x/k"\nvar a int\n', 'import "x/k"\n', "", "var b = k.B\n"),
        ("a.java", "import x.k;\nclass A {}\n", "import x.k;\n", "", "class B extends k {}\n"),
        ("a.kt", "import x.k\nclass A\n", "import x.k\n", "", "val b = k()\n"),
        ("a.php", "<?php\nuse X\\k;\nf();\n", "use X\\k;\n", "", "new k();\n"),
        ("a.sh", "k=1\nf\n", "k=", "n=", 'echo "$k"\n'),
        ("a.yaml", "a: &k 1\nb: 2\n", "&k ", "", "c: *k\n"),
    ],
)
def test_other_names_that_a_side_removed(name, base, old, new, use):
    assert stopped([base.replace(old, new), base, base + use], name, "uses 'k'")


def test_a_name_that_now_comes_from_elsewhere_merges():
    base = "from m import k\nf()\nk(1)\ng()\n"
    assert not merge(base.replace("import k", "import *"), base, base + "k(2)\n", "a.py").conflicts


@pytest.mark.parametrize(
    ("name", "base", "split", "added"),
    [
        ("a.yaml", "x:\n  a: 1\n|  b: 2\n~", "y:\n", "  k: 3\n"),
        ("a.toml", "[x]\na = 1\n|b = 2\n~", "[y]\n", "k = 3\n"),
        ("a.json", '{"x": {\n"a": 1\n|"b": 2,\n~"c": 3\n}}\n', '}, "y": {\n', '"k": 3,\n'),
    ],
)
def test_a_key_that_would_land_in_another_parent(name, base, split, added):
    texts = [base.replace("|", a).replace("~", b) for a, b in [(split, ""), ("", ""), ("", added)]]
    assert stopped(texts, name, "'k' was added in 'x', but would land in 'y'")
    renamed = merge(texts[1].replace("x", "z"), *texts[1:], name)
    assert not renamed.conflicts


def test_a_moved_line_is_caught_in_plain_text():
    texts = ["\n".join(order) + "\n" for order in ("abmcdefg", "mabcdefg", "abcdefmg")]
    assert stopped(texts, "notes", "both sides moved the line 'm'").count("m") == 2


def test_a_conflict_stays_if_the_file_is_broken_elsewhere():
    ours, base, theirs = (text + "int x = 1;\n" for text in twice(_C))
    result = merge(ours.replace("x = 1", "x = 2"), base, theirs.replace("int x = 1", "int  x = 2"), "a.c")
    assert result.conflicts
    assert not result.resolved


def test_merging_python_neither_warns_nor_touches_the_filters(monkeypatch):
    base = 'a = "\\d\\777", b"\\N{DASH}"\nb = 1if a is 1 else 2\nassert (a, 1)\nc = 1(2), 3[4]\n'
    texts = "x = 1\n" + base, base, base + "y = 1\n"
    with warnings.catch_warnings(record=True) as warned:
        warnings.simplefilter("always")
        with monkeypatch.context() as patched, ThreadPoolExecutor(4) as pool:
            patched.delattr(warnings, "catch_warnings")
            assert not any(pool.map(lambda _: merge(*texts, "a.py").conflicts, range(8)))
    assert not warned


@pytest.mark.parametrize(
    ("changed", "is_safe"),
    [("id,credit,debit\n1,7,5\n", False), ("id,debit\n1,5\n", False), ("id,owed,credit\n1,5,7\n", True)],
)
@pytest.mark.parametrize(("name", "separator"), [("a.csv", ","), ("a.tsv", "\t")])
def test_a_row_for_the_old_columns_is_a_conflict_though_far_from_them(changed, is_safe, name, separator):
    base, rest = "id,debit,credit\n1,5,7\n", "3,0,0\n4,1,1\n"
    texts = [text.replace(",", separator) for text in (changed + rest, base + rest, base + rest + "2,9,0\n")]
    assert not merge(*texts, name=name, by_line=True).conflicts
    assert bool(merge(*texts, name=name).conflicts) != is_safe
    assert bool(merge(*reversed(texts), name=name).conflicts) != is_safe


@pytest.mark.parametrize("name", [".env", "app/.env.local", "web.env"])
def test_a_variable_that_both_sides_add_to_an_env_file_is_a_conflict(name):
    base = "A=1\nB=2\nC=3\n"
    assert merge("KEY=a\n" + base, base, base + "KEY=b\n", name=name).conflicts
    assert not merge("KEY=a\n" + base, base, base + "OTHER=b\n", name=name).conflicts


@pytest.mark.parametrize(
    ("name", "form"),
    [
        ("a.ini", "log:{0}=1\n"),
        ("a.cfg", "https://{0}\n"),
        ("a.properties", "{0}=\\\nnote: {0}\n"),
        ("a.toml", '{0} = [\n"note: {0}",\n]\n'),
    ],
)
def test_a_colon_inside_a_key_or_a_value_makes_no_key(name, form):
    base = "A=1\nB=2\nC=3\n"
    assert not merge(form.format("x") + base, base, base + form.format("y"), name=name).conflicts
