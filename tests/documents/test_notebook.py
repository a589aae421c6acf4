"""Notebooks under -g data."""

import json
import re
from base64 import b64decode

import jsonpatch
import pytest
from support.command import run
from support.notebooks import cell, display, notebook, png, saved, stream

LOAD, FIT, PLOT = "rows = load(path)", "model = fit(rows, depth=3)", "plot(model.errors)"


@pytest.fixture
def compare(tmp_path):
    def compared(old, new, *flags, status=1):
        result = run("-g", "data", *flags, *saved(tmp_path, old, new))
        assert (result.returncode, result.stderr) == (status, b"")
        return result.stdout.decode()

    return compared


def headings(shown):
    return re.findall(r"(?m)@@ ((?:code |markdown |removed )?cell \d+.*)$", shown)


def changed(shown):
    return [sign + text for sign, text in re.findall(r"(?m)^([-+]) (.*)", shown)]


def test_a_changed_cell_shows_its_source_by_line_with_context(compare):
    source = "".join(f"step_{n}()\n" for n in range(20))
    old, new = (notebook(cell(LOAD), cell(text)) for text in (source, source.replace("p_9", "p_nine")))
    shown = compare(old, new)
    assert headings(shown) == ["code cell 2"]
    assert changed(shown) == ["-step_9()", "+step_nine()"]
    assert "step_6()" in shown and "step_5()" not in shown and LOAD not in shown


def test_an_annotation_lands_on_the_line_of_the_file(compare):
    old, new = (notebook(cell(LOAD), cell(f"a = 1\nb = {n}\nc = 3")) for n in (2, 22))
    line = int(re.search(r"\bline=(\d+)", compare(old, new, "-f", "github"))[1])
    assert "b = 22" in new.splitlines()[line - 1]


def test_a_removed_cell_is_annotated_where_it_stood(compare):
    new = notebook(cell(LOAD), cell(PLOT))
    shown = compare(notebook(cell(LOAD), cell(FIT), cell(PLOT)), new, "-f", "github")
    before = "".join(new.splitlines()[: int(re.search(r"\bline=(\d+)", shown)[1])])
    assert LOAD in before and PLOT not in before


@pytest.mark.parametrize("pieces", ["a\nb\n", ["a", "\nb\n"], ["a\n", "b\n", ""]])
@pytest.mark.parametrize("flags", [(), ("-q",), ("-f", "json-patch")])
def test_a_text_is_the_same_however_it_is_cut_up(compare, pieces, flags):
    new = cell("", stream("") | {"text": pieces}) | {"source": pieces}
    compare(notebook(cell("a\nb\n", stream("a\nb\n"))), notebook(new), *flags, status=0)


def test_json_output_is_not_joined_as_text_is(compare):
    compare(*(notebook(cell("x", display("application/json", value))) for value in (["a", "b"], ["ab"])))


def test_a_json_patch_applies_to_the_file_as_it_is_stored(compare):
    old, new = notebook(cell("") | {"source": "a\nb"}), notebook(cell("a\nc"), cell(FIT))
    patch = json.loads(compare(old, new, "-f", "json-patch"))
    assert jsonpatch.apply_patch(json.loads(old), patch) == json.loads(new)


def test_cells_without_ids_are_found_by_source_when_all_counts_shift(compare):
    def numbered(*sources):
        return notebook(*(cell(source, execution_count=n) for n, source in enumerate(sources)))

    shown = compare(numbered(LOAD, FIT, PLOT), numbered("import os", LOAD, "seed(1)", FIT + " # deep", PLOT))
    assert headings(shown) == ["code cell 1, added", "code cell 3, added", "code cell 4"]
    assert "execution counts of 3 cells" in shown


def test_an_id_follows_a_cell_that_moved_and_was_rewritten(compare):
    a, b, c = cell(LOAD, id="a"), cell(FIT, id="b"), cell(PLOT, id="c")
    shown = compare(notebook(a, b, c), notebook(b, c, cell("other()", id="a")))
    assert headings(shown) == ["code cell 3, moved from 1"]
    assert changed(shown) == [f"-{LOAD}", "+other()"]


@pytest.mark.parametrize("ids", ["0123", "wxyz"])
def test_ids_that_were_given_anew_do_not_mislead(compare, ids):
    old = notebook(*(cell(source, id=str(n)) for n, source in enumerate((LOAD, FIT, PLOT))))
    new = notebook(*(cell(text, id=id) for id, text in zip(ids, ("import os", LOAD, FIT, PLOT), strict=True)))
    shown = compare(old, new)
    assert changed(shown) == ["+import os"] and "ids of 3 cells" in shown


