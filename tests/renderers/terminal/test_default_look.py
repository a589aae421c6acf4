"""What a colour terminal shows with no flags, and how each part is switched off."""

import os
import re
from pathlib import Path
from urllib.parse import unquote_to_bytes

import pytest
from support.command import run
from support.terminal import on_terminal

from ses_diff.renderers.terminal.palette import Palette
from ses_diff.renderers.view import TRUE_COLOR, Background, View

OLD = "def first():\n    return 1\n" + "# filler\n" * 10 + "def second():\n    return 2\n"
NAMES = "a.py", "b.py"
LINK = re.compile(rb"\x1b\]8;;([^\x1b]+)\x1b\\")
KITTY = {"TERM": "xterm-256color", "KITTY_WINDOW_ID": "1", "STY": None, "INSIDE_EMACS": None}


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("a.py").write_text(OLD)
    Path("b.py").write_text(OLD.replace("1", "10").replace("2", "20"))


def cell_of(session, text):
    row = next(row for row, line in enumerate(session.lines) if text in line)
    return session.screen.buffer[row][session.lines[row].index(text)]


def test_no_flags_give_titles_numbers_tints_and_syntax_colours():
    session = on_terminal("-U1", *NAMES, columns=30)
    assert session.lines == [
        "a.py → b.py  +2 -2",
        "━" * 30,
        "  1  def first():",
        "  2-     return 1",
        "  2+     return 10",
        "  3  # filler",
        "",
        "─" * 25 + " b.py",
        " 13  def second():",
        " 14-     return 2",
        " 14+     return 20",
    ]
    keyword, sign = cell_of(session, "return 10"), cell_of(session, "+     return 10")
    assert keyword.bg == sign.bg != "default" and keyword.fg == session.screen.buffer[2][5].fg != "default"


def test_a_heading_and_a_changed_word_keep_their_syntax_colours():
    Path("a.py").write_text(OLD + "    call(first, second, third, x)\n")
    Path("b.py").write_text(OLD + "    call(first, second, third, 'text' or 7)\n")
    session = on_terminal("-U0", *NAMES, env={"COLORTERM": "truecolor"})
    assert cell_of(session, "def").fg != cell_of(session, "second():").fg != cell_of(session, "():").fg
    words = [cell_of(session, text) for text in ("'text'", "or 7", "7)")]
    assert len({word.fg for word in words}) == 3
    assert words[0].bg == words[1].bg == words[2].bg != cell_of(session, "call").bg


def test_a_wide_terminal_gets_both_numbers():
    lines = on_terminal(*NAMES, columns=120).lines
    assert lines[2:5] == ["  1   1   def first():", "  2     -     return 1", "      2 +     return 10"]


def test_without_numbers_a_hunk_names_its_line():
    assert "─── line 11 def second(): ─── b.py" in on_terminal("--no-line-numbers", *NAMES, columns=34).lines


@pytest.mark.parametrize("by_config", [False, True])
def test_with_every_part_off_a_terminal_shows_what_a_pipe_gets(by_config):
    Path("b.py").write_text("long " * 50 + "end\n" + OLD)
    parts = "syntax", "titles", "line-numbers", "wrap", "hyperlinks"
    flags = [] if by_config else ["--theme=plain", *(f"--no-{part}" for part in parts)]
    piped = run("--color=always", *NAMES, env=KITTY | {"STY": "", "INSIDE_EMACS": "", "COLORTERM": ""}).stdout
    if by_config:
        config = Path(os.environ["XDG_CONFIG_HOME"], "ses-diff/config.toml")
        config.parent.mkdir(parents=True)
        config.write_text('theme = "plain"\n' + "".join(f"{part} = false\n" for part in parts))
    assert on_terminal(*flags, *NAMES, env=KITTY, background=None).raw.replace(b"\r\n", b"\n") == piped
    assert re.sub(rb"\x1b\[[0-9;]*m", b"", piped) == run(*NAMES).stdout


def test_a_long_line_wraps_beside_the_gutter_and_keeps_its_indentation():
    Path("b.py").write_text(OLD + "    call(first_argument, second.attribute_of_it.other)\n")
    assert on_terminal(*NAMES, columns=38).lines[-3:] == [
        " 15+     call(first_argument,",
        "   ↪       second.attribute_of_it.",
        "   ↪       other)",
    ]


