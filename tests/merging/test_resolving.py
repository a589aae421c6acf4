"""Which conflicts the merge by word resolves, and which it must leave."""

from base64 import b64encode
from random import Random

import pytest

from ses_diff.merging.options import MergeOptions
from ses_diff.merging.three_way import merge_bytes

# The file's name, then base, ours and theirs, and the result.
RESOLVED = {
    "two calls, each extended by one side": (
        "a.c",
        "f(a, b);\ng(c, d);\n",
        "f(x, a, b);\ng(c, d);\n",
        "f(a, b);\ng(c, d, y);\n",
        "f(x, a, b);\ng(c, d, y);\n",
    ),
    "two words of a line": (
        "a.py",
        "t = p * n + x\n",
        "t = q * n + x\n",
        "t = p * n + y\n",
        "t = q * n + y\n",
    ),
    "two keyword arguments": (
        "a.py",
        "f(wait=5, tries=3)\n",
        "f(wait=10, tries=3)\n",
        "f(wait=5, tries=7)\n",
        "f(wait=10, tries=7)\n",
    ),
    "two members": (
        "a.json",
        '{"w": 1.5, "h": 2}\n',
        '{"w": 1.75, "h": 2}\n',
        '{"w": 1.5, "h": 4}\n',
        '{"w": 1.75, "h": 4}\n',
    ),
    "neighbouring lines": ("a.txt", "one\ntwo\n", "ONE\ntwo\n", "one\nTWO\n", "ONE\nTWO\n"),
    "a line added after an edit": ("a.py", "x = 1\n", "x = 2\n", "x = 1\ny = 3\n", "x = 2\ny = 3\n"),
    "numbers on neighbouring lines": (
        "a.txt",
        "a==1.2\nb==3.4\n",
        "a==1.5\nb==3.4\n",
        "a==1.2\nb==3.6\n",
        "a==1.5\nb==3.6\n",
    ),
    "a word in a string whose quotes changed": (
        "a.py",
        "s = 'a b c d e'\n",
        's = "a b c d e"\n',
        "s = 'a b x d e'\n",
        's = "a b x d e"\n',
    ),
    "opposite flags": (
        "a.py",
        "a = True\nb = False\n",
        "a = False\nb = False\n",
        "a = True\nb = True\n",
        "a = False\nb = True\n",
    ),
    "an edit made alike": ("a.c", "f(a);\ng(b);\n", "f(x);\ng(b);\n", "f(x);\ng(y);\n", "f(x);\ng(y);\n"),
    "a cherry-pick, then more": ("a.c", "f(a);\n", "f(a);\ng(z);\n", "f(b);\ng(z);\n", "f(b);\ng(z);\n"),
    "a re-wrapped paragraph": (
        "a.md",
        "one two three\nfour five\n",
        "one two\nthree four five\n",
        "one two three\nfour six\n",
        "one two\nthree four six\n",
    ),
    "an edit in an indented block": (
        "a.py",
        "f(1)\ng(2)\n",
        "if x:\n    f(1)\n    g(2)\n",
        "f(1)\ng(3)\n",
        "if x:\n    f(1)\n    g(3)\n",
    ),
    "layout in a deleted line": (
        "a.py",
        "import a\nf(x,y)\n",
        "import a\nf(x, y)\n",
        "import a\n",
        "import a\n",
    ),
    "trailing space in a deleted line": ("a.txt", "one\ntwo \n", "one\ntwo\n", "one\n", "one\n"),
    "a decorator on a wrapped signature": (
        "a.py",
        "def f(a): pass\n",
        "@cache\ndef f(a): pass\n",
        "def f(\n    a\n): pass\n",
        "@cache\ndef f(\n    a\n): pass\n",
    ),
    "CRLF": ("a.txt", "a 1\r\nb 2\r\n", "a 3\r\nb 2\r\n", "a 1\r\nb 4\r\n", "a 3\r\nb 4\r\n"),
    "no final newline": ("a.txt", "a 1\nb 2", "a 3\nb 2", "a 1\nb 4", "a 3\nb 4"),
    "text without spaces": (
        "a.txt",
        "今日は晴れです。\n",
        "明日は晴れです。\n",
        "今日は晴れでした。\n",
        "明日は晴れでした。\n",
    ),
    "Python 2": ("a.py", "print 1\nx = 2\n", "print 3\nx = 2\n", "print 1\nx = 4\n", "print 3\nx = 4\n"),
}

