"""The page as a reader meets it, in Chromium."""

import re
import shutil

import pytest
from playwright.sync_api import expect
from support.browser import PHONE, await_start, chromium, reload, visit
from support.command import run
from support.trees import build

from ses_diff.comparison import compare
from ses_diff.model.options import FOR_DISPLAY, DiffOptions
from ses_diff.model.source import Source
from ses_diff.review.comments import as_markdown, new_comment

pytestmark = pytest.mark.long

HOSTILE = "<i>&amp;</script><img src=x onerror=alert(1)><!--<script>"
HOSTILE_NAME = "x/<img src=x onerror=alert(1)>\"'&amp;<i>.md"
MOVED = "def wander(path):\n    return path.somewhere_else()\n"
CODE = "class Shop:\n    def price(self):  # In cents.\n        return len('{}') + 1\n"

# The lowest contrast of any text, number or sign with what is behind it, by WCAG's formula.
LOWEST_CONTRAST = """() => {
  const light = (color) => {
    const linear = (c) => (c <= 0.04045 ? c / 12.92 : ((c + 0.055) / 1.055) ** 2.4);
    const [r, g, b] = color.match(/[\\d.]+/g).map((c) => linear(c / 255));
    return 0.2126 * r + 0.7152 * g + 0.0722 * b + 0.05;
  };
  const behind = (element, part) => {
    const color = getComputedStyle(element, part).backgroundColor;
    return color !== "rgba(0, 0, 0, 0)" ? color : behind(part ? element : element.parentElement);
  };
  const texts = [...document.querySelectorAll("body *:not(script)")].map((element) => [element]);
  const gutters = [...document.querySelectorAll(".row, ins, del")].map((element) => [element, "::before"]);
  return Math.min(...[...texts, ...gutters].map(([element, part]) => {
    const ratio = light(getComputedStyle(element, part).color) / light(behind(element, part));
    return Math.max(ratio, 1 / ratio);
  }));
}"""


def numbered(count, changed=()):
    return "".join(f"line {n} is {'new' if n in changed else 'old'}\n" for n in range(1, count + 1))


def report_of(folder, files, *flags):
    for side in ("old", "new"):
        shutil.rmtree(folder / side, ignore_errors=True)
    sides = [
        build(folder / side, {name: texts[index].encode() for name, texts in files.items()})
        for index, side in enumerate(("old", "new"))
    ]
    result = run("-r", "-f", "html", "--embed-files", "-o", folder / "report.html", *flags, *sides)
    assert not result.stderr
    return folder / "report.html"


@pytest.fixture(scope="module")
def browser():
    with chromium() as started:
        yield started


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    hostile = f"# {HOSTILE}\n" + f"{HOSTILE}\n" * 9
    files = {
        "a/long.txt": (numbered(200), "first\n" + numbered(200, {100, 150})),
        "b/moved.py": (MOVED + numbered(30) + CODE, numbered(30) + CODE.replace("{}", "\x1b") + MOVED),
        "b/pairs.txt": (
            "top\n\nthe quick brown fox\nend\n",
            "top\n\nwholly unrelated\n\nthe quick red fox\nend\n",
        ),
        f"c/{'wide' * 40}.txt": ("short\n", "x" * 900 + "\n"),
        HOSTILE_NAME: (hostile, f"{hostile}{HOSTILE}!\n"),
    }
    return report_of(tmp_path_factory.mktemp("report"), files)


@pytest.fixture(scope="module")
def large_report(tmp_path_factory):
    files = {f"{number:02}.txt": ("", "word " * 60 + "\n" + numbered(60)) for number in range(30)}
    files["big.txt"] = numbered(40_000), numbered(40_000, {20_000})
    files["folded.txt"] = "", numbered(1600)
    files["last.txt"] = "", numbered(100)
    return report_of(tmp_path_factory.mktemp("large"), files, "--no-fold")


@pytest.fixture
def page(browser, report):
    with visit(browser, report, permissions=["clipboard-read"]) as opened:
        yield opened


def box(page, selector):
    return page.locator(selector).bounding_box()


