"""Pairs of related texts for the soak: code, prose, CSV, JSON, awkward characters and long runs of tokens."""

import copy
import json

ENGLISH = """the a of and to in is was it cat sat mat Big SMALL house river quickly don't 3.50 2024 x_1
Dr. e.g. end. Why? Stop! well, (aside) "said." id=3f 12:30:01 <b> & ``` | ::error ##[a] ]]>"""
# The words of each language, and the code pages that hold them.
LANGUAGES = [
    (words.split(), pages)
    for words, pages in [
        (ENGLISH, ["cp1252"]),
        ("le café déjà très été où garçon naïve fin. Éloi Größe über", ["cp1252", "latin-1", "cp850"]),
        ("мир дом река Привет это был конец. Почему? и на", ["cp1251", "koi8-r"]),
        ("日本語 の 文章 です。 東京 へ 行く、 カタカナ 表示 「はい。」と", ["cp932", "euc-jp"]),
        ("中文 文本 比较 结果。 你好， 世界！ 不同", ["gbk"]),
    ]
]
AWKWARD = [
    *"\t\r\v\f\x1b\x07\x08\x1c\x7f\x85\x9b\xa0\xad\u200b\u200d\u2028\u2029\u202e\u3000\ufeff\ufffd\uffff\u0301",
    *[
        "\x1b[2J",
        "e\u0301",
        "🇫🇷",
        "🇩",
        "👩\u200d👩\u200d👧",
        "👍🏽",
        "❤\ufe0f",
        "1\ufe0f\u20e3",
        "한글",
        "ไทย",
        "שלום",
        "日",
    ],
    *[
        "--- a",
        "+++ b",
        "@@ -1 +1 @@",
        "\\ No newline at end of file",
        "</script>",
        "%0A",
        "a",
        "B",
        " ",
        "\n",
    ],
]
CODE = [
    *["def {}({}):", "class {}:", "    return {} + {}", "    if {} < {}:", "        {} = {}[0]", "# {} {}"],
    *["int {}(void) {{", "\t{}->{}++;", "}}", "", "", "    pass", '    print("{}")  '],
]
NAMES = ["a", "b", "i", "count", "Count", "total", "load_file", "self", "x1", "42"]
KEYS = ["a", "b", "id", "name", "", "0", "01", "a/b", "m~n", "~1", "é", "日本", "\x1b", 'q"']
SCALARS = [None, True, False, 0, 1, 1.0, -2, 2.5, 1e30, 10**25, "", "1", "a b", "A\nb", "😀", "\u202e", "\0"]


def lines(rng, count, kind, words):
    """`count` lines of one kind, and an edited copy."""
    make = {
        "code": lambda: rng.choice(CODE).format(*rng.choices(NAMES, k=2)),
        "prose": lambda: " ".join(rng.choices(words, k=rng.choice([0, 1, 3, 5, 9]))),
        "csv": lambda: f'{rng.randrange(30)},"{rng.choice(words)}",{rng.choice(NAMES)},',
        "awkward": lambda: "".join(rng.choices(AWKWARD, k=rng.randrange(7))),
    }[kind]
    old = [make() for _ in range(count)]
    new = edited(rng, old, make, lambda line: _retouched(rng, line, AWKWARD if kind == "awkward" else words))
    return tuple("".join(f"{line}\n" for line in side) for side in (old, new))


def nearly_equal(rng, count, words):
    """`count` lines, and a copy with a few changes that some ignore flag just covers, or just does not."""
    shapes = ["{} {}", "{} {}", " É{} 12 {}", "# {}", "", "x{}"]
    old = [rng.choice(shapes).format(*rng.choices(words, k=2)) for _ in range(count + 1)]
    new = list(old)
    for _ in range(rng.choice([1, 1, 1, 2, 4])):
        at = rng.randrange(len(new))
        line = new[at]
        new[at] = rng.choice(
            [
                *(line.upper(), line.replace("É", "é"), line.replace("12", "345"), line.replace("12", "1-")),
                *(line.replace(" ", space) for space in ("", "  ", "\t", "\r", "\xa0")),
                *(start + line for start in (" ", "y", "\n", " \n", "# note\n", " # note\n", "THE\n")),
                *(line + end for end in (" ", "\t\f", "\r", "\r\r", "\xa0", "\n", "\n# note")),
            ]
        )
    return tuple("".join(f"{line}\n" for line in side) for side in rng.sample([old, new], 2))