LEFT = {
    "a name and its version": ("a.txt", "requests==2.28.0\n", "requests==2.31.0\n", "httpx==2.28.0\n"),
    "a name and its version, in XML": (
        "a.xml",
        '<dep org="a" name="old" rev="1.2"/>\n',
        '<dep org="a" name="new" rev="1.2"/>\n',
        '<dep org="a" name="old" rev="1.3"/>\n',
    ),
    "a name and its version, on two lines": (
        "a.toml",
        'name = "old"\nversion = "1.2"\n',
        'name = "new"\nversion = "1.2"\n',
        'name = "old"\nversion = "1.3"\n',
    ),
    "a version and its checksum": (
        "a.txt",
        "lib 1.2 sum is 0a1b2c3d\n",
        "lib 1.3 sum is 0a1b2c3d\n",
        "lib 1.2 sum is 9f8e7d6c\n",
    ),
    "a version and its checksum, on two lines": (
        "a.yml",
        "version: 1.2\nsha256: 0a1b2c3d\n",
        "version: 1.3\nsha256: 0a1b2c3d\n",
        "version: 1.2\nsha256: 9f8e7d6c\n",
    ),
    "a row's key and its number": ("a.csv", "ann,user,30\n", "bob,user,30\n", "ann,user,31\n"),
    "a row's key and another cell": ("a.csv", "ann,x,user\n", "bob,x,user\n", "ann,x,admin\n"),
    "a version and the hash below it": (
        "a.txt",
        "a==1.2 \\\n --hash=0a1b2c3d\n",
        "a==1.3 \\\n --hash=0a1b2c3d\n",
        "a==1.2 \\\n --hash=9f8e7d6c\n",
    ),
    "a row added under swapped columns with a quoted cell": (
        "a.csv",
        'n,d,c\n"a, b",5,7\n',
        'n,c,d\n"a, b",7,5\n',
        'n,d,c\n"a, b",5,7\nx,9,0\n',
    ),
    "a call that both extend": ("a.c", "g(a, b);\n", "g(repo, a, b);\n", "g(a, b, the_repo);\n"),
    "a wrapped call that both extend": (
        "a.c",
        "g(x,\n  y,\n  a, b,\n  c, d);\n",
        "g(x,\n  y,\n  repo, a, b,\n  c, d);\n",
        "g(x,\n  y,\n  a, b,\n  c, d, the_repo);\n",
    ),
    "a row added under swapped columns": (
        "a.tsv",
        "id\tdebit\tcredit\n1\t5\t7\n",
        "id\tcredit\tdebit\n1\t7\t5\n",
        "id\tdebit\tcredit\n1\t5\t7\n2\t9\t0\n",
    ),
    "a row added under swapped columns, in a page": (
        "a.md",
        "Sums\n\n| id | in | out | by |\n|--|--|--|--|\n| 1 | 5 | 7 | al |\n",
        "Sums\n\n| id | out | in | by |\n|--|--|--|--|\n| 1 | 7 | 5 | al |\n",
        "Sums\n\n| id | in | out | by |\n|--|--|--|--|\n| 1 | 5 | 7 | al |\n| 2 | 9 | 0 | bo |\n",
    ),
    "a row added to a table with a new, empty column": (
        "a.tsv",
        "a\tb\tc\nd\te\tf\n",
        "a\t\tb\tc\nd\t\te\tf\n",
        "a\tb\tc\nd\te\tf\ng\th\ti\n",
    ),
    "one fix made twice": ("a.py", "range(n)\n", "range(n+1)\n", "range(1+n)\n"),
    "the same, as plain text": ("", "range(n)\n", "range(n + 1)\n", "range(1 + n)\n"),
    "one word": ("a.txt", "a b c\n", "a x c\n", "a y c\n"),
    "two insertions at one place": ("a.txt", "a\nb\n", "a\nx\nb\n", "a\ny\nb\n"),
    "an insertion and a longer one": ("a.txt", "a\nb\n", "a\nx\nb\n", "a\nx\ny\nb\n"),
    "insertions around a blank line": ("a.txt", "a\n\nb\n", "a\nx\nb\n", "a\n\ny\nb\n"),
    "parts of a version": ("a.toml", 'v = "1.2.3"\n', 'v = "2.2.3"\n', 'v = "1.2.4"\n'),
    "parts of a Windows path": ("a.ini", "C:\\old\\lib\\a\n", "C:\\new\\lib\\a\n", "C:\\old\\lib\\b\n"),
    "parts of a path beyond ASCII": ("a.txt", "old/été/a\n", "new/été/a\n", "old/été/b\n"),
    "parts of a path with an escape": ("a.txt", "old/x%20y/a\n", "new/x%20y/a\n", "old/x%20y/b\n"),
    "parts of a mail address": ("a.txt", "bob@example.com\n", "al@example.com\n", "bob@example.org\n"),
    "versions that agree in part": ("a.txt", "tag v3.1.1\n", "tag v3.2.1\n", "tag v3.2.0\n"),
    "an edit beside deleted words": ("a.c", "f(a, b, c, d);\n", "f(b, c, d);\n", "f(a, b, c, e);\n"),
    "a deleted line that was moved": (
        "a.txt",
        "if a\nuse b\nget c\n",
        "if z a\nget c\nuse b\n",
        "if a\nuse b\n",
    ),
    "an edit in a deleted line": ("a.txt", "a\nb c d\n", "a\n", "a\nb x d\n"),
    "a deletion in a deleted block": ("a.txt", "a\nb\nc\nd\n", "a\n", "a\nb\nd\n"),
    "a line added to a deleted block": (
        "a.py",
        "import z\ndef f():\n    a()\n",
        "import z\n",
        "import z\ndef f():\n    a()\n    b()\n",
    ),
    "a line added to an indented block": (
        "a.py",
        "f(1)\ng(2)\n",
        "if x:\n    f(1)\n    g(2)\n",
        "f(1)\ng(2)\nh = 3\n",
    ),
    "a key added to a nested block": (
        "a.yml",
        "a: 1\nb: 2\n",
        "top:\n  a: 1\n  b: 2\n",
        "a: 1\nb: 2\nc: 3\n",
    ),
    "a dedented line that was deleted": (
        "a.py",
        "if x:\n    a = 1\n    b()\n",
        "if x:\n    a = 1\nb()\n",
        "if x:\n    a = 1\n",
    ),
    "a space in a deleted string": ("a.py", "import a\ns = 'x y'\n", "import a\ns = 'x  y'\n", "import a\n"),
    "a new use of a renamed name": ("a.py", "old = 1\n", "new = 1\n", "old = 1\nprint(old)\n"),
    "a new use far from the conflict": (
        "a.py",
        "old = f(1)\n\npass\n",
        "new = f(1)\n\npass\n",
        "old = f(1)\nimport z\n\npass\nprint(old)\n",
    ),
    "a new use of a deleted import": (
        "a.py",
        "import os\nx = f(1)\n",
        "x = f(1)\n",
        "import os\nx = f(os)\n",
    ),
    "an import added twice": ("a.java", "import a.B;\n", "import a.M;\n", "import a.B;\nimport a.M;\n"),
    "an argument added twice": ("a.js", "f(a, b, c)\n", "f(k, a, b, c)\n", "f(a, b, c, k)\n"),
    "a JSON key named twice": ("a.json", '{"1": 5,\n"2": 6}\n', '{"3": 5,\n"2": 6}\n', '{"1": 5,\n"3": 6}\n'),
    "a YAML key named twice": ("a.yml", "1: a\n2: b\n", "3: a\n2: b\n", "1: a\n3: b\n"),
    "a Python key named twice": ("a.py", "{1: a,\n2: b}\n", "{3: a,\n2: b}\n", "{1: a,\n3: b}\n"),
    "an argument after a keyword": ("a.py", "f(a,\n  b=2)\n", "f(k=a,\n  b=2)\n", "f(a,\n  2)\n"),
    "an edit in a line commented out": ("a.js", "go(a, b, c);\n", "// go(a, b, c);\n", "go(a, b, d);\n"),
    "an edit in a block commented out": ("a.c", "f(a);\ng(b);\n", "/* f(a);\ng(b); */\n", "f(x);\ng(b);\n"),
    "a line joined to a new comment": ("a.sh", "a b\nc d\n", "a b c d\n", "a b # why\nc d\n"),
    "an edit in a moved line": (
        "a.txt",
        "set a 1\nm\nn\no\n",
        "set b 1\nm\nn\no\nset a 1\n",
        "put a 1\nm\nn\no\n",
    ),
    "a line added after a lost newline": ("a.txt", "a\n", "a", "a\nb\n"),
    "a word added after a lost space": ("a.txt", "a \n", "a\n", "a b\n"),
    "an edit beside a deleted line": ("a.c", "lock(m);\nx = 1;\n", "x = 1;\n", "lock(m);\nx = shared;\n"),
    "trailing space in a deleted line of text": ("a.md", "one\ntwo\n", "one\ntwo  \n", "one\n"),
    "an empty field in a replaced row": ("a.tsv", "a\nb\n", "a\nb\t\n", "a\n"),
    "a blank line in a replaced string": (
        "a.py",
        "s = '''\na\nb\n'''\n",
        "s = '''\na\n\nb\n'''\n",
        "s = '''\nc\n'''\n",
    ),
    "a count that both raised": (
        "a.c",
        "int a[3] = {x, y, z};\n",
        "int a[4] = {w, x, y, z};\n",
        "int a[4] = {x, y, z, v};\n",
    ),
    "a loop's start and its bound": (
        "a.c",
        "for (i = 0; i < n + 4; i++);\n",
        "for (i = 1; i < n + 4; i++);\n",
        "for (i = 0; i < n + 3; i++);\n",
    ),
    "a version by keyword": (
        "a.py",
        "V(major=1, minor=4)\n",
        "V(major=2, minor=4)\n",
        "V(major=1, minor=5)\n",
    ),
    "a version as a tuple": ("a.py", "v = (1, 0, 5)\n", "v = (2, 0, 5)\n", "v = (1, 0, 6)\n"),
    "a version on several lines": (
        "a.h",
        "#define V_MINOR 2\n#define V_PATCH 0\n",
        "#define V_MINOR 3\n#define V_PATCH 0\n",
        "#define V_MINOR 2\n#define V_PATCH 1\n",
    ),
    "one number given out twice": ("a.go", "const A = 1\n", "const A = 2\n", "const A = 1\nvar B = 2\n"),
    "an entry under a heading since released": (
        "docs/CHANGELOG.md",
        "## 1.2 (unreleased)\n- Old.\n",
        "## 1.2 (May)\n- Old.\n",
        "## 1.2 (unreleased)\n- New.\n- Old.\n",
    ),
    "a test that both negated": (
        "a.c",
        "if (strcmp(a, b)) f();\n",
        "if (!strcmp(a, b)) f();\n",
        "if (strcmp(a, b) == 0) f();\n",
    ),
    "a wrapped test that both negated": (
        "a.c",
        "if (cmp(a,\n  b)) f();\n",
        "if (!cmp(a,\n  b)) f();\n",
        "if (cmp(a,\n  b) == 0) f();\n",
    ),
    "a sum that both corrected": ("a.py", "x = a * b * c\n", "x = 1 + a * b * c\n", "x = a * b * c + 2\n"),
    "a sentence that both negated": (
        "a.md",
        "Do leave the cache on.\n",
        "Do not leave the cache on.\n",
        "Do leave the cache off.\n",
    ),
    "a bound that both moved": (
        "a.js",
        "while (i <= list.size) f();\n",
        "while (i < list.size) f();\n",
        "while (i <= list.size - 1) f();\n",
    ),
    "a row added to a table with a new column": (
        "a.csv",
        "id,name\na,b\n",
        "id,age,name\na,7,b\n",
        "id,name\na,b\nc,d\n",
    ),
    "a line added to a block commented out": (
        "a.sh",
        "cd out\nls a\n",
        "# cd out\n# ls a\n",
        "cd out\nls a\nrm b\n",
    ),
    "a line added after a new continuation": (
        "a.sh",
        "env a\nrun\n",
        "env a \\\nrun\n",
        "env a\ncd b\nrun\n",
    ),
    "a variable in a string whose quotes changed": (
        "a.sh",
        'echo "go to home and stay"\n',
        "echo 'go to home and stay'\n",
        'echo "go to $HOME and stay"\n',
    ),
    "an escape in a string made raw": (
        "a.py",
        's = "a b c d"\n',
        's = r"a b c d"\n',
        's = "a b c\\n d"\n',
    ),
}


