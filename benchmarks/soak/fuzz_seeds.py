"""The valid inputs that fuzz.py damages, and the commands that read each."""

import base64
import hashlib
import sys
import zlib
from pathlib import Path
from typing import NamedTuple

import ses_diff

sys.path.insert(0, str(Path(__file__).parents[2] / "tests"))

from support.code_samples import SAMPLES


class Seed(NamedTuple):
    """A command finds the seed in the file `valid`, and its damaged copy in `damaged` and on its input.

    The file `respaced` is the damaged copy with more white space.
    """

    data: bytes
    commands: list[str]


# What a grammar's hand-written scanner reads, and the languages that have only our own rules.
MORE_CODE = {
    "python": "match a:\n\tcase [b, *c] if rb'\\x00': f'''{a!r:{b}}\\N{DASH}{{''' # type: ignore\nx = (1,)\n",
    "javascript": "a: for (;;) { b?.[0] ? /x/ : `${c}` }\n<!-- d\n/** @e */ f(<>&amp;{/* g */}</>,)\n++h\n",
    "typescript": "declare function f<T>(a?: T): a is T\nenum E { A = 1 }\ntype U = | { [k in B]?: 1 }\n",
    "c": "#if A\n#define S(x) #x \\\n  L\"a\"\n#else\nint f(a) int a; { return '\\0'; }\n#endif\n",
    "cpp": 'auto s = R"ab(x)" y)ab"; int n = 1\'000; [[nodiscard]] A<B<C>> f() { return [&] {}; }\n',
    "csharp": '#region a\ns = $$"""{{a}} {b}""" + $@"{c:d}""" + $"{e,1}";\nf((ref a) => 1);\n#endregion\n',
    "go": "//go:build a\n\npackage p\nimport (\n\t. \"b\"\n)\nvar r = []rune{'a',}\n",
    "java": '@A(b = 1) record R(int a) { String s = """\n  a\\u0041\n  """; }\n',
    "kotlin": "class A\n@B constructor() {\n  val a: Int\n    @C(1) get() = b !is D\n}\n"
    'val s = """$a ${b?.c}"""\n',
    "rust": '//! a\n/* b /* c */ */\nmacro_rules! m { ($a:expr) => { br##"x"#"## }; }\nconst F: f32 = 1.;\n',
    "ruby": "a = <<~A + <<-'B'\n  #{b} #$c\nA\n  B\n=begin\n=end\n"
    'p %w[a b], /c#@d/i, ?e, :"f", g: `h`\n__END__\n',
    "php": "<?php #[A] $a = <<<'N'\n b\n N . \"$c[0] \\u{41} \\x41 ${d}\" . `e`; ?>\n<?= $f ?>\n",
    "shell": "echo {1..20} {a,b} ${a/b/c} $'\\n' $((1<<2))\ncase $a in @(b|c)*) [[ a =~ ^(b)$ ]];; esac\n"
    "cat <<-'A' <(b) `c`\n\td\n\tA\n",
    "css": "@import url(a.css);\na :not(b)::c[d='e'] { --f: {g}; & h { i: U+26 } }\n",
    "yaml": "%YAML 1.2\n---\n? &a !!str b\n: [*a, {c: 'd'}]\ne: >2-\n   f\n...\n",
    "make": "define A\n b\nendef\nifeq ($(A),b)\nc := d \\\n  e\nendif\n",
    "toml": '[a."b"] # c\nd = [1, { e = \'\'\'f\n\'\'\' },]\n[[g]]\nh = """i\\\n"""\n',
    "dart": "class A {\n  f() => r'''a\n ${b}''';\n}\n",
    "graphql": 'type A {\n  """b"""\n  c(d: Int): E! # f\n}\n',
    "lua": "function f(a)\n  return [==[b\n]==] --[[ c ]]\nend\n",
    "protobuf": 'message A {\n  string b = 1 [c = "d"]; // e\n}\n',
    "scss": "@mixin a($b) {\n  c: #{$b}; // d\n}\n",
    "swift": 'func f() {\n  let a = #"""\n  \\(b)\n  """#\n}\n',
    "terraform": 'resource "a" "b" {\n  c = <<-D\n  ${e}\n  D\n}\n',
    "zig": "fn f() void {\n    const a =\n        \\\\b\n    ;\n}\n",
    "ini": "[a]\nb = c ; d\n",
    "rst": "Title\n=====\n\n.. a:: b\n",
    "html": '<h1 a="b">c</h1>\n<script>d()</script><!-- e -->\n',
    "sql": "CREATE FUNCTION f() AS $$\n  SELECT 'a'; -- b\n$$;\n",
}
CODE_VIEWS = [
    "--color=always --syntax --titles",
    "-g code --color=always --syntax",
    "-g code -f html",
    "--ignore-layout",
    "--ignore-layout -f unified",
    "--ignore-layout -R -f json",
    "-p -U0",
    "--function-context",
]

