"""The layout of JavaScript, TypeScript, CSS, JSON, PHP and Ruby."""

import pytest
from support.layout import JUDGES, has_equal_keys, run

from ses_diff.languages import language_named
from ses_diff.syntax.layout import keyed_pair
from ses_diff.syntax.parsing import parse

SAME = {
    "javascript": [
        ("f(a, b);", "f(\r\n\ta,\r\n\tb,\r\n)\r\n"),
        ("a = 1; [b] = c;", "a = 1\n;[b] = c"),
        ("if (a) {}\n[b] = c;", "if (a) {}\n;[b] = c"),
        ("a();\n// One, two.\nb();", "a()\n// One,\n// two.\nb()"),
        ('a = "it\'s";', "a = 'it\\'s';"),
        ("a = { 'b': 1 };", "a = { b: 1 };"),
        ("f((x) => x, async (y) => y);", "f(x => x, async y => y);"),
        ("function f() { return a && b; }", "function f() {\n  return (\n    a &&\n    b\n  );\n}"),
        ("f = (a) => (a ? b : c);", "f = (a) =>\n  a\n    ? b\n    : c;"),
        ("a = `x\n${ b }`;", "a = `x\r\n${b}`;"),
        ("class A { a = 1; b() {} }", "class A {\n  a = 1\n  b() {}\n}"),
        ("a = [1, , ...b];", "a = [1, , ...b,];"),
    ],
    "tsx": [
        ('x = a && <p b="c">one two</p>;', "x = a && (\n  <p b='c'>\n    one\n    two\n  </p>\n);"),
        ("type A = B | C;", "type A =\n  | B\n  | C"),
        ("type A = { a: B<C<D>>, b(): void };", "type A = {\n  a: B<\n    C<D>\n  >\n  b(): void;\n}"),
    ],
    "css": [
        ("a>b,c d{color:red}", "a > b,\nc\n  d {\n  color: red;\n}\n"),
        ("a{b:url('c')!important}", 'a { b: url("c") !important; }'),
        ("a{b:.50 -.5em 1.0em 2.0% #ABC}", "a{b:0.5 -0.5em 1em 2% #abc}"),
        ("a[b=c]{}", 'a[b="c"]{}'),
        ("a{*zoom:1}", "a { *zoom: 1; }"),
        ("@supports (a:b){}", "@supports (a: b) {}"),
        ("a{grid-row:2/span 1}", "a{grid-row:2 / span 1}"),
        ("@media (a)and (b){}", "@media (a) and (b){}"),
        ("a{b:calc(1px*2)}", "a{b:calc(1px * 2)}"),
        ("a{--b:1px}", "a {\n  --b: 1px;\n}"),
        ("@media (min-width:1px){}", "@media (min-width: 1px) {\n}"),
    ],
    "json": [('{"a":[1,2]}', '{\r\n\t"a": [\r\n\t\t1, 2]}\n')],
    "php": [
        ("<?php f('a',$b);", '<?php\nf(\n    "a",\n    $b\n);\n'),
        ("<?php $a=[1=>$b.'c',-2];", "<?php $a = [\n  1 => $b . 'c',\n  -2,\n];"),
    ],
    "ruby": [
        ("def f\n  a = 'b'\nend", 'def f\n\n\ta  =  "b" \nend\n'),
        ("a=f(b,c+1)", "a = f(\n  b,\n  c + 1\n)"),
        ("a = {:b=>[1]}", "a = {\n :b => [\n1,\n],\n}"),
    ],
}
DIFFERENT = {
    "javascript": [
        ("function f() { return a; }", "function f() { return\na; }"),
        ("function f() { return /**/ a; }", "function f() { return /*\n*/ a; }"),
        ("function* f() { yield a; }", "function* f() { yield\na; }"),
        ("throw a;", "throw\na;"),
        ("a++\nb", "a\n++\nb"),
        ("a;\n(b);", "a\n(b);"),
        ("a;\n`b`;", "a\n`b`;"),
        ("a;\n/b/g;", "a\n/b/g;"),
        ("async function f() {}", "async\nfunction f() {}"),
        ("class A { get;\na() {} }", "class A { get\na() {} }"),
        ("for (let a = 0;\na; ) ;", "for (let a = 0\na; ) ;"),
        ("if (a); b;", "if (a) b;"),
        ("a => b;", "a\n=> b;"),
        ("a + +b;", "a ++b;"),
        ("1 .x;", "1.x;"),
        ("/a/ in b;", "/a/in b;"),
        ("/a b/;", "/a  b/;"),
        ("`a b`;", "`a  b`;"),
        ("`${a} ${b}`;", "`${a}${b}`;"),
        ("[a,];", "[a,,];"),
        ("[];", "[,];"),
        ("[...a] = b;", "[...a,] = b;"),
        ("'use strict';", ";'use strict';"),
        ("'use strict';", "('use strict');"),
        ("a = { 'b': 1 };", "a = { ['b']: 1 };"),
        ("a = { b: 'c' };", "a = { b: c };"),
        ("a = (b, c);", "a = b, c;"),
        ("() => ({});", "() => {};"),
        ("for (a = (b in c);;);", "for (a = b in c;;);"),
        ("#!/bin/node\na;", "\n#!/bin/node\na;"),
        ("a; // b\nc;", "a; // b c;"),
    ],
    "tsx": [
        ("<a>b <c /></a>;", "<a>b\n<c /></a>;"),
        ("<a>b c</a>;", "<a>b  c</a>;"),
        ("<a> </a>;", "<a></a>;"),
        ("<a>b </a>;", '<a>b{" "}</a>;'),
        ("<a b='\\\"' />;", "<a b='\"' />;"),
        ("f = <T,>(a) => a;", "f = <T>(a) => a;"),
        ("type A = B;", "type\nA = B;"),
        ("type A = B[];", "type A = B\n[];"),
        ("module A {}", "module A; {}"),
        ("type A = [B?];", "type A = [B\n?];"),
        ("type A = typeof import('a');", "type A = typeof import('a',);"),
        ("<a.b c />;", "<a.\nb c />;"),
        ("a! + b;", "a\n! + b;"),
        ("a; // @ts-ignore\nb;", "a;\n// @ts-ignore\n\nb;"),
    ],
    "css": [
        ("a b{}", "ab{}"),
        ("a{*zoom:1}", "a{* zoom:1}"),
        ("@supports selector(a :b){}", "@supports selector(a:b){}"),
        ("a{z-index:1}", "a{z-index:1.0}"),
        ("a{b:1e+.5}", "a{b:1e+0.5}"),
        ("a{--b:.5}", "a{--b:0.5}"),
        ("#ABC{}", "#abc{}"),
        ("a{b:element(#ABC)}", "a{b:element(#abc)}"),
        ("a[b=1]{}", 'a[b="1"]{}'),
        ("a .b{}", "a.b{}"),
        ("a{b :hover{}}", "a{b:hover{}}"),
        ("a{b:calc(1px + 2px)}", "a{b:calc(1px +2px)}"),
        ("a{--b:c,d}", "a{--b:c, d}"),
        ("a{b:url(c)}", "a{b:url (c)}"),
        ("@container style(--a:b,c){}", "@container style(--a:b, c){}"),
        ("a{};b{}", "a{}b{}"),
        (".\\31  a{}", ".\\31 a{}"),
        ("@media a and (b){}", "@media a and(b){}"),
        ('@charset "a";', "@charset 'a';"),
    ],
    "json": [("[1]", "[1,]"), ('["a b"]', '["a  b"]'), ("[1 2]", "[12]"), ("{}\n{}", "{}{}")],
    "php": [
        ("<?php 'a$b';", '<?php "a$b";'),
        ("<?php a(); ?> b", "<?php a(); ?>  b"),
        ("<?php a();", "\n<?php a();"),
        ("<?php empty($a);", "<?php empty($a,);"),
        ("<?php 1 . 2;", "<?php 1.2;"),
        ("<?php $a - -$b;", "<?php $a --$b;"),
        ("<?php [$a,,] = $b;", "<?php [$a,] = $b;"),
        ("<?php enum A {}", "<?php enum /* */ A {}"),
        ("<?php (int) $a;", "<?php (\nint) $a;"),
        ("<?php $a = <<<E\n b\nE;\n", "<?php $a = <<<E\n b\n E;\n"),
    ],
    "ruby": [
        ("f -1", "f - 1"),
        ("f [0]", "f[0]"),
        ("a? == b", "a?==b"),
        ("f *a", "f*a"),
        ("f (a), b", "f(a), b"),
        ("a\n- b", "a - b"),
        ("f((a\nb))", "f((a b))"),
        ("f { |a| b }", "f { |a,| b }"),
        ("a\n.b", "a\n\n.b"),
        ("'#{a}'", '"#{a}"'),
        ("a = <<E\n b\nE\n", "a = <<E\n  b\nE\n"),
    ],
}