def merged(name, ours, base, theirs, **options):
    options = {"combine": True} | options
    return merge_bytes(ours.encode(), base.encode(), theirs.encode(), MergeOptions(name, **options))


@pytest.mark.parametrize("case", RESOLVED)
def test_edits_that_are_apart_are_merged(case):
    name, base, ours, theirs, expected = RESOLVED[case]
    assert merged(name, ours, base, theirs, by_line=True).conflicts
    for result in (merged(name, ours, base, theirs), merged(name, theirs, base, ours)):
        assert (result.text.decode(), result.conflicts) == (expected, ())


@pytest.mark.parametrize("case", LEFT)
def test_edits_that_may_depend_on_each_other_stay_a_conflict(case):
    name, base, ours, theirs = LEFT[case]
    assert merged(name, ours, base, theirs).conflicts
    assert merged(name, theirs, base, ours).conflicts


def as_base64(data):
    return b64encode(data).decode()


@pytest.mark.parametrize("last_size", [48, 4])
@pytest.mark.parametrize(
    ("template", "encode"),
    [
        ("-----BEGIN CERTIFICATE-----\n{}\n{}\n-----END CERTIFICATE-----\n", as_base64),
        ("key: |\r\n  {}\r\n  {}\r\n", as_base64),
        ('KEY = (\n    b"{}\\n"\n    b"{}\\n"\n)\n', as_base64),
        ('<img src="data:image/png;base64,{}\n{}" alt="Logo">\n', as_base64),
        ("{}\n{}\n", bytes.hex),
        ("    {}:\n    {}\n", lambda data: data[:15].hex(":")),
    ],
)
def test_edits_to_two_lines_of_an_encoded_block_stay_a_conflict(template, encode, last_size):
    first, last = Random(1).randbytes(48), Random(2).randbytes(last_size)
    base = template.format(encode(first), encode(last))
    ours = template.format(encode(first[:3] + b"\x07" + first[4:]), encode(last))
    theirs = template.format(encode(first), encode(last[:2] + b"\x99" + last[3:]))
    assert merged("a.txt", ours, base, theirs).conflicts
    assert merged("a.txt", theirs, base, ours).conflicts


