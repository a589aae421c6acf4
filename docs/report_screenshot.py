"""Photograph the HTML report that a command writes to its standard output.

The picture in reports.md is made in fixtures/examples:

    python ../../docs/report_screenshot.py ../../docs/report.png "ses-diff -f html shop-1 shop-2"
"""

import argparse
import shutil
import subprocess
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("picture")
    parser.add_argument("command")
    parser.add_argument("--size", type=int, nargs=2, default=(1280, 720), metavar=("WIDTH", "HEIGHT"))
    parser.add_argument("--scheme", choices=("light", "dark"), default="light")
    parser.add_argument("--keys", default="", help="to press first, such as s for side by side")
    arguments = parser.parse_args()
    report = subprocess.run(arguments.command, shell=True, stdout=subprocess.PIPE).stdout
    width, height = arguments.size
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "report.html")  # A page with no address gets no storage, and says so.
        file.write_bytes(report)
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": width, "height": height}, color_scheme=arguments.scheme)
        page.goto(file.as_uri())
        page.keyboard.type(arguments.keys)
        page.screenshot(path=arguments.picture)


if __name__ == "__main__":
    main()