def cases(table):
    return [(language, *pair) for language, pairs in table.items() for pair in pairs]


@pytest.mark.parametrize(("language", "old", "new"), cases(SAME))
def test_layout_is_no_difference(language, old, new):
    assert has_equal_keys(old.encode(), new.encode(), language)


@pytest.mark.parametrize(("language", "old", "new"), cases(DIFFERENT))
def test_what_the_language_reads_is_a_difference(language, old, new):
    assert not has_equal_keys(old.encode(), new.encode(), language)


@pytest.mark.parametrize(("language", "old", "new"), cases(SAME) + cases(DIFFERENT))
def test_tokens_are_in_order_and_apart(language, old, new):
    texts = [parse(text.encode(), language_named(language)) for text in (old, new)]
    for tokens in keyed_pair(*texts):
        edges = [edge for token in tokens for edge in token[:2]]
        assert edges == sorted(edges)


@pytest.mark.parametrize(
    "language",
    ["json", *(pytest.param(name, marks=pytest.mark.long) for name in ("javascript", "php", "ruby"))],
)
def test_the_languages_parser_finds_no_hidden_change(language):
    texts = [text.encode() for pair in SAME[language] + DIFFERENT[language] for text in pair]
    outcome = run(JUDGES[language]._replace(excerpts=lambda text: [text]), texts, 2000, seed=1)
    assert outcome.misses == []
    assert outcome.called_equal > 100


def test_a_broken_statement_leaves_the_others_their_layout():
    assert has_equal_keys(b"f(a);\nx = h(1 2);\ng(b);\n", b"f( a );\nx = h(1 2);\ng( b );\n", "javascript")


def test_deep_nesting_needs_no_recursion():
    assert has_equal_keys(b"a" + b"+a" * 3000, b"a" + b" + a" * 3000, "javascript")