def background(page):
    return page.evaluate("getComputedStyle(document.body).backgroundColor")


def numbers(page, file):
    return page.locator(f"{file} [data-n]").evaluate_all("rows => rows.map(row => Number(row.dataset.n))")


def copied(page, first, last):
    """Drags from the start of one cell to the end of another."""
    page.locator(last).evaluate("cell => cell.scrollIntoView({block: 'center'})")
    start, end = box(page, first), box(page, last)
    page.mouse.move(start["x"] + 23, start["y"] + 10)
    page.mouse.down()
    page.mouse.move(end["x"] + end["width"] - 20, end["y"] + 10, steps=3)
    page.mouse.up()
    page.keyboard.press("ControlOrMeta+c")
    return page.evaluate("navigator.clipboard.readText()")


def test_side_by_side_puts_a_pair_on_one_row(page):
    assert box(page, "#f3L3")["y"] < box(page, "#f3R3")["y"] < box(page, "#f3R5")["y"]
    page.get_by_role("button", name="Side by side").click()
    old, new = box(page, "#f3L3"), box(page, "#f3R5")
    assert (old["y"], old["x"] + old["width"]) == (new["y"], new["x"])
    expect(page.locator("#f3R1 code:visible")).to_have_text(["top", "top"])
    page.get_by_role("button", name="Unified").click()
    expect(page.locator("#f3R1 code:visible")).to_have_text(["top"])
    assert box(page, "#f3L3")["x"] == box(page, "#f3R5")["x"]


def test_the_theme_follows_the_system_until_it_is_chosen(page):
    light = background(page)
    page.emulate_media(color_scheme="dark")
    dark = background(page)
    page.get_by_role("button", name="Dark theme", pressed=True).click()
    assert background(page) == light != dark


def test_choices_outlast_a_reload(page):
    page.keyboard.type("ts")
    dark = background(page)
    reload(page)
    assert background(page) == dark
    expect(page.locator("#f3R1 code:visible")).to_have_count(2)


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_all_text_has_enough_contrast(page, scheme):
    page.emulate_media(color_scheme=scheme)
    assert page.evaluate(LOWEST_CONTRAST) >= 4.5


def test_the_filter_narrows_the_list_and_the_files(page):
    page.get_by_label("Filter files").fill("B/ .TXT")
    expect(page.locator("nav .name:visible")).to_have_text(["pairs.txt"])
    expect(page.locator("summary h2:visible")).to_have_text(["b/pairs.txt"])
    expect(page.locator("#matches")).to_have_text("1 of 5")
    page.get_by_label("Filter files").fill("(")
    expect(page.locator("summary h2:visible")).to_have_text([HOSTILE_NAME])
    page.get_by_label("Filter files").fill("nothing")
    expect(page.get_by_text("No file matches")).to_be_visible()


def test_context_expands_by_steps_and_all_at_once(page):
    bar = page.locator("#f1 .bar").nth(1)
    bar.get_by_title("Expand down").click()
    bar.get_by_title("Expand up").click()
    assert numbers(page, "#f1")[:45] == [*range(1, 25), *range(78, 99)]
    expect(bar).to_contain_text("53 unchanged lines")
    bar.get_by_title("Expand all").click()
    expect(bar).to_be_hidden()
    assert numbers(page, "#f1")[:104] == list(range(1, 105))
    expect(page.locator("#f1R50[data-o='49']")).to_have_text("line 49 is old")


def test_a_file_too_large_to_hold_expands_near_its_hunks(browser, large_report):
    with visit(browser, large_report, "#f31") as page:
        page.keyboard.press("e")
        assert numbers(page, "#f31") == list(range(19_977, 20_024))
        expect(page.locator("#f31R19977")).to_have_text("line 19977 is old")
        expect(page.locator("#f31 .bar").first).to_contain_text("19976 unchanged lines, left out for size")
        expect(page.locator("#f31 button:visible")).to_have_count(0)


