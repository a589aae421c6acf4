"""Ctrl-C, SIGTERM and SIGHUP end a command in silence wherever they fall, and leave nothing half done."""

import os
import random
import select
import signal
import subprocess
import sys
from itertools import count
from pathlib import Path

import pytest
from support.repository import Repository
from support.shell import bash
from support.trees import build, snapshot

PATIENCE = 30
# Runs a command after some set-up, which may call stop() or stop_in(), whatever signals pytest ignores.
_STOPPED = """
import os, signal, sys, threading
from ses_diff.cli import main
signal.signal(signal.SIGINT, signal.default_int_handler)
signal.signal(signal.SIGHUP, signal.SIG_DFL)

def stop():
    os.kill(os.getpid(), {number})

def stop_in(name):
    "A moment after the named function has begun."
    def watch(frame, event, _):
        if event == "call" and frame.f_code.co_name == name:
            sys.setprofile(None)
            threading.Timer(0.3, stop).start()
    sys.setprofile(watch)

{set_up}
main.{program}()
"""

each_signal = pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])


def stopped(set_up, *args, number=signal.SIGINT, program="ses_diff", stdout=subprocess.DEVNULL, **settings):
    """The exit status."""
    code = _STOPPED.format(set_up=set_up, number=int(number), program=program)
    done = subprocess.run(
        [sys.executable, "-c", code, *args],
        stdout=stdout,
        stderr=subprocess.PIPE,
        timeout=PATIENCE,
        **settings,
    )
    assert done.stderr == b""
    return done.returncode


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("a").write_text("a\n")


@pytest.mark.parametrize("pure", ["0", "1"])
def test_the_engine_stops_in_a_search_of_many_minutes(pure, monkeypatch):
    monkeypatch.setenv("SES_DIFF_PURE", pure)
    letters = bytes(b"acgt"[byte % 4] for byte in range(256))
    for seed, name in enumerate(["old", "new"]):
        Path(name).write_bytes(
            random.Random(seed).randbytes(600_000 if pure == "1" else 8_000_000).translate(letters)
        )
    assert (
        stopped("stop_in('align')", "--minimal", "-g", "char", "-f", "json-patch", "old", "new", "-o", "out")
        == 130
    )
    assert sorted(os.listdir()) == ["a", "new", "old"]


@pytest.mark.parametrize(
    ("option", "stuck"), [("--mask", "old"), ("--word-regex", "old"), ("--word-regex", "new")]
)
def test_a_catastrophic_regex_stops_on_either_thread(option, stuck):
    for name in "old", "new":
        Path(name).write_text(("a" * 90 + "!\n") * (name == stuck) + ("x" * 999 + "\n") * 2200)
    assert stopped("stop_in('on_both')", option, "(a|aa)+$", "-f", "script", "old", "new") == 130


def test_a_wait_for_input_stops():
    os.mkfifo("pipe")
    assert stopped("stop_in('read_pair')", "a", "pipe") == 130


def test_a_wait_for_a_stalled_reader_stops():
    Path("diff").write_text("row\n" * 100_000)
    ours, theirs = os.pipe()
    with open(ours, "rb"), open(theirs, "wb") as pipe:
        assert stopped("stop_in('_write_blocks')", "a", "diff", stdout=pipe) == 130
        assert select.select([ours], [], [], 0)[0]


@pytest.mark.parametrize(
    "act",
    [
        "stop()",
        "type('Named', (), {'field': type('Field', (), {'__set_name__': lambda *_: stop()})()})",
        "type('Finalized', (), {'__del__': lambda _: stop()})()",
    ],
    ids=["plainly", "wrapped by a class statement", "swallowed by a finalizer"],
)
def test_start_up_stops(act):
    os.mkfifo("pipe")
    hook = f"sys.addaudithook(lambda event, args: event == 'import' and args[0] == 'click' and [{act}])"
    assert stopped(hook, "a", "pipe") == 130


def test_a_signal_that_is_ignored_stays_so():
    set_up = """
signal.signal(signal.SIGHUP, signal.SIG_IGN)
sys.addaudithook(lambda event, _: event == "open" and stop())
"""
    assert stopped(set_up, "a", "a", number=signal.SIGHUP) == 0


@pytest.mark.parametrize(
    "number",
    [
        signal.SIGINT,
        *(pytest.param(number, marks=pytest.mark.long) for number in (signal.SIGTERM, signal.SIGHUP)),
    ],
)
def test_a_tree_is_patched_wholly_or_not_at_all(number):
    """The signal comes at steps through the staging code, and each signal at other ones."""
    before = {"edited": b"old\n", "gone/file": b"going\n"}
    after = {"edited": b"new\n", "made/file": b"coming\n"}
    build(Path("old"), before), build(Path("new"), after)
    bash("ses-diff -rN old new > patch")
    tracing = """
lines = iter(range({line}, -9999, -1))
def trace(frame, event, _):
    if frame.f_code.co_filename.endswith("staging.py") and frame.f_code.co_name != "<module>":
        if not next(lines):
            stop()
        return trace
import ses_diff.staging
sys.settrace(trace)
"""
    outcomes = []
    for line in count(number, 23):
        tree = build(Path(f"tree{line}"), before)
        status = stopped(tracing.format(line=line), "patch", tree, number=number, program="ses_patch")
        outcomes.append(snapshot(tree))
        assert status in (0, 128 + number) and outcomes[-1] in (before, after)
        if not status:
            break
    assert outcomes[0] == before and outcomes[-2] == after


@each_signal
@pytest.mark.parametrize("where", ["write_chunks", "__exit__"])
def test_staged_reports_are_dropped(number, where):
    set_up = f"""
def watch(frame, event, _):
    if frame.f_code.co_qualname in ("{where}", "Staging.{where}"):
        stop()
sys.setprofile(watch)
"""
    assert (
        stopped(set_up, "a", os.devnull, "-o", "out", "--report", "json=json", number=number) == 128 + number
    )
    assert os.listdir() == ["a"]


@each_signal
def test_the_scratch_folder_for_git_is_removed(number, monkeypatch):
    repository = Repository("repository")
    repository.write("f", "old\n")
    repository.commit()
    repository.write("f", "new\n")
    repository.write(".gitattributes", "f ident\n")  # Only a file that git may convert goes there.
    os.mkdir("scratch")
    monkeypatch.setenv("TMPDIR", os.path.abspath("scratch"))
    set_up = """
sys.addaudithook(lambda event, args: event == "subprocess.Popen" and "ls-files" in args[1] and stop())
"""
    assert stopped(set_up, number=number, program="git_ses_diff", cwd="repository") == 128 + number
    assert os.listdir("scratch") == []
