"""Whole files, in which each line's heading is checked."""

import re

import pytest

from ses_diff.languages import language_named
from ses_diff.syntax.outline import Outline
from ses_diff.syntax.parsing import parse
from ses_diff.tokenizers import tokenize

# Each line starts with the number of the line that is its heading, or with a dash, and then a bar.
SAMPLES = {
    "python": """
        -|TABLE = {
        1|    1: 2}
        -|@cached
        -|class A:
        4|    @property
        4|    def f(self):
        6|        x = '''
        6|def no():
        6|'''
        4|
        4|    y = 1
        -|main()""",
    "javascript": """
        -|export default {
        1|  f: function () {
        2|    read("x", () => {
        2|      go(); }); } };
        -|describe("a", () => {
        5|  it("b", async () => {
        6|    const local = {
        6|      a: 1 }; }); });
        -|exports.g = (a) => {
        9|  const h = useCallback(() => {
       10|    a(); }); };""",
    "typescript": """
        -|namespace N {
        1|  export interface I {
        2|    a: 1 }
        1|  @Component()
        1|  export class C {
        5|    f = () => {
        6|      go() } } }
        -|type T =
        8|  | 1;""",
    "tsx": """
        -|const A = () => (
        1|  <p>it's</p>);
        -|go();""",
    "c": """
        -|static int
        -|old(a, b)
        2|char *a; int b;
        2|{
        2|#ifdef X
        2|if (a) { /* } */
        2|#else
        2|if (b == '{') {
        2|#endif
        2|each(a, b) { puts("}"); } }
        2|}
        -|#define M(x) \\
       12|  { x
        -|struct point *at(int (*f)(void)) __attribute__((pure)) {
       14|  return 0; }
        -|struct point origin[] = {
       16|  { 0 } };
        -|int g(int a,
       18|      int b);
        -|char *usage =
       20|  "text";
        -|int x;""",
    "cpp": """
        -|namespace n VISIBLE(default) {
        1|template <class T = int>
        1|class API A : public B<T> {
        3| public:
        3|  A(C c = {}) : x{1}, y(2) {
        5|    run([] {
        5|      R"(})"; }); }
        3|  A &operator=(const A &) LOCKS(m) {
        8|    return *this; }
        3|  virtual void g(int a,
       10|                 int b) = 0;
        3|  int z; };
        1|TEST(A, B) {
       13|  go(); } }
        -|int x;""",
    "objective-c": """
        -|@implementation A
        1|- (void)f:(int)a {
        2|  go(); }
        1|@end
        -|int x;""",
    "csharp": """
        -|namespace N;
        -|class A {
        2|  [Fact]
        2|  public int P {
        4|    get => 1; }
        2|  A() {
        6|    Go(); } }""",
    "go": """
        -|type (
        -|  A struct {
        2|    x int })
        -|var t = []int{
        4|  1}
        -|func (a A) F() {
        6|  var u = []int{
        6|    1} }""",
    "java": """
        -|enum A { X;
        1|  @Override
        1|  public <T> T
        1|  f() {
        4|    return null; } }""",
    "kotlin": """
        -|class A {
        1|  val x: Int
        2|    get() = 1
        1|  companion object {
        4|    @JvmStatic
        4|    fun f() =
        6|      go()
        4|  }
        1|}""",
    "rust": """
        -|#[derive(Debug)]
        -|struct A {
        2|  x: u8 }
        -|impl B for A {
        4|  fn f() {
        5|    go() }
        4|}
        -|cfg_rt! {
        -|  impl C {
        9|    pub fn g() {
       10|      go();
       10|    }
        9|  }
        -|}
        -|mod m {
       15|  cfg_io! {
       15|    fn h() {
       17|      go();
       17|    }
       15|  }
       15|  const TABLE: T = table![
       21|    1];
       15|  fn i() {
       23|    check!("
       23|fn no() {
       23|  ");
       23|  }
       15|}""",
    "ruby": """
        -|module M
        1|  TABLE = {
        2|    a: 1 }
        1|  def self.f
        4|    open("x") do
        4|      go end end end
        -|describe M do
        7|  it "works" do
        8|    go end end""",
    "php": """
        -|<?php
        -|trait A {
        2|  #[Pure]
        2|  function f() {
        4|    go(); } }
        -|go();""",
    "shell": """
        -|f() {
        1|cat <<END
        1|g() {
        1|END
        1|}
        -|f""",
    "css": """
        -|@media print {
        1|  a,
        2|  b {
        2|    color: red }
        1|}
        -|/* note */""",
    "markdown": """
        -|# A
        1|## B
        2|- ```sh
        2|  # no
        2|  ```
        2|<!--
        2|# no
        2|-->
        2|
        1|C
       10|---
       10|- item
       10|---
       10|text""",
    "rst": """
        -|Top
        1|===
        1|
        1|Part
        4|----
        4|text""",
    "ini": """
        -|[a]
        1|x = 1
        -|[b]""",
    "perl": """
        -|sub f {
        1|    go();
        1|}
        -|f();""",
    "emacs-lisp": """
        -|(defun f ()
        1|  (go))
        -|(f)""",
    "erlang": """
        -|f(X) ->
        1|    X.
        -|g() -> 1.""",
}