def test_a_moved_cell_shows_one_line(compare):
    cells = [cell(f"{LOAD}\nmore()"), cell(FIT), cell(PLOT)]
    shown = compare(notebook(*cells), notebook(*cells[1:], cells[0]))
    assert headings(shown) == ["code cell 3, moved from 1"] and LOAD in shown and "more()" not in shown


def test_a_cell_in_place_of_an_unrelated_one_is_added(compare):
    shown = compare(notebook(cell(FIT)), notebook(cell("# Results", kind="markdown")))
    assert headings(shown) == ["code cell 1, removed", "markdown cell 1, added"]


def test_a_change_of_kind_is_told(compare):
    shown = compare(notebook(cell(FIT)), notebook(cell(FIT, kind="markdown")))
    assert headings(shown) == ["markdown cell 1, was code"]


def test_long_output_is_cut_with_a_count_from_its_first_change(compare):
    old, new = ("same\n" * 50 + "".join(f"{word} {n}\n" for n in range(1000)) for word in ("old", "new"))
    shown = compare(notebook(cell(FIT, stream(old))), notebook(cell(FIT, stream(new))))
    assert headings(shown) == ["cell 1, stdout"]
    assert "+new 0" in changed(shown) and "994 more lines" in shown and len(shown) < 1500


def test_a_change_past_the_cut_of_a_line_still_shows_as_one(compare):
    shown = compare(*(notebook(cell(FIT, stream("x" * 5000 + end))) for end in "ab"))
    assert len(changed(shown)) == 2 and len(shown) < 1500


def test_an_image_is_its_type_and_size(compare):
    shown = compare(*(notebook(cell(PLOT, display("image/png", png(color)))) for color in ("red", "blue")))
    assert f"+ [image/png, {len(b64decode(png('blue')))} bytes" in shown and png("blue")[:40] not in shown


def test_escapes_in_a_traceback_stay_text(compare):
    error = {"output_type": "error", "ename": "KeyError", "evalue": "3", "traceback": ["\x1b[2Jin fit\ud800"]}
    shown = compare(notebook(cell(FIT)), notebook(cell(FIT, error)))
    assert "+KeyError: 3" in changed(shown) and "in fit" in shown and "\x1b" not in shown


def test_counts_and_metadata_are_one_note(compare):
    new = notebook(cell(FIT, execution_count=4, metadata={"tags": ["slow"]}), language="R")
    shown = compare(notebook(cell(FIT)), new)
    [note] = [line for line in shown.splitlines() if "execution counts of 1 cell" in line]
    assert "metadata of 1 cell" in note and "metadata.language_info" in note and FIT not in shown


def test_an_ignored_path_is_not_listed(compare):
    old, new = (notebook(cell(f"x = {n}", stream(f"printed {n}"))) for n in (1, 2))
    assert changed(compare(old, new, "--ignore-path", "**.outputs")) == ["-x = 1", "+x = 2"]


def test_an_added_notebook_lists_every_cell(tmp_path):
    old, new = saved(tmp_path, "", notebook(cell("# Title", kind="markdown"), cell(FIT, stream("done"))))
    old.unlink()
    shown = run("-g", "data", "-rN", old.parent, new.parent).stdout.decode()
    assert changed(shown) == ["+# Title", f"+{FIT}", "+done"]


@pytest.mark.parametrize(
    "odd",
    [
        [],
        {"worksheets": []},
        {"cells": 3},
        {"cells": [None]},
        {"cells": [{}]},
        {"cells": [{"source": [1], "outputs": [2, {"data": {"image/png": "é"}}], "attachments": {"a": 1}}]},
    ],
)
def test_a_file_that_breaks_the_schema_still_shows_a_change(compare, odd):
    assert FIT in compare(json.dumps(odd), notebook(cell(FIT)))
    assert FIT in compare(notebook(cell(FIT)), json.dumps(odd))


def test_ignore_order_is_for_cells_and_not_for_the_lines_of_their_code(compare):
    old = notebook(cell(f"{LOAD}\n{FIT}\n"), cell(PLOT))
    shown = compare(old, notebook(cell(PLOT), cell(f"{FIT}\n{LOAD}\n")), "--ignore-order")
    assert sorted(changed(shown)) in ([f"+{FIT}", f"-{FIT}"], [f"+{LOAD}", f"-{LOAD}"])
    assert "moved" not in shown


def test_what_else_changed_in_the_outputs_is_named_beside_one_that_is_shown(compare):
    table, value = display("text/html", "<table>"), display("text/plain", "7")
    old = notebook(cell(FIT, table, value, stream("one")))
    assert "order of outputs" in compare(old, notebook(cell(FIT, value, table, stream("two"))))
    retyped = value | {"output_type": "execute_result"}
    assert "output types" in compare(old, notebook(cell(FIT, table, retyped, stream("two"))))
