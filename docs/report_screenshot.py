"""Photograph the HTML report that a command writes to its standard output.

The picture in reports.md shows a commit of this repository:

    python docs/report_screenshot.py docs/report.png "git ses-diff -f html HEAD~ HEAD"
"""

import argparse
import shutil
import subprocess

from playwright.sync_api import sync_playwright


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("picture")
    parser.add_argument("command")
    parser.add_argument("--size", type=int, nargs=2, default=(1280, 720), metavar=("WIDTH", "HEIGHT"))
    parser.add_argument("--scheme", choices=("light", "dark"), default="light")
    parser.add_argument("--keys", default="", help="to press first, such as v for side by side")
    arguments = parser.parse_args()
    report = subprocess.run(arguments.command, shell=True, stdout=subprocess.PIPE).stdout.decode()
    width, height = arguments.size
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": width, "height": height}, color_scheme=arguments.scheme)
        page.set_content(report)
        page.keyboard.type(arguments.keys)
        page.screenshot(path=arguments.picture)


if __name__ == "__main__":
    main()