def test_ignored_changes_keep_each_side_its_own_text(browser, tmp_path):
    files = {"f": ("a b\n" * 9 + "old\n", "ab\n" * 9 + "new\n")}
    with visit(browser, report_of(tmp_path, files, "-w")) as page:
        page.keyboard.type("se")
        expect(page.locator(".kept code:visible")).to_have_text(["ab", "a b"] * 9)


def test_a_click_on_a_number_gives_a_link_that_unfolds_its_line(page):
    page.keyboard.press("e")
    page.locator("#f1R60").click(position={"x": 10, "y": 10})
    assert page.url.endswith("#f1R60")
    reload(page)
    expect(page.locator("#f1R60")).to_be_in_viewport()
    expect(page.locator(".linked")).to_have_text("line 59 is old")


def test_a_link_opens_a_file_that_is_folded_and_filtered_out(page):
    page.locator("#f1 summary").click()
    page.get_by_label("Filter files").fill("pairs")
    page.goto(page.url + "#f1L190")
    expect(page.locator(".linked")).to_have_text("line 190 is old")
    expect(page.locator(".linked")).to_be_in_viewport()


def test_links_and_views_keep_their_place_in_a_large_report(browser, large_report):
    with visit(browser, large_report, "#f32R800") as page:
        expect(page.locator("#f32R800")).to_be_in_viewport()
        page.keyboard.press("s")
        expect(page.locator("#f32R800")).to_be_in_viewport()
        page.get_by_role("link", name="15.txt").click()
        expect(page.locator("#f16R1")).to_be_in_viewport()


def test_a_moved_block_links_to_its_other_end(page):
    page.get_by_role("link", name="moved to lines 34-35").click()
    expect(page.locator(".linked ins")).to_have_text("def wander(path):")
    page.get_by_role("link", name="moved from lines 1-2").click()
    expect(page.locator(".linked del")).to_have_text("def wander(path):")


def test_keys_step_through_files_and_changes(page):
    changes, headers = page.locator(".change"), page.locator("summary")
    stops = [*map(changes.nth, (0, 1, 2, 1)), *map(headers.nth, (1, 2, 1))]
    for key, stop in zip("nnnN]][", stops, strict=True):
        page.keyboard.press(key)
        expect(stop).to_be_focused()
        expect(stop).to_be_in_viewport()
    page.keyboard.type("xn")
    expect(page.locator("#f2 .lines")).to_be_hidden()
    expect(page.locator("#f3 .change")).to_be_focused()
    page.keyboard.press("l")
    expect(page).to_have_url(re.compile("#f3L3$"))


def test_keys_go_on_from_where_the_reader_scrolled(page):
    page.keyboard.type("]e")
    page.locator("#f1R125").evaluate("row => row.scrollIntoView()")
    assert box(page, "#f1 summary")["y"] == box(page, "#toolbar")["height"]
    page.keyboard.press("n")
    expect(page.locator(".change").nth(2)).to_be_focused()


def test_typing_in_the_filter_is_not_taken_for_keys(page):
    page.keyboard.type("fmoved\n")
    expect(page.get_by_label("Filter files")).to_have_value("moved")
    expect(page.locator("#f2 summary")).to_be_focused()
    expect(page.get_by_role("button", name="Unified", pressed=True)).to_be_visible()


def test_the_help_lists_the_keys_and_can_turn_them_off(page):
    page.keyboard.press("?")
    listed = [*page.locator("kbd:visible").all_inner_texts(), "{", "}"]  # This page has no commits.
    assert sorted(listed) == sorted(page.evaluate("Object.keys(KEYS)"))
    page.get_by_label("Use these keys").uncheck()
    page.keyboard.press("Escape")
    expect(page.get_by_role("dialog")).to_be_hidden()
    page.keyboard.press("s")
    expect(page.get_by_role("button", name="Unified", pressed=True)).to_be_visible()