def symbols(rng, count, separator):
    """Exactly `count` tokens, and an edited copy. A small alphabet makes many scripts tie."""
    size = rng.choice([2, 4, 26, 1500])
    first = ord("a") if size <= 26 else 0x4E00

    def make():
        return chr(first + rng.randrange(size)) + separator

    old = [make() for _ in range(count)]
    return "".join(old), "".join(edited(rng, old, make, lambda _: make()))


def documents(rng, count):
    """Two JSON documents, each with a layout of its own."""
    old = [_value(rng, 1) for _ in range(count)] if count > 8 else _value(rng, 3)
    texts = []
    for value in old, _changed(rng, copy.deepcopy(old)):
        layout = {"indent": rng.choice([None, 2, "\t"]), "sort_keys": rng.random() < 0.3}
        texts.append(json.dumps(value, ensure_ascii=rng.random() < 0.3, **layout) + "\n")
    return tuple(texts)


def noise(rng, count):
    alphabet = rng.choice([range(256), range(1, 256), b"ab \n\r\0\xff\xfe\xc3\xa9"])
    old = rng.choices(alphabet, k=count)
    return bytes(old), bytes(edited(rng, old, lambda: rng.choice(alphabet), lambda byte: byte ^ 0x20))


def edited(rng, items, make, retouch):
    """A copy with items inserted, deleted, moved, repeated, replaced and retouched, or an unrelated list."""
    if rng.random() < 0.05:
        return [make() for _ in range(rng.randint(0, len(items) + 2))]
    items = list(items)
    for _ in range(rng.choice([1, 1, 2, 3, 1 + len(items) // 10, len(items) // 2])):
        at, span = rng.randint(0, len(items)), rng.choice([1, 1, 1, 2, 5])
        block = items[at : at + span]
        match rng.randrange(8):
            case 0:
                items[at:at] = [make() for _ in range(span)]
            case 1:
                del items[at : at + span]
            case 2:
                block = items[at : at + rng.choice([span, len(items) // 4])]
                del items[at : at + len(block)]
                to = rng.randint(0, len(items))
                items[to:to] = block
            case 3:
                items[at:at] = copy.deepcopy(block)
            case 4:
                items[at : at + span] = [make() for _ in range(span)]
            case _:
                items[at : at + span] = map(retouch, block)
    return items


def _retouched(rng, line, words):
    at = rng.randint(0, len(line))
    return rng.choice(
        [
            line[:at] + rng.choice(words) + line[at:],
            line[:at] + line[at + 2 :],
            line[:at] + line[at:].swapcase(),
            line + rng.choice([" ", "\t", "\n"]),
            line.replace(" ", rng.choice(["", "  ", "\t", "\n"]), 1),
        ]
    )


def _value(rng, depth):
    shape = rng.randrange(5) if depth else 0
    if shape in (1, 2):
        return [_value(rng, depth - 1) for _ in range(rng.randrange(5))]
    if shape in (3, 4):
        return {key: _value(rng, depth - 1) for key in rng.sample(KEYS, rng.randrange(5))}
    return rng.choice(SCALARS)


def _changed(rng, value):
    if isinstance(value, list):
        return edited(rng, value, lambda: _value(rng, 1), lambda item: _changed(rng, item))
    if not isinstance(value, dict) or not value:
        return _value(rng, 1)
    key = rng.choice(list(value))
    match rng.randrange(5):
        case 0:
            del value[key]
        case 1:
            value[rng.choice(KEYS)] = value.pop(key)
        case 2:
            value[rng.choice(KEYS)] = _value(rng, 1)
        case _:
            value[key] = _changed(rng, value[key])
    return value
