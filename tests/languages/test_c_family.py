"""The layout rules of C, C++, Go, Rust, Java, C# and Kotlin."""

from itertools import pairwise

import pytest
from support.layout import JUDGES, has_equal_keys, run

from ses_diff.languages import language_named
from ses_diff.syntax.layout import keyed_pair
from ses_diff.syntax.parsing import parse

STR = "#define S(x) #x\n"
SAME = [
    ("c", "int f(int*a){return a[0]+1;}", "int\nf (int *a)\r\n{\n\treturn a[0] + 1;\n}\n"),
    ("c", "#define f(x) x+1\n", "#  define f(x) \\\n    x + 1"),
    ("c", "int ab;", "int a\\\nb;"),
    ("c", "#include<a.h>\n", "# include <a.h>\n"),
    ("c", 'char *s = "one two";', 'char *s = "one "\n  "two";'),
    ("c", "int a[][2] = {{1, 2}}; enum e {A};", "int a[][2] = {{1, 2,},}; enum e {A,};"),
    ("c", "/* This is one of\n * the three */", "/* This is one\n   of the three */"),
    ("c", "#define F(x) (x)\nF(a+b)", "#define F(x) (x)\nF(a + b)"),
    ("c", STR + "S(a + b)", STR + "S( a\n  + b )"),
    ("c", "int f( { ] broken", "int f({]\nbroken"),
    ("cpp", 'auto s=R"x(a)" b)x";int n=1\'000;', 'auto s = R"x(a)" b)x";\nint n = 1\'000;'),
    ("go", "func f() { a(); b(1, 2) }", "func f() {\n\ta()\n\tb(\n\t\t1,\n\t\t2,\n\t)\n}\n"),
    ("go", "var a = `x\ny`\n", "var a = `x\r\ny`\r\n"),
    ("go", "var a = 0xe+1 +\n2", "var a = 0xe + 1 + 2"),
    ("go", "// F is a\n// good thing.\nfunc F()", "// F is a good thing.\nfunc F()"),
    ("rust", "fn f(a: A<B<C>>) { g(a, (1, 2)) }", "fn f(a: A<\nB<C>,\n>,) { g(a, (1, 2,),) }"),
    ("rust", "fn f() { match a { 1 => b(), _ => c } }", "fn f() { match a { 1 => { b() } _ => c, } }"),
    ("rust", "fn f() { match a { _ => return 1, } }", "fn f() { match a { _ => { return 1; } } }"),
    ("rust", "fn f() { g(|a| a + 1) }", "fn f() { g(|a| {\n a + 1\n }) }"),
    ("rust", "#[derive(A)] struct S { a: u8 }", "#[derive(\nA,\n)]\nstruct S { a: u8, }"),
    ("rust", "fn f<'a>() { vec!['a', '\"'] }", "fn f<'a>() {\n vec![\n'a',\n'\"',\n] }"),
    ("java", "class A{int[] a={1,2};}", "class A {\n  int[] a = {1, 2,};\n}\n"),
    ("csharp", 'class A{string s=$"{a} b";}', 'class A\n{\n    string s = $"{a} b";\n}\n'),
    ("kotlin", "val a=f(b,c+1).g()?.h\n", "val a =\n  f(\n    b,\n    c + 1,\n  )\n  .g()\n  ?.h\n"),
    ("kotlin", "fun f(a:Int){g()}\n", "fun f(\n  a: Int,\n) {\n  g()\n}\n"),
    ("csharp", "var a = new[] {1, 2}; enum E {A}", "var a = new[] {1, 2,}; enum E {A,}"),
    ("kotlin", 'fun f() {\n  g("a")\n}\n', 'fun  f() {\r\n\r\n\tg("a")\r\n}'),
]
DIFFERENT = [
    ("c", "#define f(x) x\n", "#define f (x) x\n"),
    ("c", "#define f(x) x\n", "#define f/**/(x) x\n"),
    ("c", "#define A 1\nint a;", "#define A 1 int a;"),
    ("c", "a;\n#define A\n", "a; #define A\n"),
    ("c", "a + +b", "a ++b"),
    ("c", "0xe + 1", "0xe+1"),
    ("c", "// a\nb;", "// a\\\nb;"),
    ("c", "// a\nb;", "// a b;"),
    ("c", "// a ??/\nb;", "// a ??/ \n\nb;"),
    ("c", "#include <a b>\n", "#include <a  b>\n"),
    ("c", "#include <a//b>\n", "#include <a// b>\n"),
    ("c", "#define H <a.h>\n#include H\n", "#define H <a. h>\n#include H\n"),
    ("c", STR + "S(a+b)", STR + "S(a + b)"),
    ("c", STR + 'S("ab")', STR + 'S("a" "b")'),
    ("c", STR + "#define t(x) S(x)\nt(a+b)", STR + "#define t(x) S(x)\nt(a + b)"),
    ("c", STR + "#define v 1+2\nXS(v)", STR + "#define v 1 + 2\nXS(v)"),
    ("c", STR + "#define c(f, x) f(x)\nc(S, a+b)", STR + "#define c(f, x) f(x)\nc(S, a + b)"),
    ("c", "CHECK(a+b);", "CHECK(a + b);"),
    ("c", "assert(a+b);", "assert(a + b);"),
    ("c", r'"\x1" "2"', r'"\x12"'),
    ("c", r'"\1" "2"', r'"\12"'),
    ("c", 'L"a"', 'L "a"'),
    ("c", "f(a)", "f(a,)"),
    ("c", "m(a = {1})", "m(a = {1,})"),
    ("c", "__asm { nop\n nop }", "__asm { nop nop }"),
    ("cpp", 'R"(" a ")"', 'R"("  a ")"'),
    ("cpp", 'R"(ab)"', 'R"(a\\\nb)"'),
    ("cpp", '"a"_s', '"a" _s'),
    ("cpp", "a >> b", "a > > b"),
    ("cpp", "import a;\n", "import\na;\n"),
    ("go", "func f() { return a }", "func f() { return\na }"),
    ("go", "func f() { return /* a b */ c }", "func f() { return /* a\nb */ c }"),
    ("go", "func f() { g(a,\n) }", "func f() { g(a\n) }"),
    ("go", "var a = (b)", "var a = (b,)"),
    ("go", "var a = b < -c", "var a = b <-c"),
    ("go", "type A[P *T,] int", "type A[P *T] int"),
    ("go", "//go:noinline\nfunc f()", "// go:noinline\nfunc f()"),
    ("go", "// +build a\n\npackage p", "// +build a\npackage p"),
    ("go", '// #define A\n// int a;\nimport "C"', '// #define A int a;\nimport "C"'),
    ("go", '// int a;\nimport "C"', '// int a;\n\nimport "C"'),
    ("go", "func E() {\n// Output:\n// a\n// b\n}", "func E() {\n// Output:\n// a b\n}"),
    ("rust", "fn f() { (a,) }", "fn f() { (a) }"),
    ("rust", "type A = (u8,);", "type A = (u8);"),
    ("rust", "fn f() { m!(a,) }", "fn f() { m!(a) }"),
    ("rust", "fn f() { vec![m!(a,)] }", "fn f() { vec![m!(a)] }"),
    ("rust", "macro_rules! vec {} vec![a,];", "macro_rules! vec {} vec![a];"),
    ("rust", "m!(a+-b);", "m!(a+ -b);"),
    ("rust", "#[m(a+-b)] fn f() {}", "#[m(a+ -b)] fn f() {}"),
    ("rust", "stringify!(a+b);", "stringify!(a + b);"),
    ("rust", "fn f() { S { ..a } }", "fn f() { S { ..a, } }"),
    ("rust", "fn f() { match a { _ => { b(); } } }", "fn f() { match a { _ => b(), } }"),
    ("rust", "fn f() { match a { 1 => b, -1 => c } }", "fn f() { match a { 1 => b -1 => c } }"),
    ("rust", "fn f() { g(|| { if a {} else {} - 1 }) }", "fn f() { g(|| if a {} else {} - 1) }"),
    ("rust", "/// a\nfn f() {}", "// a\nfn f() {}"),
    ("rust", "/// a\nfn f() {}", "//! a\nfn f() {}"),
    ("rust", "/// ```\n/// a\n/// b\n/// ```\nfn f() {}", "/// ```\n/// a b\n/// ```\nfn f() {}"),
    ("rust", '/* /* */ " */ "a b"', '/* /* */ " */ "a  b"'),
    ("rust", 'r#"" a ""#', 'r#""  a ""#'),
    ("java", 'String s = """\n a\n""";', 'String s = """\n a\n """;'),
    ("java", '// \\u000a f("a b");', '// \\u000a f("a  b");'),
    ("java", "/** a\n@deprecated */ class A {}", "/** a @deprecated */ class A {}"),
    ("csharp", 'var s = $"{f("a b")}";', 'var s = $"{f("a  b")}";'),
    ("csharp", 'var s = @"a\\" + " b";', 'var s = @"a\\" + "  b";'),
    ("java", "class A {}", "/**/ class A {}"),
    ("csharp", "#if A\nf();\n#endif", "#if A f();\n#endif"),
    ("kotlin", "val a = f\n(b)", "val a = f(b)"),
    ("kotlin", "val a = f()\n{ b }", "val a = f() { b }"),
    ("kotlin", "val a = b - -c", "val a = b --c"),
    ("kotlin", "val a = b !in c", "val a = b ! in c"),
    ("kotlin", "val a = 1 .5", "val a = 1.5"),
    ("csharp", "var a = new D {{1, 2}};", "var a = new D {{1, 2,}};"),
    ("kotlin", "val a = b\n-c", "val a = b -c"),
    ("kotlin", "fun f() { return@a b }", "fun f() { return @a b }"),
    ("kotlin", 'val s = "${f("a b")}"', 'val s = "${f("a  b")}"'),
]
SOURCES = {
    "c-compiled": rb"""#define TEXT(x) #x
#define TWICE(x) \
    ((x) + (x))
enum side { OLD, NEW, };
const char *names[] = { TEXT(a + b), "x\1" "2", "one " "two" }; // Three names.
int f(int a, int *b) { /* A sum. */
    return TWICE(a) - -*b + 0xe + a / *b;
}
""",
    "go": b"""func f(a []int, c chan int) (int, error) {
\tb := map[string]int{"a": 1, `b`: 2} // Two keys.
\tfor i := 0; i < -len(a); i++ {
\t\tc <- g(
\t\t\ta[i], (i + 1),
\t\t)
\t}
\treturn b["a"], nil
}
""",
    "rust": b"""fn f<'a, T>(a: &'a Vec<Vec<T>>, b: (u8,)) -> u8 {
    let c = g(|x| x + 1, [1., 2.], (b.0, 'c'), m!(a, b)); // Four.
    match c {
        S { d, .. } => { d }
        -1 => h(r#"a"#,),
    }
}
""",
}