def test_copied_code_has_no_numbers_or_signs(page):
    expected = "top\n\nthe quick brown fox\nwholly unrelated\n\nthe quick red fox\nend"
    assert copied(page, "#f3R1 code", "#f3R6 code") == expected


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        (".twin", "top\n\nthe quick brown fox\nend"),
        ("code:not(.twin)", "top\n\nwholly unrelated\n\nthe quick red fox\nend"),
    ],
)
def test_side_by_side_copies_one_column(page, cell, expected):
    page.keyboard.press("s")
    assert copied(page, f"#f3R1 {cell}", f"#f3R6 {cell}") == expected


def test_hostile_content_is_shown_as_text(page):
    expect(page.locator("#f5 h2")).to_have_text(HOSTILE_NAME)
    expect(page.locator("#f5 .bar b")).to_have_text(f"# {HOSTILE}")
    page.locator("#f5").get_by_title("Expand all").click()
    expect(page.locator("#f5 .row")).to_have_text([f"# {HOSTILE}", *[HOSTILE] * 9, f"{HOSTILE}!"])
    expect(page.locator("img")).to_have_count(0)


def test_the_policy_stops_a_script_that_is_not_the_reports_own(browser, report, tmp_path):
    altered = tmp_path / "altered.html"
    altered.write_bytes(report.read_bytes().replace(b"</body>", b"<script>document.title = 'ran'</script>"))
    with pytest.raises(AssertionError, match="Content Security Policy"), visit(browser, altered) as page:
        title = page.title()
    assert title.startswith("5 files changed")


def test_it_reads_without_javascript(browser, report, large_report):
    with visit(browser, report, java_script_enabled=False, color_scheme="dark") as page:
        expect(page.locator("button:visible, input:visible")).to_have_count(0)
        expect(page.locator("#f1R101")).to_have_text("line 100 is new")
        page.get_by_role("link", name="pairs.txt").click()
        expect(page.locator("#f3R5")).to_be_in_viewport()
        page.locator("#f3 summary").click()
        expect(page.locator("#f3R5")).to_be_hidden()
    with visit(browser, large_report, "#f32R800", java_script_enabled=False) as page:
        expect(page.locator("#f32R800")).to_be_in_viewport()


def test_a_phone_never_scrolls_sideways(browser, report):
    with visit(browser, report, viewport=PHONE, is_mobile=True) as page:
        for view in ("Side by side", "Unified"):
            page.get_by_role("button", name=view).click()
            assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]
            assert page.evaluate("[...document.querySelectorAll('.file')].every(f => f.scrollWidth < 360)")


def test_equal_folders_give_a_page_that_says_so(browser, tmp_path):
    with visit(browser, report_of(tmp_path, {"f": ("same\n", "same\n")})) as page:
        page.keyboard.type("jn]v/c")
        expect(page.get_by_role("heading")).to_have_text("No differences")


def test_a_fold_opens_with_a_click_a_key_or_a_link(browser, tmp_path):
    report = report_of(tmp_path, {"f": (numbered(60), numbered(60, [10, 30, 50]))}, "--fold")
    with visit(browser, report) as page:
        expect(page.locator("#f1R10")).to_be_visible()
        expect(page.locator("#f1R30")).to_be_hidden()
        page.get_by_text("lines 30-50").click()
        expect(page.locator("#f1R30")).to_be_visible()
        page.keyboard.press("o")
        expect(page.locator("#f1R30")).to_be_hidden()
        page.keyboard.press("o")
        expect(page.locator("#f1R50")).to_be_visible()
    with visit(browser, report, "#f1R50") as page:
        expect(page.locator("#f1R50")).to_be_in_viewport()


def test_j_and_k_move_by_line(page):
    page.keyboard.type("njj")
    expect(page.locator("#f1R2")).to_be_focused()
    page.keyboard.type("k")
    expect(page.locator("#f1R1")).to_be_focused()


def test_a_search_steps_through_its_matches_until_escape(page):
    page.locator("#f3 summary h2").click()
    page.keyboard.type("/quick\n")
    expect(page.locator("#found")).to_have_text("2 lines")
    for key, row in ("n", "#f3R5"), ("n", "#f3L3"), ("N", "#f3R5"):
        page.keyboard.press(key)
        expect(page.locator(row)).to_be_focused()
    page.keyboard.press("Escape")
    page.keyboard.press("n")
    expect(page.locator("#f4 .change")).to_be_focused()


