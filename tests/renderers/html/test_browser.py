"""The page as a reader meets it, in Chromium."""

import re

import pytest
from playwright.sync_api import expect
from support.browser import PHONE, chromium, visit
from support.command import run
from support.trees import build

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
    page.keyboard.type("tv")
    dark = background(page)
    page.reload()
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
    expect(page.get_by_role("status")).to_have_text("1 of 5")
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
        page.keyboard.type("ve")
        expect(page.locator(".kept code:visible")).to_have_text(["ab", "a b"] * 9)


def test_a_click_on_a_number_gives_a_link_that_unfolds_its_line(page):
    page.keyboard.press("e")
    page.locator("#f1R60").click(position={"x": 10, "y": 10})
    assert page.url.endswith("#f1R60")
    page.reload()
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
        page.keyboard.press("v")
        expect(page.locator("#f32R800")).to_be_in_viewport()
        page.get_by_role("link", name="15.txt").click()
        expect(page.locator("#f16R1")).to_be_in_viewport()


def test_a_moved_block_links_to_its_other_end(page):
    page.get_by_role("link", name="moved to lines 34-35").click()
    expect(page.locator(".linked ins")).to_have_text("def wander(path):")
    page.get_by_role("link", name="moved from lines 1-2").click()
    expect(page.locator(".linked del")).to_have_text("def wander(path):")


def test_keys_step_through_files_and_hunks(page):
    hunks, headers = page.locator(".hunk"), page.locator("summary")
    stops = [hunks.nth(0), hunks.nth(1), hunks.nth(2), hunks.nth(1), *map(headers.nth, (1, 2, 1))]
    for key, stop in zip("jjjknnp", stops, strict=True):
        page.keyboard.press(key)
        expect(stop).to_be_focused()
        expect(stop).to_be_in_viewport()
    page.keyboard.type("xj")
    expect(page.locator("#f2 .lines")).to_be_hidden()
    expect(page.locator("#f3 .hunk")).to_be_focused()
    page.keyboard.press("l")
    expect(page).to_have_url(re.compile("#f3L3$"))


def test_keys_go_on_from_where_the_reader_scrolled(page):
    page.keyboard.type("ne")
    page.locator("#f1R125").evaluate("row => row.scrollIntoView()")
    assert box(page, "#f1 summary")["y"] == box(page, "#toolbar")["height"]
    page.keyboard.press("j")
    expect(page.locator(".hunk").nth(2)).to_be_focused()


def test_typing_in_the_filter_is_not_taken_for_keys(page):
    page.keyboard.type("/moved\n")
    expect(page.get_by_label("Filter files")).to_have_value("moved")
    expect(page.locator("#f2 summary")).to_be_focused()
    expect(page.get_by_role("button", name="Unified", pressed=True)).to_be_visible()


def test_the_help_lists_the_keys_and_can_turn_them_off(page):
    page.keyboard.press("?")
    assert sorted(page.locator("kbd:visible").all_inner_texts()) == sorted(page.evaluate("Object.keys(KEYS)"))
    page.get_by_label("Use these keys").uncheck()
    page.keyboard.press("Escape")
    expect(page.get_by_role("dialog")).to_be_hidden()
    page.keyboard.press("v")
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
    page.keyboard.press("v")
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
        page.keyboard.type("jnv/")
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
