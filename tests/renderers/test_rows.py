"""Rows, before any view draws them."""

from support.reports import pair, scattered

from ses_diff.renderers.html.body import runs_html
from ses_diff.renderers.reports.plain_diff import plain_text
from ses_diff.renderers.rows import FileRows, hunk_blocks, line_row
from ses_diff.renderers.view import View
from ses_diff.shape.blocks import Line


def test_a_changed_line_stands_beside_its_old_self_with_its_note():
    diff = pair(b"kept\nlet it be red\n", b"kept\n}\nlet it be blue").diff()
    [(_, [_, changed])] = hunk_blocks(diff)
    (nothing, _), ([old], [new, note]) = FileRows(diff, View()).paired(changed)
    assert (nothing, old.old, new.new, note.kind) == ([], 2, 3, "note")
    assert [(text, role.name) for text, _, role in new.runs] == [("let it be ", "plain"), ("blue", "word")]


def test_the_first_hunk_does_not_wait_for_the_others():
    diff, asked = scattered(5).diff(), []
    emphasise = diff.marking.emphasis()

    def watched(change, old, new):
        asked.append(change)
        return emphasise(change, old, new)

    next(hunk_blocks(diff._replace(marking=diff.marking._replace(emphasis=lambda: watched))))
    assert asked == diff.hunks[0].changes


def test_all_the_blanks_that_end_a_line_show_if_the_last_is_new():
    row = line_row(Line(1, ["", "a", "b ", " ", ""], True), "added")
    assert plain_text(row) == "ab··"
    assert runs_html(row).count('class="spaces"') == 2