def test_a_mark_survives_a_reload_and_a_rebase_and_lapses_with_its_change(browser, tmp_path):
    files = {name: (numbered(9), numbered(9, {5})) for name in "abc"}
    with visit(browser, report_of(tmp_path, files, "--no-fold")) as page:
        page.keyboard.press("v")
        page.locator("#f2").get_by_label("Viewed").check()
        reload(page)
        expect(page.locator("#progress")).to_have_text("2/3 viewed")
        expect(page.locator(".lines:visible")).to_have_count(1)
        files |= {"a": tuple(f"top\n{text}" for text in files["a"]), "b": (numbered(9), numbered(9, {6}))}
        report_of(tmp_path, files, "--no-fold", "-w")
        reload(page)
        expect(page.locator("nav .is-viewed .name")).to_have_text(["a"])
        page.keyboard.press("v")
        reload(page)
        expect(page.locator("#progress")).to_have_text("0/3 viewed")


def test_two_tabs_keep_each_others_marks(page):
    other = page.context.new_page()
    other.goto(page.url)
    await_start(other)
    page.keyboard.type("v")
    other.keyboard.type("]]v")
    reload(page)
    expect(page.locator("#progress")).to_have_text("2/5 viewed")


def test_a_review_works_in_a_frame_that_is_refused_storage(browser, report):
    with browser.new_context() as context:
        page = context.new_page()
        page.set_content('<iframe sandbox="allow-scripts" width="1200" height="600"></iframe>')
        page.locator("iframe").evaluate("(frame, html) => frame.srcdoc = html", report.read_text("utf-8"))
        frame = page.frame_locator("iframe")
        frame.locator("html.started").wait_for(state="attached")
        frame.get_by_role("link", name="pairs.txt").click()
        page.keyboard.type("cwhy?\nv")
        expect(frame.locator("#progress")).to_have_text("1/5 viewed, not saved")
        frame.get_by_role("button", name="Copy 1 comment").click()
        expect(frame.get_by_label("as Markdown").last).to_have_value(re.compile("b/pairs.txt:3[^?]*why"))


def test_comments_are_copied_as_the_terminal_prints_them(browser, tmp_path):
    name, old, new = "`a`.md", "top\nold\nend\n", "top\n````\n1\xa0<b>\nend\n"
    with visit(browser, report_of(tmp_path, {name: (old, new)}), permissions=["clipboard-read"]) as page:
        page.keyboard.type("nc``` vanishes\n")
        copied(page, "#f1R2 ins", "#f1R3 ins")
        page.keyboard.type("c")
        page.keyboard.insert_text(remark := "<img src=x>\n```html\n<p>\n```")
        page.keyboard.type("\nc\n")
        old, new = f"first\n{old}", f"first\n{new}"
        report_of(tmp_path, {name: (old, new)})
        reload(page)
        page.get_by_role("button", name="Copy 2 comments").click()
        diff = compare(Source(name, old.encode()), Source(name, new.encode()), DiffOptions(), FOR_DISPLAY)
        made = [("old", 3, 3, "``` vanishes"), ("new", 3, 4, remark)]
        pasted = page.evaluate("navigator.clipboard.readText()")
        assert pasted == as_markdown(new_comment("", diff, *each) for each in made)


def test_back_returns_to_where_a_move_was_followed(browser, tmp_path):
    files = {
        "a": (numbered(99), numbered(99, range(99))),
        "b.py": (MOVED + numbered(99), numbered(99) + MOVED),
    }
    with visit(browser, report_of(tmp_path, files, "--no-fold", "-U99"), "#f1R5") as page:
        link = page.get_by_role("link", name="moved to")
        link.scroll_into_view_if_needed()
        before = link.bounding_box()["y"]
        link.click()
        expect(link).not_to_be_in_viewport()
        page.go_back()
        expect(link).to_be_in_viewport()
        assert link.bounding_box()["y"] == pytest.approx(before, abs=1)
        page.go_forward()
        expect(page.locator("#f2R100")).to_be_in_viewport()