def encoded(language, *texts):
    return [(("package p\n" if language == "go" and "package" not in t else "") + t).encode() for t in texts]


@pytest.mark.parametrize(("language", "old", "new"), SAME)
def test_layout_is_no_change(language, old, new):
    assert has_equal_keys(*encoded(language, old, new), language)


@pytest.mark.parametrize(("language", "old", "new"), DIFFERENT)
def test_what_a_compiler_reads_is_a_change(language, old, new):
    assert not has_equal_keys(*encoded(language, old, new), language)


def test_tokens_stay_in_order_in_any_part_of_a_text():
    for language, _, text in SAME + DIFFERENT:
        data = text.encode()
        for part in (data, data[: len(data) // 2], data[len(data) // 2 :]):
            parsed = parse(part, language_named(language))
            edges = [edge for token in keyed_pair(parsed, parsed)[0] for edge in token[:2]]
            assert all(left <= right for left, right in pairwise([0, *edges, len(part)])), part


def test_a_token_after_a_line_splice_keeps_its_place():
    parsed = parse(b"#define A \\\r\n  one\\\ntwo \\\n three\n", language_named("c"))
    texts = [parsed.data[start:end] for start, end, _ in keyed_pair(parsed, parsed)[0] if start < end]
    assert texts == [b"#", b"define", b"A", b"one\\\ntwo", b"three"]


@pytest.mark.long
@pytest.mark.parametrize(("judge", "cases"), [("c-compiled", 200), ("go", 1000), ("rust", 100)])
def test_a_compiler_agrees_wherever_the_keys_are_equal(judge, cases):
    outcome = run(JUDGES[judge], [SOURCES[judge]], cases, seed=1)
    assert outcome.misses == []
    assert outcome.called_equal > cases / 10