def test_a_title_tells_what_became_of_the_file():
    for path, text in {"x/gone": "1\n", "x/was": OLD, "y/now": OLD, "y/fresh": "2\n3\n"}.items():
        Path(path).parent.mkdir(exist_ok=True)
        Path(path).write_text(text)
    Path("y/now").chmod(0o755)
    assert set(on_terminal("-rM", "x", "y").lines) >= {
        "fresh  New file  +2",
        "gone  Deleted file  -1",
        "was → now  Mode: 100644 → 100755  Renamed",
    }


def test_a_report_is_the_same_on_a_terminal():
    on_terminal("--report=inline=seen", *NAMES)
    run("--report=inline=piped", *NAMES)
    assert Path("seen").read_text() == Path("piped").read_text()


def test_a_link_leads_to_the_file_whatever_its_name():
    name = "é %;\x1b\\\x07\n.py"
    Path("b.py").rename(name)
    raw = on_terminal("a.py", name, env=KITTY).raw
    assert unquote_to_bytes(LINK.findall(raw)[1]) == os.fsencode(
        f"file://{os.uname().nodename}{Path.cwd()}/{name}"
    )
    assert not re.search(rb"[\x1b\x07]", re.sub(rb"\x1b\[[0-9;]*m|\x1b\]8;;[!-~]*\x1b\\", b"", raw))


@pytest.mark.parametrize("command", ["git ses-diff", "git diff | ses-diff --from-diff"])
def test_in_a_repository_a_link_counts_from_the_root(command):
    script = f"git init -q && git add . && echo x >>a.py && mkdir sub && cd sub && {command}"
    (link,) = LINK.findall(on_terminal("-c", script, program="sh", env=KITTY).raw)
    assert link.endswith(f"{Path.cwd()}/a.py".encode())


@pytest.mark.parametrize(
    ("pager", "version", "linked"), [("less", 581, True), ("less", 551, False), ("more", 600, False)]
)
def test_links_need_a_pager_that_passes_them(pager, version, linked):
    Path(pager).write_text(f"#!/bin/sh\necho less {version}\n")
    Path(pager).chmod(0o755)
    assert bool(LINK.search(on_terminal(*NAMES, env=KITTY | {"PAGER": f"./{pager}"}).raw)) == linked


def contrast(first, second):
    """As WCAG 2 defines it."""

    def luminance(color):
        linear = [c / 3294.6 if c <= 10 else ((c / 255 + 0.055) / 1.055) ** 2.4 for c in color]
        return 0.2126 * linear[0] + 0.7152 * linear[1] + 0.0722 * linear[2] + 0.05

    return max(luminance(first) / luminance(second), luminance(second) / luminance(first))


@pytest.mark.parametrize("theme", ["default", "colorblind"])
@pytest.mark.parametrize("background", ["000000", "282c34", "002b36", "ffffff", "fdf6e3"])
def test_text_on_a_tint_is_legible(theme, background):
    known = Background(background[0] == "f", tuple(bytes.fromhex(background)))
    palette = Palette(View(colors=TRUE_COLOR, theme=theme, background=known))
    lines = "removed", "added", "removed whole", "added whole", "moved away", "moved here"
    lines += "removed word", "added word"
    kinds = "", "keyword", "string", "number", "comment", "function", "type", "operator", "variable"
    styles = {(kind, role): palette.syntax(kind, role) for kind in kinds for role in lines}
    styles |= {role: palette[role] for role in ("removed sign", "added sign")}
    for name, style in styles.items():
        text, tint = ([*map(int, rgb)] for rgb in re.findall(r"[34]8;2;(\d+);(\d+);(\d+)", style))
        assert contrast(text, tint) >= 4, name


def test_a_hunk_deep_in_a_long_file_knows_the_string_that_it_starts_in():
    old = "value = call(1)\n" * 5000 + '"""\n' + "text\n" * 60 + 'if gone\n"""\nif kept: pass\n'
    Path("a.py").write_text(old)
    Path("b.py").write_text(old.replace("if gone", "if come"))
    session = on_terminal(*NAMES)
    assert len({cell_of(session, text).fg for text in ("text", "if gone", "if come")}) == 1
    assert cell_of(session, "if kept").fg not in ("default", cell_of(session, "text").fg)