def test_a_reload_keeps_the_place_though_the_address_has_a_link(browser, large_report):
    with visit(browser, large_report, "#f2R5") as page:
        page.keyboard.type("]]]")
        page.wait_for_function("() => history.state?.id?.startsWith('f5')")
        reload(page)
        expect(page.locator("#f5R3")).to_be_in_viewport()


def test_only_one_line_is_lit(browser, report):
    with visit(browser, report, "#f3R3") as page:
        page.locator("#f3R5").click(position={"x": 10, "y": 10})
        lit = "rows => rows.filter(row => getComputedStyle(row).outlineStyle !== 'none').map(row => row.id)"
        assert page.locator(".row").evaluate_all(lit) == ["f3R5"]


def test_the_list_is_in_the_order_of_the_page(browser, tmp_path):
    files = {name: ("", name) for name in ("a", "b/c", "b/d/e", "b/f", "g")}
    with visit(browser, report_of(tmp_path, files)) as page:
        expect(page.locator("nav .name")).to_have_text(list("acefg"))
        expect(page.locator(".file h2")).to_have_text(list(files))


def test_a_log_is_read_commit_by_commit(browser, tmp_path):
    hunk = "--- a/f\n+++ b/f\n@@ -1 +1 @@\n-old\n+new\n"
    log = "\n".join(
        f"commit {digit * 40}\nAuthor: A <a@example.com>\n\n    Step {digit}\n\ndiff --git a/f b/f\n{hunk}"
        for digit in "123"
    )
    (tmp_path / "log").write_text(log)
    run("--from-diff", tmp_path / "log", "-f", "html", "-o", tmp_path / "report.html")
    with visit(browser, tmp_path / "report.html") as page:
        expect(page.locator("nav a")).to_contain_text(["Step 1", "f", "Step 2", "f", "Step 3", "f"])
        page.keyboard.type("}}}{")
        expect(page.locator(".quoted:focus")).to_contain_text("Step 2")
        page.get_by_role("link", name="Step 3").click()
        expect(page.locator(".quoted:focus")).to_contain_text("Step 3")


def test_a_gap_opens_though_its_layout_changed(browser, tmp_path):
    kept = "".join(f"x{n} = {n}\n" for n in range(9))
    files = {"f.py": (f"f(1, 2)\n{kept}y = 1\n", f"f(\n    1,\n    2,\n)\n{kept}y = 2\n")}
    with visit(browser, report_of(tmp_path, files, "--ignore-layout")) as page:
        page.get_by_title("Expand all").click()
        assert numbers(page, "#f1") == list(range(1, 15))
        expect(page.locator("#f1R2")).to_have_text("1,")


def test_a_copied_line_has_its_own_characters_but_no_escape(browser, tmp_path):
    new = "a\xa0b\nc\u200bd\n<U+00A0>\x1b\nkept\xa0too"
    report = report_of(tmp_path, {"f": ("kept\xa0too\n", f"{new}\n")})
    with visit(browser, report, permissions=["clipboard-read"]) as page:
        assert copied(page, "#f1R1 ins", "#f1R4 code") == new.replace("\x1b", "␛")
        expect(page.locator("#f1R1")).to_have_text("a<U+00A0>b")


def test_many_folded_files_take_one_list(browser, tmp_path):
    files = {f"{n}.py": (f"x{n} = old_name({n})\n", f"x{n} = new_name({n})\n") for n in range(9)}
    with visit(browser, report_of(tmp_path, files | {"z": ("a\n", "b\n")}, "--fold")) as page:
        expect(page.locator(".file h2:visible")).to_have_text(["0.py", "z"])
        expect(page.locator("main .folded-files > summary")).to_contain_text("1.py, 2.py")
        page.keyboard.type("]]]o")
        expect(page.locator(".file h2:visible")).to_have_count(10)
        page.keyboard.type("o/x7\n")
        expect(page.locator("#f8L1")).to_be_in_viewport()