OLD = b"def f(a):\n    one\n    two\n\n    three\n    four\n    five\nend"
NEW = OLD.replace(b"two", "twö".encode()).replace(b"    four\n", b"") + b"\n"
HUNK = b"@@ -1,4 +1,4 @@ heading\n def f(a):\n     one\n-    two\n+    2\n \n"
GIT = b"diff --git a/old.py b/old.py\nindex 1234567..89abcde 100644\n--- a/old.py\n+++ b/old.py\n" + HUNK
HEADERS = (
    b'diff --git a/old.py "b/n\\303\\251w"\nold mode 100644\nnew mode 100755\nsimilarity index 100%\n'
    b'rename from old.py\nrename to "n\\303\\251w"\n'
    b"diff --git a/l b/l\nnew file mode 120000\n--- /dev/null\n+++ b/l\n@@ -0,0 +1 @@\n+old.py\n"
    b"\\ No newline at end of file\n"
)
MAIL = (
    b"From " + b"1" * 40 + b" Mon Sep 17 00:00:00 2001\nFrom: =?UTF-8?q?=C3=A9?= <a@example.com>\n"
    b"Subject: [PATCH] a\nContent-Type: text/plain; charset=UTF-8\nContent-Transfer-Encoding: %b\n\n%b"
)
SVN = (
    b"Index: old.py\n" + b"=" * 67 + b"\n--- old.py\t(revision 1)\n+++ old.py\t(working copy)\n" + HUNK
    + b"\nProperty changes on: old.py\n" + b"_" * 67 + b"\nAdded: svn:executable\n## -0,0 +1 ##\n+*\n"
)  # fmt: skip
DATED = b"--- old.py\t2020-01-02 03:04:05.000000000 +0100\n+++ old.py\t1970-01-01 00:00:00 +0000\n" + HUNK
LOG = b"commit " + b"1" * 40 + b"\nAuthor: A <a@example.com>\n\n    b\n\n old.py | 2 +-\n" + GIT
COMBINED = (
    b"diff --cc a.py\nindex 1,2..3\n--- a/a.py\n+++ b/a.py\n@@@ -1,2 -1,2 +1,2 @@@\n  a\n- b\n -c\n++d\n"
)
OTHER_LINES = b"Only in a: b\nBinary files a/c and b/c differ\nSubmodule d 1234567..89abcde:\n  > e\n"
COLOURED = b"".join(b"\x1b[31m" + line + b"\x1b[m\n" for line in GIT.splitlines())
# ses-patch writes only to `out`, whatever a damaged patch may name.
PATCH_READERS = [
    "patch old.py damaged -o out",
    "patch old.py damaged -o out -R",
    "patch old.py damaged -o out --merge",
    "patch --check -i damaged",
    "patch --check -i damaged --reject",
]
DIFF_READERS = [
    "diff --from-diff damaged --color=always --syntax --titles",
    "diff --filter --color=always",
    *(f"diff --from-diff -f {name}" for name in ("side-by-side", "inline", "stat", "json", "html", "github")),
]

