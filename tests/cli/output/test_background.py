"""Asking a real pseudo-terminal for its background, whether it answers at once, late or never."""

from pathlib import Path

import pytest
from support.terminal import ANSWERS, QUESTION, on_terminal

COMMAND = "ses-diff --no-pager a b"
# Shows what the shell would read next.
THEN_READ = '; echo ready; read -r rest; echo "read <$rest>"'


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in "COLORFGBG", "STY", "SSH_CONNECTION":
        monkeypatch.delenv(name, raising=False)
    Path("a").write_text("kept\n")
    Path("b").write_text("kept\nfresh\n")


def shell(script, env=None, **settings):
    return on_terminal("-c", script, program="sh", env={"COLORTERM": "truecolor", **(env or {})}, **settings)


def tint(session):
    row = next(row for row, line in enumerate(session.lines) if "fresh" in line)
    return bytes.fromhex(session.screen.buffer[row][session.lines[row].index("fresh")].bg)


def shade(session):
    return "light" if min(tint(session)) > 180 else "dark" if max(tint(session)) < 110 else "neither"


@pytest.mark.parametrize(
    ("answer", "variable", "expected"),
    [
        ("dark", "0;15", "dark"),
        ("light", "15;0", "light"),
        ("untold", "0;default;15", "light"),
        ("untold", "nonsense", "dark"),
        (None, "0;15", "light"),
    ],
)
def test_the_answer_beats_the_variable_and_leaves_nothing_behind(answer, variable, expected):
    session = shell(COMMAND + THEN_READ, {"COLORFGBG": variable}, background=answer, keys=[(b"ready", b"\n")])
    assert shade(session) == expected and session.modes_restored
    assert session.lines[0] == "a → b  +1" and session.lines[-1] == "read <>"


def test_tints_are_mixed_over_the_terminals_own_colour():
    grey = shell(COMMAND, background=None, keys=[(QUESTION, b"\x1b]11;rgb:38/38/38\x07\x1b[?6c")])
    assert all(lighter > darker for lighter, darker in zip(tint(grey), tint(shell(COMMAND)), strict=True))


def test_an_answer_that_comes_late_and_in_pieces_is_read_whole():
    answer = ANSWERS["light"]
    keys = [(QUESTION, [0.1, answer[:30], 0.5, answer[30:]]), (b"ready", b"\n")]
    session = shell(COMMAND + THEN_READ, {"SSH_CONNECTION": "yes"}, background=None, keys=keys)
    assert shade(session) == "light" and session.lines[0] == "a → b  +1" and session.lines[-1] == "read <>"


def test_keys_typed_ahead_reach_the_shell():
    keys = [(b"type", b"go\nhalf a li"), (b"ready", b"ne\n")]
    reads_all = "; echo ready; head -n 1 >rest"
    session = shell(f"echo type; read -r _; {COMMAND}{reads_all}", background=None, keys=keys)
    assert Path("rest").read_text() == "half a line\n" and QUESTION not in session.raw


def test_keys_typed_after_the_answer_reach_the_shell():
    keys = [(QUESTION, ANSWERS["light"] + b"ls"), (b"ready", b"\n")]
    session = shell(f"{COMMAND}; echo ready; head -n 1 >rest", background=None, keys=keys)
    assert shade(session) == "light" and Path("rest").read_text() == "ls\n"


def test_ctrl_c_during_the_wait_restores_the_modes():
    environment = {"SSH_CONNECTION": "yes"}
    session = on_terminal("a", "b", env=environment, background=None, keys=[(QUESTION, b"\x03")])
    assert session.modes_restored and b"fresh" not in session.raw and b"Traceback" not in session.raw


@pytest.mark.parametrize(
    "script",
    [
        f"set -m; {COMMAND} & wait",
        f"{COMMAND} --color always --syntax | cat",
        f"GIT_PAGER_IN_USE=true {COMMAND} | cat",
        f"{COMMAND} --theme dark",
        f"{COMMAND} -f json",
        f"TERM=screen-256color TMUX= STY=1 {COMMAND}",
        f"flock $(tty) {COMMAND}",
        f"stty rows 0 cols 0; {COMMAND}",
    ],
)
def test_where_an_answer_could_go_astray_or_is_not_needed_nothing_is_asked(script):
    session = shell(script, background=None)
    assert b"fresh" in session.raw and b"\x1b]1" not in session.raw


def test_as_gits_pager_it_asks_before_less_starts():
    script = "git -c core.pager='ses-diff --filter' -p diff --no-index a b"
    assert shade(shell(script, background="light")) == "light"


@pytest.mark.parametrize("command", [COMMAND, "PAGER='cat; sleep 0.1' ses-diff a long"])
def test_an_answer_that_comes_after_the_time_out_reaches_neither_pager_nor_shell(command):
    Path("long").write_text("fresh\n" * 50)
    keys = [(QUESTION, [1, ANSWERS["light"]]), (b"ready", b"\n")]
    session = shell(command + THEN_READ, background=None, keys=keys)
    assert session.lines[-1] == "read <>" and b"rgb:" not in session.raw and session.modes_restored


@pytest.mark.parametrize(
    "reader", ["ses-diff --no-pager a -", "ses-diff --no-pager --from-diff", "ses-diff --no-pager --filter"]
)
def test_a_password_prompt_gets_only_what_is_typed(reader):
    # The pause gives ses-diff the time to start before the prompt turns echo off.
    prompt = "sleep 1; stty -echo; echo password >&2; read -r word; stty echo; echo $word >word; diff -u a b"
    keys = [(b"password", b"secret\n"), (QUESTION, ANSWERS["light"])]
    session = shell(f"({prompt}) | {reader}", background=None, keys=keys)
    assert Path("word").read_text() == "secret\n" and session.modes_restored
    assert session.raw.index(b"password") < session.raw.index(QUESTION) and shade(session) == "light"


def test_nothing_is_asked_while_echo_is_off():
    session = shell(f"stty -echo; {COMMAND}; stty echo", background=None)
    assert b"fresh" in session.raw and QUESTION not in session.raw