def outline(language, text):
    data = text.encode()
    return Outline(parse(data, language_named(language)), tokenize(data, "line").bounds)


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
@pytest.mark.parametrize("language", SAMPLES)
def test_every_line_gets_its_heading(language, line_end):
    numbers, lines = zip(*re.findall(r"(?m)^ *(\d+|-)\|(.*)", SAMPLES[language]), strict=True)
    found = outline(language, line_end.join(lines) + line_end)
    expected = ["" if number == "-" else lines[int(number) - 1].strip() for number in numbers]
    assert [found.enclosing(line).decode() for line in range(len(lines))] == expected


def test_a_struct_that_is_named_at_its_end_shows_that_name():
    assert (
        outline("c", "typedef struct {\n  int x;\n} point;\n").enclosing(1)
        == b"typedef struct { ... } point;"
    )


def test_a_brace_that_a_macro_closes_does_not_swallow_the_next_function():
    found = outline("c", "void f() {\n  if (a) {\n  END_IF\n}\nint x;\nvoid g() {\n  go();\n}\n")
    assert [found.enclosing(line) for line in (2, 4, 6)] == [b"void f() {", b"", b"void g() {"]


@pytest.mark.parametrize(
    ("language", "text", "expected"),
    [
        ("python", "def f():\n  x = (\ndef g():\n  go()\n", "def g():"),
        ("java", "class A {\n  void f() { if (\n  void g() {\n    go();\n", "void g() {"),
        ("php", "<?php\n$a = [(;\nfunction g() {\n  go();\n", "function g() {"),
        ("shell", "if a; then (\ng() {\n  go\n", "g() {"),
    ],
)
def test_code_that_does_not_parse_is_read_by_indentation(language, text, expected):
    assert outline(language, text).enclosing(text.count("\n") - 1).decode() == expected


@pytest.mark.parametrize(
    ("language", "declaration"),
    [
        ("python", "# About.\n@a(\n  1)\ndef f():\n  go()\n"),
        ("c", "/* About\n * it. */\nstatic int\nf(void)\n{\n  *p = 1;\n}\n"),
        ("rust", "/// About.\n#[test]\nfn f() {\n  go()\n}\n"),
        ("typescript", "/** About. */\nexport const f = () => {\n  go()\n};\n"),
        ("perl", "# About.\nsub f {\n  go();\n}\n"),
    ],
)
def test_an_extent_holds_the_comments_and_decorators(language, declaration):
    count = declaration.count("\n")
    found = outline(language, "\n".join([declaration] * 3))
    middle = range(count + 1, 2 * count + 1)
    assert [found.extent(line) for line in middle] == [middle] * count
    assert not found.extent(count)


@pytest.mark.parametrize(
    ("language", "opening"), [("cpp", "namespace a {"), ("javascript", "function a() {")]
)
def test_deep_nesting_gets_a_heading(language, opening):
    assert outline(language, f"{opening}\n" * 3000 + "}\n" * 3000).enclosing(2999) == opening.encode()
