"""A notebook's outputs in the HTML report."""

from base64 import b64encode
from random import Random

import html5lib
import pytest
from support.browser import chromium, visit
from support.command import run
from support.notebooks import cell, display, notebook, png, saved

from ses_diff.renderers.html.body import IMAGES_SIZE

SCRIPT = "document.title = 'ran'; alert(1)"
SVG = (
    f'<svg xmlns="http://www.w3.org/2000/svg" width="50" height="20" onload="{SCRIPT}">'
    f'<script>{SCRIPT}</script><image href="beside.png"/></svg>'
)
ACTIVE = [
    display("image/svg+xml", SVG),
    display("text/html", f'<script>{SCRIPT}</script><img src="beside.png" onerror="{SCRIPT}">'),
    display("application/javascript", SCRIPT),
    display("image/png", f'" onerror="{SCRIPT}'),
    display(f'image/png" onerror="{SCRIPT}', png("green")),
]


def report(folder, old_outputs, new_outputs):
    paths = saved(folder, notebook(cell("plot()", *old_outputs)), notebook(cell("plot()", *new_outputs)))
    assert not run("-g", "data", "-f", "html", "-o", folder / "report.html", *paths).stderr
    return folder / "report.html"


def elements(path):
    return list(html5lib.parse(path.read_text(), namespaceHTMLElements=False).iter())


def test_outputs_add_only_images_with_their_own_data(tmp_path):
    found = elements(report(tmp_path, [], ACTIVE))
    assert len([each for each in found if each.tag == "script"]) == 1
    assert not [name for each in found for name in each.attrib if name.startswith("on")]
    assert {each.get("src")[:11] for each in found if each.tag == "img"} == {"data:image/"}


def test_an_image_past_the_size_limit_is_left_out_and_the_rest_stays(tmp_path):
    huge = b64encode(Random(1).randbytes(IMAGES_SIZE)).decode()
    path = report(tmp_path, [display("image/png", png("red"))], [display("image/png", huge), ACTIVE[2]])
    assert path.stat().st_size < IMAGES_SIZE // 10
    assert png("red") in path.read_text() and "Left out for size" in path.read_text()
    assert "application/javascript" in path.read_text()


@pytest.mark.long
@pytest.mark.parametrize("bypass_csp", [False, True])
def test_images_stand_side_by_side_and_no_output_runs(tmp_path, bypass_csp):
    path = report(
        tmp_path, [display("image/png", png("red"))], [display("image/png", png("blue")), *ACTIVE[:3]]
    )
    with chromium() as browser, visit(browser, path, bypass_csp=bypass_csp) as page:
        images = page.locator("img")
        assert images.evaluate_all("all => all.map(image => image.naturalWidth)") == [40, 40, 50]
        old, new = (images.nth(index).bounding_box() for index in (0, 1))
        assert old["y"] == new["y"] and old["x"] + old["width"] < new["x"]
        assert page.title() != "ran" and f"<script>{SCRIPT}" in page.inner_text("main")
