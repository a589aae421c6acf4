import re

import pytest
from support.command import run

import ses_diff

OLD = "x = 'é' + 1\n" + "pass\n" * 20 + "y = '''a\nb''' if é else 2\n"
NEW = OLD.replace("x", "z").replace("2", "3")


def colored(html, css_class):
    return set(re.findall(rf'class="?{css_class}"?>([^<]*)<', html))


def test_colours_fall_on_the_right_characters():
    html = ses_diff.diff(OLD, NEW, language="py").render("html").replace("&#39;", "'").replace("&#x27;", "'")
    assert colored(html, "s") == {"'é'", "'''a", "b'''"}
    assert colored(html, "k") == {"pass", "if", "else"}


def test_the_library_refuses_an_unknown_language():
    with pytest.raises(ses_diff.DiffError, match="unknown language 'nonesuch'"):
        ses_diff.diff("a", "b", language="nonesuch")


@pytest.mark.parametrize("filler", [0, 60_000], ids=["whole", "too large to parse whole"])
def test_the_language_option_colours_a_file_without_an_ending(tmp_path, filler):
    for name, text in ("old", OLD), ("new", NEW):
        (tmp_path / name).write_text("# A line of filling.\n" * filler + text, "utf-8")
    arguments = ["--color=always", "--syntax", tmp_path / "old", tmp_path / "new"]
    assert b"mpass\x1b" not in run(*arguments).stdout
    assert b"mpass\x1b" in run(*arguments, "--language=python").stdout