def test_edits_to_two_separate_hashes_are_merged():
    old_a, old_b, new_a, new_b = (Random(seed).randbytes(20).hex() for seed in range(4))
    text = 'a = "{}"\nb = "{}"\n'.format
    result = merged("a.py", text(new_a, old_b), text(old_a, old_b), text(old_a, new_b))
    assert result.text.decode() == text(new_a, new_b)


def test_a_conflict_that_would_not_parse_does_not_hold_back_another():
    text = "x = {}\ny = {}\n\nimport a\nimport b\nimport c\n\nf({}a,\n  {}2)\n".format
    result = merged("a.py", text(3, 2, "k=", "b="), text(1, 2, "", "b="), text(1, 4, "", ""))
    assert result.text.startswith(b"x = 3\ny = 4\n")
    assert (len(result.resolved), len(result.conflicts)) == (1, 1)


@pytest.mark.parametrize(("rows", "conflicts"), [(200, 0), (20_000, 1)])
def test_a_conflict_over_the_work_budget_is_left(rows, conflicts):
    def table(even, odd):
        return "".join(f"row number {row} is {odd if row % 2 else even}\n" for row in range(rows))

    result = merged("a.txt", table("red", "off"), table("on", "off"), table("on", "blue"))
    assert len(result.conflicts) == conflicts
    assert conflicts or result.text.decode() == table("red", "blue")
