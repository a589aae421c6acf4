"""A syntax error keeps the rules from one statement or declaration, and not from the rest of the file."""

import pytest
from support.layout import is_layout_alone

from ses_diff.languages import language_named
from ses_diff.syntax.layout import keyed_pair
from ses_diff.syntax.parsing import parse

# A declaration, with a place for its name and for one statement, and a statement that is valid there.
SCRIPT = "function NAME(a, b) {\n    g(a, `b`);\nHERE\n    if (a < b) {\n        g(1, 2);\n    }\n}\n\n"
DECLARATIONS = {
    "python": ("def NAME(a, b):\n    if a:\n        g(a, 'b')\nHERE\n    return [a, 1]\n\n", "    h(a)"),
    "javascript": (SCRIPT, "    h(a);"),
    "typescript": (SCRIPT, "    h(a);"),
    "tsx": (SCRIPT.replace("g(1, 2)", "g(<p>a</p>, 2)"), "    h(a);"),
    "go": ("func NAME(a, b int) {\n    g(a, `b`)\nHERE\n    g(1, 2)\n}\n\n", "    h(a)"),
    "rust": ("fn NAME(a: T, b: T) {\n    g(a, b);\nHERE\n    g(1, 2);\n}\n\n", "    h(a);"),
    "java": ("class NAME { void f(T a, T b) {\nHERE\n    g(1, 2);\n}}\n\n", "    h(a);"),
    "shell": ("NAME() {\n    x=$(g a)\nHERE\n    if a; then\n        g x\n    fi\n}\n\n", "    h a"),
    "css": (".NAME, b {\n    color: red;\nHERE\n    font: 'a', b;\n}\n\n", "    top: 0;"),
}
CONFLICT = "<<<<<<< HEAD\n    y = 1;\n=======\n    y = 2;\n>>>>>>> topic"
ANYWHERE = ["    y = a ? ? b;", "    y = a + ;", "    y = h(a;", "    y = h(a));", "{% if a %}", CONFLICT]
ERRORS = [
    *((language, error) for language in DECLARATIONS for error in ANYWHERE),
    *((language, '    y = "a;') for language in DECLARATIONS if language not in ("rust", "shell")),
    *(("python", error) for error in ["    print a", "    if a", "   y", "      y", "    y \\ z", "    (]"]),
    *(("javascript", error) for error in ["    if (a) {", "    <%= a %>", "    y = a |> h(%);"]),
    *(("shell", error) for error in ["    y=$(h a", "    y=(a b", "    [[ a"]),
    *(("css", error) for error in ["    // it's", "}", "}\na:not(b {"]),
]


def source(language, statement):
    declaration, valid = DECLARATIONS[language]
    return [
        declaration.replace("NAME", f"f{number}").replace("HERE", statement if number == 1 else valid)
        for number in range(4)
    ]


def reformatted(declaration):
    return declaration.replace("    ", "\t").replace(", ", ",")


@pytest.mark.parametrize(("language", "error"), ERRORS)
def test_the_other_declarations_keep_their_layout(language, error):
    old = source(language, error)
    new = [text if number == 1 else reformatted(text) for number, text in enumerate(old)]
    assert is_layout_alone("".join(old), "".join(new), language)
    assert not is_layout_alone("".join(old), "".join(new).replace("f3", "f4"), language)


@pytest.mark.parametrize(("language", "error"), ERRORS)
def test_an_error_on_one_side_differs_only_in_its_declaration(language, error):
    sound = source(language, DECLARATIONS[language][1])
    texts = "".join(map(reformatted, sound)), "".join(source(language, error))
    pair = keyed_pair(*(parse(text.encode(), language_named(language)) for text in texts))
    old, new = ([key for _, _, key in tokens] for tokens in pair)
    later = sum(start >= len("".join(map(reformatted, sound[:2]))) for start, _, _ in pair[0])
    assert old != new
    assert old[-later:] == new[-later:]


@pytest.mark.parametrize(
    ("language", "text"),
    [
        ("python", 'x = """a\nf(b, c)\n'),
        ("python", 'x = \'a + """\nf(b, c)\n'),
        ("python", 'x = f"""{a # }\n}\nf(b, c)\n"""\n'),
        ("python", 'g(a\nx = """\nf(b, c)\n"""\n'),
        ("javascript", "x = `a;\nf(b, c);\ng();\n"),
        ("javascript", "x = `a; // `\nx = `\nf(b, c);\ng();\n"),
        ("javascript", "g(); /* a\nf(b, c);\ng();\n"),
        ("javascript", "x = a |> `\n\nf(b, c);\n\ng();\n`;\n"),
        ("javascript", "g(1 2);\nx = `\n\nf(b, c);\n\ng();\n`;\n"),
        ("javascript", "x = a |> <pre>\n\nf(b, c);\n\nend</pre>;\n"),
        ("shell", 'x="a\nf b, c\n'),
        ("shell", "x=$(cat <<E\nf b, c\nE\n"),
        ("css", "a {} /* b\nb, c {}\n"),
        ("css", "a { // d;\n--e: b, c }\n"),
    ],
)
def test_what_may_be_text_stays_exact(language, text):
    assert not is_layout_alone(text, text.replace("b, c", "b,  c"), language)


def test_the_blocks_after_an_error_are_compared():
    assert not is_layout_alone("f(a\nif b:\n  c\n  d\n", "f(a\nif b:\n  c\nd\n", "python")


def test_a_line_comment_in_css_keeps_its_end():
    assert not is_layout_alone("a { // b;\nc: d }", "a { // b; c: d }", "css")


def test_the_rules_outlast_any_number_of_unclosed_brackets():
    assert is_layout_alone("f(a\n" * 3000 + "x=1\n", "f(a\n" * 3000 + "x = 1\n", "python")
