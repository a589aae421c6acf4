"""The work here lasts until a key is pressed, so nothing depends on the machine's speed."""

import subprocess
import sys

import pytest
from support.terminal import on_terminal

SLOW = """
import sys
from ses_diff.cli.output.writing import write

def chunks():
    yield "first\\n"
    {wait}
    yield "second\\n"

try:
    write(chunks(), {path!r})
except KeyboardInterrupt:
    sys.exit(130)
"""
QUIET_KEY = b"\x04"  # End of input, which the terminal does not echo.


def work(path=None, wait="sys.stdin.read()", keys=QUIET_KEY, cue=b"Comparing", **settings):
    code = SLOW.format(path=path, wait=wait)
    return on_terminal("-c", code, program=sys.executable, keys=[(cue, keys)], **settings)


def test_the_spinner_is_gone_before_the_output():
    session = work()
    assert session.raw.rindex(b"Comparing") < session.raw.index(b"first")
    assert session.lines == ["first", "second"]
    assert not session.screen.cursor.hidden


def test_the_first_screen_does_not_wait_for_more_output():
    wait = 'yield from ["x" * 50 + "\\n"] * 100; sys.stdin.read()'
    assert work(wait=wait, cue=b"first").status == 0


def test_the_spinner_stays_until_the_pager_has_a_screenful():
    code = SLOW.format(path=None, wait='yield "\\x1b[0m" * 1000; sys.stdin.read()')
    code = "from ses_diff.cli.output.pager import Paging" + code.replace("None)", "None, Paging(True))")
    session = on_terminal("-c", code, program=sys.executable, keys=[(b"Comparing", QUIET_KEY)])
    assert session.lines == ["first", "second"]


def test_a_pipe_gets_only_the_output():
    session = work(pipe_stdout=True)
    assert (session.stdout, session.lines) == (b"first\nsecond\n", [])


def test_the_spinner_shows_while_a_file_is_written(tmp_path):
    session = work(path="out", cwd=tmp_path)
    assert b"Comparing" in session.raw and session.lines == []
    assert (tmp_path / "out").read_text() == "first\nsecond\n"


def test_an_interrupt_erases_the_spinner():
    session = work(keys=b"\x03")
    assert (session.status, session.lines, session.screen.cursor.hidden) == (130, [], False)


def test_the_spinner_carries_on_after_a_fork():
    ahead = "import os; from ses_diff.parallel import run_ahead; os.sched_getaffinity = lambda _: range(2)"
    wait = f"{ahead}; assert len(set(run_ahead(os.getpid() for _ in range(99)))) == 2; sys.stdin.read()"
    session = work(wait=wait)
    assert (session.status, session.lines) == (0, ["first", "second"])


def test_an_empty_chunk_flushes_and_ends_the_spinner():
    wait = "yield b''; sys.stdin.read(); import threading; assert threading.active_count() == 1"
    session = work(wait=wait, cue=b"first")
    assert (session.status, session.raw) == (0, b"first\r\nsecond\r\n")


@pytest.mark.parametrize("env", [{"TERM": "dumb"}, {"GIT_PAGER_IN_USE": "true"}])
def test_no_spinner_is_started_where_it_cannot_be_erased(env):
    assert work(wait="import threading; assert threading.active_count() == 1", keys=b"", env=env).status == 0


def test_nothing_is_started_or_loaded_off_a_terminal():
    wait = "import threading; assert threading.active_count() == 1 and 'rich' not in sys.modules"
    done = subprocess.run([sys.executable, "-c", SLOW.format(path=None, wait=wait)], capture_output=True)
    assert (done.stdout, done.stderr) == (b"first\nsecond\n", b"")
