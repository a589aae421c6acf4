"""YAML is read as YAML 1.2, and two texts are equal only where no reader would tell their values apart."""

import io
import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from ruamel.yaml import YAML

from ses_diff import diff
from ses_diff.documents.formats import DataFile
from ses_diff.documents.formats.yaml import YAML as FORMAT
from ses_diff.documents.formats.yaml import read_yaml
from ses_diff.documents.values import Typed, Unparsable, dumps
from ses_diff.errors import DiffError
from ses_diff.model.changes import Sides
from ses_diff.model.options import ValueRules


def read(text, encoding="utf-8"):
    return read_yaml(text.encode(encoding), "a.yaml")


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("a: no", "a: 'no'"),
        ("a: ~", "a:"),
        ("a: True", "a: true"),
        ("a: [0x10, +1, 1.50, .5, .Inf, .NaN]", "a: [16, 1, 1.5, 0.5, +.inf, .nan]"),
        ("a: !!str 1", "a: '1'"),
        ("a: !!int '1'", "a: 1"),
        ("a: !!map {b: 1}", "a:\n  b: 1"),
        ("a: |\n  x\n  y\n", 'a: "x\\ny\\n"'),
        ("a: |\r\n  x\r\n  y\r\n", "\ufeff---\na: |\n  x\n  y\n...\n"),
        ("a: >-\n  x\n  y\n", "a: x y"),
        ("a: !Ref x", "a: !Ref 'x'"),
        ("- &x {b: 1}\n- *x", "[b: 1, b: 1]"),
        ("- &x [&x 1]\n- *x", "[[1], 1]"),
        ("{c: 0, <<: [{b: 1, c: 1}, {b: 2, d: 2}]}", "{b: 1, c: 0, d: 2}"),
        ("? [a, b]\n: 1", "['a', 'b']: 1"),
    ],
)
def test_another_spelling_is_the_same_value(old, new):
    assert read(old).value == read(new).value


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("no", "false"),
        ("'1'", "1"),
        ("1", "1.0"),
        ("1", "true"),
        ("0.0", "-0.0"),
        ("01234", "1234"),
        ("01234", "668"),
        ("01234", "'01234'"),
        ("0o14", "12"),
        ("1e3", "1000.0"),
        ("1_000", "1000"),
        ("1_000", "'1_000'"),
        ("2001-02-03", "'2001-02-03'"),
        (".inf", "'.inf'"),
        ("0.1", "0.10000000000000000001"),
        ("|\n  x\n", "|-\n  x\n"),
        ("!Ref x", "x"),
        ("!Ref x", "!Sub x"),
        ("!Ref x", "{'!Ref': x}"),
        ("!If [x]", "[x]"),
        ("!!binary eA==", "eA=="),
        ("!!float 1", "1"),
        ("{1: x}", "{'1': x}"),
        ("{null: x}", "{'null': x}"),
        ("{[.inf]: x}", "{['.inf']: x}"),
        ("{'<<': {b: 1}}", "{<<: {b: 1}}"),
    ],
)
def test_these_are_two_values(old, new):
    one, other = read(f"a: {old}").value, read(f"a: {new}").value
    assert one != other
    assert other != one


def test_a_file_that_says_it_is_yaml_1_1_has_no_string_no():
    assert read("%YAML 1.1\n---\na: no").value != read("%YAML 1.1\n---\na: 'no'").value


_TEXTS = st.text("ab #:-'\"\n\t\\é😀[{&*!|?", max_size=8)
_VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | _TEXTS,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(_TEXTS, inner, max_size=3),
)


@settings(derandomize=True, max_examples=60, deadline=None)
@given(_VALUES)
def test_reads_what_ruamel_writes(value):
    writer, text = YAML(typ="safe", pure=True), io.StringIO()
    writer.default_flow_style = False
    writer.dump(value, text)
    assert json.loads(dumps(read(text.getvalue()).value)) == value


def test_utf_16_is_read():
    assert read("é: ü\n", "utf-16").value == {"é": "ü"}


def test_a_value_is_placed_where_it_is_written():
    document = read("é: &x\n  b: 1\nc:\n  <<: *x\n  200:\n  - !Ref d\n")
    pointers = [("é",), ("c", "b"), ("c", Typed("200")), ("c", Typed("200"), "0", Typed("!Ref"))]
    assert [document.position(pointer) for pointer in pointers] == [(1, 1), (2, 6), (5, 3), (6, 5)]


def test_a_block_string_knows_its_first_line():
    document = read("a: |\n  x\nb: >\n  y\n")
    assert [document.first_line_of_text((key,)) for key in "ab"] == [2, None]


