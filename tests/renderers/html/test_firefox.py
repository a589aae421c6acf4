"""What browsers do differently, in Firefox: keys, storage, history and the clipboard."""

import pytest
from support.command import run
from support.firefox import CONTROL, firefox
from support.trees import build

pytestmark = pytest.mark.long

LINES = "".join(f"line {number}\n" for number in range(1, 100))
MOVED = "def wander(path):\n    return path.somewhere_else()\n"
FILES = {
    "a.txt": (LINES, LINES.replace("line 50", "no\xa0break <b>")),
    "b.txt": ("", LINES.upper()),
    "c.py": (MOVED + LINES, LINES + MOVED),
    "d.txt": ("", LINES.title()),
}
FOCUSED = "document.activeElement.closest('[id]').id"


def write_report(folder, files):
    for index, side in enumerate(("old", "new")):
        build(folder / side, {name: texts[index].encode() for name, texts in files.items()})
    report = folder.parent / "report.html"
    run("-r", "-f", "html", "--embed-files", "-o", report, folder / "old", folder / "new")
    return report


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    with firefox(tmp_path_factory.mktemp("profile")) as started:
        yield started


@pytest.fixture
def page(browser, tmp_path):
    browser.load("Navigate", url=write_report(tmp_path / "first", FILES).as_uri())
    yield browser
    browser.evaluate("localStorage.clear()")


def in_sight(selector):
    top = f"document.querySelector({selector!r}).getBoundingClientRect().top"
    return f"0 < {top} && {top} < innerHeight"


def test_the_keys_move_and_search(page):
    for keys, reached in ("njj", "f1R50"), ("k", "f1L50"), ("]]", "f3"), ("[", "f2"), ("/Line 7\n", "f4R7"):
        page.type(keys)
        assert page.evaluate(FOCUSED) == reached
    page.type("n")
    assert page.evaluate(FOCUSED) == "f4R70"
    page.type("\x1b?")
    assert page.evaluate("document.getElementById('keys').open")


def test_marks_survive_a_reload_and_lapse_with_their_change(page, tmp_path):
    page.type("v]v")
    page.load("Refresh")
    assert page.texts("#progress") == ["2/4 viewed"]
    write_report(tmp_path / "second", FILES | {"b.txt": ("", "other\n")})
    page.load("Refresh")
    assert page.texts("nav .is-viewed .name") == ["a.txt"]


def test_a_comment_survives_a_reload_and_is_given_as_markdown(page):
    page.type("njjcwhy?\n")
    page.load("Refresh")
    page.click("#copy-comments")
    markdown = page.evaluate("document.querySelector('#comments textarea').value")
    assert markdown == "### `a.txt:50`\n\n```\nno\xa0break <b>\n```\n\nwhy?\n"


def test_a_copied_no_break_space_pastes_as_one(page):
    page.evaluate("getSelection().selectAllChildren(document.querySelector('#f1R50 ins'))")
    page.type("c", holding=CONTROL)
    page.click("#search")
    page.type("v", holding=CONTROL)
    assert page.evaluate("document.getElementById('search').value") == "no\xa0break <b>"


def test_a_gap_opens(page):
    page.type("e")
    assert page.texts("#f1R1") == ["line 1"]


def test_back_and_a_reload_return_to_the_place(page):
    page.type("]]]")
    page.click("#f3 a[href*=L]")
    page.click("nav a")
    page.wait_for(in_sight("#f1R50"))
    page.send("Back")
    page.wait_for(in_sight("#f3L1"))
    page.type("]]]")
    page.wait_for("history.state?.id?.startsWith('f4')")
    page.load("Refresh")
    page.wait_for(in_sight("#f4R3"))