DOCUMENT = b'{"a": [1, -2.5e3, {"b~/": null}], "c": "\\u00e9\\ud83d\\ude00\\n", "d": true}\n'
OPERATIONS = (
    b'[{"op": "test", "path": "/a/0", "value": 1}, {"op": "move", "from": "/a/2/b~0~1", "path": "/e"},'
    b' {"op": "copy", "from": "/c", "path": "/a/-"}, {"op": "replace", "path": "/d", "value": {}},'
    b' {"op": "remove", "path": "/a/1"}, {"op": "add", "path": "/f", "value": [2]}]'
)
# The three sides of the conflict that fuzz.py leaves in the file `damaged`.
SIDES = [b"a\nx = f(1, 2)\nb\n", b"a\nx = g(1, 2)\nb\n", b"a\nx = f(1, 3)\nb\n"]
MARKERS = (
    b"a\n<<<<<<< ours\nx = g(1, 2)\n||||||| base\nx = f(1, 2)\n=======\nx = f(1, 3)\n>>>>>>> theirs\nb\n"
)
FILES = {"old.py": OLD, "old.json": DOCUMENT}


def blob_name(data):
    return hashlib.sha1(b"blob %d\0%b" % (len(data), data)).hexdigest().encode()


def binary_patch(kind, payload):
    """git's binary patch that cuts OLD to its first nine bytes."""
    packed = zlib.compress(payload)
    line = bytes([ord("A") + len(packed) - 1]) + base64.b85encode(packed, pad=True)
    header = b"diff --git a/old.py b/old.py\nindex %b..%b 100644\n" % (blob_name(OLD), blob_name(OLD[:9]))
    return header + b"GIT binary patch\n%b %d\n%b\n\n" % (kind, len(payload), line)


DELTA = bytes([len(OLD), 9, 0x90, 4, 5]) + OLD[4:9]  # Two sizes, then: copy four bytes, and add five.


def rendered(name, unit="line"):
    return ses_diff.diff(OLD, NEW, unit, old_name="old.py", new_name="old.py").render(name).encode()


def all_seeds():
    patches = [
        *(GIT, HEADERS, SVN, DATED, LOG),
        *map(rendered, ("unified", "context", "normal")),
        MAIL % (b"quoted-printable", b"b=\nc\n---\n" + GIT.replace(b" \n", b"=20\n") + b"-- \n2.39.5\n"),
        MAIL % (b"base64", base64.encodebytes(GIT)),
        binary_patch(b"literal", OLD[:9]),
        binary_patch(b"delta", DELTA),
    ]
    seeds = [Seed(patch, PATCH_READERS + DIFF_READERS) for patch in patches]
    seeds += [Seed(diff, DIFF_READERS) for diff in (COMBINED, OTHER_LINES + GIT, COLOURED)]
    for unit in "line", "word":
        seeds.append(Seed(rendered("json-patch", unit), [f"{line} -g {unit}" for line in PATCH_READERS[:2]]))
    seeds += [
        Seed(OPERATIONS, [f"patch old.json damaged -o out -g json{flag}" for flag in ("", " -R")]),
        Seed(DOCUMENT, [f"diff -g json valid damaged -f {name}" for name in ("json-patch", "unified")]),
        Seed(DOCUMENT, ["diff -g json damaged respaced", "diff -g json damaged valid -f html"]),
        Seed(MARKERS, ["merge --resolve", "diff --check old.py damaged", "merge damaged valid old.py"]),
    ]
    for language, code in [*SAMPLES.items(), *MORE_CODE.items()]:
        views = [f"diff -a --language={language} valid damaged {view}" for view in CODE_VIEWS]
        views.append(f"diff -a --language={language} damaged respaced --ignore-layout")
        seeds.append(Seed(code.encode(), views))
    return seeds