def test_comments_are_found_outside_scalars_only():
    text = "# 1\né: '#' # 2\nb: | # 3\n  # text\nc: [x#y, # 4\n  z]\n# 5"
    assert read(text).comments == ["# 1", "# 2", "# 3", "# 4", "# 5"]


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("a: 1\nb: 2\na: 3", 3, 'duplicate key "a"'),
        ("a: 1\nb: {{ .Values.b }}", 2, "a template"),
        ("a: 1\n{{- if .Values.b }}\nb: 2\n{{- end }}", 2, "a template"),
        ("a: 1\n{% if b %}\nb: 2\n{% endif %}", 2, "a template"),
        ("a: 1\nb: *x", 2, "has no anchor"),
        ("a: &x 1\n---\nb: *x", 3, "has no anchor"),
        ("a: &x\n  - *x", 2, "inside its own anchor"),
        ("a:\n  <<: 1", 2, "<< takes a mapping"),
        ("a: 1\nb: \x01", 2, "characters are not allowed"),
        ("a: 1\nb: x\u2028  y", 2, "ends a line in YAML 1.1"),
        ("a: [?b]", 1, "marks a key in YAML 1.1"),
        ("a: &b:c d", 1, "anchor's name"),
        ("a: |\n  b\n   ", 3, "last line of spaces"),
    ],
)
def test_what_cannot_be_read_has_a_line_and_a_cause(text, line, cause):
    with pytest.raises(Unparsable, match=f"a.yaml:{line}:.*{cause}"):
        read(text)


def _aliases(first, use, count):
    return f"a0: &a0 {first}\n" + "".join(
        f"a{n + 1}: &a{n + 1} {use.replace('?', f'*a{n}')}\n" for n in range(count)
    )


@pytest.mark.parametrize(
    ("text", "limit"),
    [
        pytest.param(_aliases("x", "[?, ?, ?]", 40), "100,000 values", id="aliases"),
        pytest.param(_aliases("x" * 10_000, "[?, ?]", 12), "100,000 values", id="a long string"),
        pytest.param(_aliases("x", "[" * 100 + "?" + "]" * 100, 6), "500 levels", id="depth by aliases"),
        pytest.param("[" * 100_000, "500 levels", id="flow"),
        pytest.param("- " * 100_000, "500 levels", id="block"),
    ],
)
def test_a_bomb_is_refused(text, limit):
    with pytest.raises(DiffError, match=f"limit of {limit}"):
        read(text)


def changes(old, new):
    return diff(old, new, granularity="data", language="yaml").render().splitlines()[2:]


def _resource(kind, namespace, port):
    return f"---\nkind: {kind}\nmetadata: {{name: web, namespace: {namespace}}}\nport: {port}\n"


def test_documents_are_matched_by_kind_namespace_and_name_among_empty_ones():
    old = "---\n" + _resource("Service", "a", 1) + _resource("Service", "b", 2) + "---\n"
    new = "---\n" + _resource("Pod", "a", 1) + _resource("Service", "a", 2) + _resource("Service", "b", 1)
    assert [line for line in changes(old, new + "---\n") if line[0] == "~"] == [
        "~ [Service/a/web].port: 1 -> 2",
        "~ [Service/b/web].port: 2 -> 1",
    ]


def test_one_document_is_matched_among_several():
    old = _resource("Service", "a", 1)
    [line] = changes(old, _resource("Pod", "a", 1) + old)
    assert line.startswith("+ [Pod/a/web]")


def test_a_list_is_not_a_stream_of_its_items():
    assert changes("[a, b]", "a\n---\nb")


def test_a_key_that_became_a_string_shows_its_quotes():
    assert changes("a: {200: x}", "a: {'200': x}") == ['- a.200: "x"', '+ a["200"]: "x"']


def test_a_word_that_yaml_1_1_reads_otherwise_gets_a_note_when_it_loses_its_quotes():
    old, new = (DataFile(text, "a.yaml", None) for text in (b"[on, 'no', '22:22']", b"[on, no, '22:22']"))
    [note] = FORMAT.read_pair(Sides(old, new), ValueRules(), False).new.notes
    assert note.startswith("no has lost its quotes")


@pytest.mark.parametrize(("language", "line"), [("yaml", "a: 1\n"), ("toml", "a = 1\n"), ("jsonl", "1\n")])
def test_a_conflict_is_named_as_the_cause(language, line):
    conflicted = f"{line}<<<<<<< HEAD\n{line}=======\n>>>>>>> topic\n"
    report = diff(line, conflicted, granularity="data", language=language).render("json")
    [note] = json.loads(report)["files"][0]["notes"]
    assert "line 2 of the new file" in note
    assert note.endswith("a conflict marker")


def test_documents_with_no_name_or_the_same_name_are_matched_by_content():
    web = "{kind: Service, metadata: {name: web}, port: %d}"

    def rows(old, new, **options):
        texts = ("\n---\n".join(documents) for documents in (old, new))
        return diff(*texts, "data", language="yaml", **options).render().splitlines()[2:]

    assert rows([web % 1, "a: 1", "b: 2"], [web % 1, "b: 2"]) == ['- [unnamed #2]: {"a": 1}']
    assert rows([web % 1, web % 2], [web % 1, web % 3]) == ["~ [Service/web #2].port: 2 -> 3"]
    mixed = [web % 1, web % 2, "a: 1", "b: 2"]
    assert rows(mixed, mixed[::-1], ignore_order=True) == []


def test_a_name_that_looks_like_a_numbered_one_hides_no_document():
    first, second, odd = (f"{{kind: K, metadata: {{name: '{name}'}}}}\n" for name in ("a", "a", "a #2"))
    assert diff("---\n".join([first, second, odd]), "---\n".join([first, odd]), "data", language="yaml")
