"""The shell's layout rules, judged by bash's parser."""

import pytest
from support.layout import JUDGES, disturb_pairs, is_layout_alone, is_same_to

JUDGE = JUDGES["bash"]
SAME = [
    ("a  b \\\n  c;d\n", "a b c\n\nd"),
    ("if a; then b; else c; fi\n", "if a\nthen\n  b\nelse\n  c\nfi\n"),
    ("a|b&&c 2>f <&-\n", "a |\n  b \\\n  && c 2> f <&-\n"),
    ("f(){ a;}\nfunction g {\nb\n}\n", "f ()\n{\n  a\n}\nfunction g\n{ b; }\n"),
    ("for a do b; done\n", "for a; do\n b\ndone\n"),
    ("for a in b c; do (d); done\n", "for a in b c\ndo\n(\nd\n)\ndone\n"),
    ("case $a in b|c) d;; (*) e; esac\n", "case $a in\nb | c)\n  d\n  ;;\n(*) e ;;\nesac\n"),
    ('a "x$(b  |c "y  z")"\n', 'a "x$(\n  b | c "y  z"\n)"\n'),
    ("a=(b [1]=c)\nd <(e)\n", "a=(\n  b\n  [1]=c\n)\nd <( e )\n"),
    ("[[ a && $b =~ (c d) ]]||e\n", "[[  a &&\n $b =~  (c d) ]] || e\n"),
    ("a <<-E\n\tb\n\tE\n", "a <<- E\n\t\tb\nE\n"),
    (
        "while ((a < 1)); do b ${c:-d e} @(f|g h); done\n",
        "while ((a < 1))\ndo b  ${c:-d e}  @(f|g h)\ndone\n",
    ),
    ("# One, two.\na\n", "# One,\n# two.\na\n"),
]
DIFFERENT = [
    ("a b\n", "a\nb\n"),
    ("a=b\n", "a = b\n"),
    ("a= b\n", "a=b\n"),
    ("a b\\\n c\n", "a b\\\nc\n"),
    ("a \\\nb\n", "a \\ \nb\n"),
    ("a 2>f\n", "a 2 >f\n"),
    ("a &>f\n", "a & >f\n"),
    ("a #b\n", "a#b\n"),
    ("a\n", "a\r\n"),
    ('a "b  c"\n', 'a "b c"\n'),
    ('a "$b"\n', "a '$b'\n"),
    ("a ${b:-c  d}\n", "a ${b:-c d}\n"),
    ("a $(b) c\n", "a $(b)c\n"),
    ("( (a) )\n", "((a))\n"),
    ("a=(b)\n", "a= (b)\n"),
    ("m[a  b]=c\n", "m[a b]=c\n"),
    ("[[ a =~ (b  c) ]]\n", "[[ a =~ (b c) ]]\n"),
    ("a @(b  c)\n", "a @(b c)\n"),
    ("a <<E\n b\nE\n", "a <<E\nb\nE\n"),
    ("a <<-E\n  b\nE\n", "a <<-E\n b\nE\n"),
    ("a <<E\nb\n\nE\n", "a <<E\nb\nE\n"),
    ("a then\nb\n", "a then b\n"),
    ("if a; then\nb; fi\n", "if a; then; b; fi\n"),
    ("for a\nin b; do c; done\n", "for a; in b; do c; done\n"),
    ("case a in b|c) d;; esac\n", "case a in b|\nc) d;; esac\n"),
    ("case a in b) c;; esac\n", "case a in b) c esac\n"),
    ('a "$(case b in c) d "e  f";; esac)"\n', 'a "$(case b in c) d "e f";; esac)"\n'),
]


@pytest.mark.parametrize(("old", "new"), SAME)
def test_layout_is_ignored(old, new):
    assert is_same_to(JUDGE, old, new) and is_layout_alone(old, new, "shell")


@pytest.mark.parametrize(("old", "new"), DIFFERENT)
def test_a_change_of_meaning_is_kept(old, new):
    assert not is_same_to(JUDGE, old, new) and not is_layout_alone(old, new, "shell")


@pytest.mark.parametrize("new", ["#!/bin/sh\r\n", "\n#!/bin/sh\n", " #!/bin/sh\n"])
def test_the_interpreter_line_is_exact(new):
    assert not is_layout_alone("#!/bin/sh\n", new, "shell")


def test_deep_nesting_is_exact_from_its_line_on():
    deep = "$(" * 5000 + ")" * 5000
    assert is_layout_alone(f"a  b\n{deep}", f"a b\n{deep}", "shell")


def test_no_disturbance_of_the_tricky_cases_is_missed():
    outcome = disturb_pairs(JUDGE, SAME + DIFFERENT, 1500)
    assert outcome.misses == [] and outcome.called_equal > 150
