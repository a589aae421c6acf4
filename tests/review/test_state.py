"""Marks and comments, against real git, real kills and real processes."""

import json
import os
import re
import shutil
import stat
import subprocess
import sys
from pathlib import Path

import pytest
from markdown_it import MarkdownIt
from support.command import run
from support.repository import Repository

from ses_diff.comparison import compare
from ses_diff.comparison.fingerprint import fingerprint
from ses_diff.model.options import FOR_DISPLAY, DiffOptions
from ses_diff.model.source import EXECUTABLE, FILE, Source
from ses_diff.review import state as state_module
from ses_diff.review.state import ReviewState, open_state

SAMPLE = Path(__file__).parents[2] / "fixtures" / "review-state-v1.json"
OLD, NEW = "def total(items):\n    return 0\n", "def total(items):\n    return sum(items)\n"

# Comments on and on, and prints each comment once it is saved. Its arguments: the file, a name, a count.
WRITER = """
import sys
from pathlib import Path
from ses_diff.comparison import compare
from ses_diff.model.options import FOR_DISPLAY, DiffOptions
from ses_diff.model.source import Source
from ses_diff.review.state import ReviewState

diff = compare(Source("f", b"a"), Source("f", b"b"), DiffOptions(), FOR_DISPLAY)
state = ReviewState(Path(sys.argv[1]))
print("ready", flush=True)
sys.stdin.read()
for number in range(int(sys.argv[3])):
    state.add_comment(diff, "new", 1, 1, f"{sys.argv[2]}-{number}")
    assert not state.take_messages()
    print(f"{sys.argv[2]}-{number}", flush=True)
"""


def changed(old=OLD, new=NEW, path="cart.py", options=None, mode=FILE):
    old, new = (
        Source(path, old.encode(), path=path, mode=FILE),
        Source(path, new.encode(), path=path, mode=mode),
    )
    return compare(old, new, options or DiffOptions(), FOR_DISPLAY)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "ses-diff" / "review.json"


def writer(path, name, count):
    command = [sys.executable, "-c", WRITER, path, name, str(count)]
    process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
    assert process.stdout.readline() == "ready\n"
    return process


def stored_texts(path):
    return {comment["text"] for comment in json.loads(path.read_text())["comments"].values()}


@pytest.mark.parametrize(
    "same",
    [
        changed(f"import os\n{OLD}", f"import os\n{NEW}"),
        changed(options=DiffOptions(context=0, granularity="word")),
        changed(options=DiffOptions().ignoring({"ignore_layout": True})),
        changed(options=DiffOptions().ignoring({"mask": ("return.*",)})),
    ],
    ids=["rebased", "by word", "layout", "masked"],
)
def test_a_mark_survives(path, same):
    ReviewState(path).set_viewed(changed(), True)
    assert ReviewState(path).is_viewed(same)
    ReviewState(path).set_viewed(same, False)
    assert not ReviewState(path).is_viewed(changed())


def test_any_other_change_has_another_fingerprint():
    ignoring_space = DiffOptions().ignoring({"ignore_all_space": True})
    others = [
        changed(),
        changed(NEW, OLD),
        changed(path="other.py"),
        changed(mode=EXECUTABLE),
        changed(new=NEW.rstrip()),
        changed(new=NEW.replace("\n", "\r\n")),
        changed(new=NEW.replace("def ", "def  "), options=ignoring_space),
        changed("open\nsave\nclose\n", "open\ncheck\nsave\nclose\n"),
        changed("open\nsave\nclose\n", "open\nsave\ncheck\nclose\n"),
        changed("\0a", "\0b"),
        changed("\0a", "\0c"),
    ]
    assert len(set(map(fingerprint, others))) == len(others)


def test_in_a_diff_with_no_context_another_place_is_another_change(tmp_path):
    def fingerprint_at(line):
        (tmp_path / "diff").write_text(f"--- a/f\n+++ b/f\n@@ -{line},0 +{line + 1} @@\n+check\n")
        run("--from-diff", tmp_path / "diff", "-f", "html", "-o", tmp_path / "page")
        return re.search(r'data-fingerprint="(\w+)"', (tmp_path / "page").read_text("utf-8"))[1]

    assert fingerprint_at(1) != fingerprint_at(2)


def test_a_comment_follows_its_lines_and_else_is_outdated(path):
    ReviewState(path).add_comment(changed(), "new", 1, 2, "Is it empty?")
    ReviewState(path).add_comment(changed(), "old", 2, 2, "Why was this 0?")
    rebased, amended = changed(f"a\n{OLD}", f"a\n{NEW}"), changed(new=NEW.replace("sum", "len"))
    assert ReviewState(path).markdown([rebased]) == (
        f"### `cart.py:2-3`\n\n```\n{NEW}```\n\nIs it empty?\n\n"
        "### `cart.py:3` (old side)\n\n```\n    return 0\n```\n\nWhy was this 0?\n"
    )
    assert f"`cart.py:1-2` (outdated)\n\n```\n{NEW}```" in ReviewState(path).markdown([amended])


def test_a_comment_does_not_jump_to_a_line_that_only_reads_the_same(path):
    first, second = "def a():\n    pass\n", "def b():\n    pass\n"
    ReviewState(path).add_comment(changed("", first + second), "new", 4, 4, "Write b.")
    [comment] = ReviewState(path).comments_on(changed("", second + first))
    assert (comment.line, comment.outdated) == (2, False)
    [comment] = ReviewState(path).comments_on(changed("", first + "def b():\n    return 1\n"))
    assert comment.outdated


def test_a_comment_stays_with_its_review_until_it_is_deleted(path):
    comment = ReviewState(path, "topic", "main...").add_comment(changed(), "new", 2, 2, "Note")
    assert not ReviewState(path, "other", "main...").markdown([changed(new="x\n")])
    assert "(outdated)" in ReviewState(path, "topic", "main...").markdown([])
    ReviewState(path).edit_comment(comment, " ")
    assert not ReviewState(path, "topic", "main...").markdown([changed()])


def test_no_text_breaks_out_of_the_markdown(path):
    diff, state = changed("", "````\n\x1b[2J\n", "`x`\n# y"), ReviewState(path)
    for text in "```", "<!-- \x1b", "last":
        state.add_comment(diff, "new", 1, 2, text)
    markdown = state.markdown([diff])
    tokens = MarkdownIt().parse(markdown)
    assert [token.content for token in tokens if token.type == "fence"] == ["````\n␛[2J\n"] * 3
    assert [token.tag for token in tokens if token.type == "heading_open"] == ["h3"] * 3
    assert "\x1b" not in markdown


def test_a_comment_keeps_its_own_block_of_code(path):
    state = ReviewState(path)
    state.add_comment(changed(), "new", 0, 0, "Try:\n```suggestion\n<b>\n```\n```")
    state.add_comment(changed(), "new", 0, 0, "last")
    tokens = MarkdownIt().parse(state.markdown([changed()]))
    assert [(each.info, each.content) for each in tokens if each.type == "fence"] == [("suggestion", "<b>\n")]


def test_work_trees_share_one_private_file(tmp_path, monkeypatch):
    repository = Repository(tmp_path / "main")
    repository.git("commit", "--allow-empty", "-m", "Start", check=True)
    repository.git("worktree", "add", str(tmp_path / "second"), check=True)
    (tmp_path / "second" / "deep").mkdir()
    monkeypatch.chdir(tmp_path / "second" / "deep")
    open_state().set_viewed(changed(), True)
    monkeypatch.chdir(repository.path)
    assert open_state().is_viewed(changed())
    assert stat.S_IMODE((repository.path / ".git/ses-diff/review.json").stat().st_mode) == 0o600


def test_outside_a_repository_it_is_in_the_state_folder(tmp_path, monkeypatch, path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("GIT_CEILING_DIRECTORIES", str(tmp_path.parent))
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path))
    state = open_state()
    assert not path.parent.exists()
    state.set_viewed(changed(), True)
    assert ReviewState(path).is_viewed(changed())


def test_reviews_at_once_lose_nothing(path):
    writers = [writer(path, name, 15) for name in "abc"]
    for process in writers:
        process.stdin.close()
    for process in writers:
        with process:
            assert len(process.stdout.readlines()) == 15
    assert len(stored_texts(path)) == 45


def test_a_kill_loses_nothing_that_was_saved(path):
    saved = set()
    for name, count in ("a", 1), ("b", 7), ("c", 20):
        with writer(path, name, 10**6) as process:
            process.stdin.close()
            saved |= {process.stdout.readline().strip() for _ in range(count)}
            process.kill()
            saved |= {line.strip() for line in process.stdout if line.endswith("\n")}
        assert saved <= stored_texts(path)
    ReviewState(path).set_viewed(changed(), True)
    assert sorted(os.listdir(path.parent)) == ["review.json", "review.lock"]


def test_a_write_that_fails_keeps_the_file_and_is_tried_again(path):
    import resource

    state = ReviewState(path)
    state.add_comment(changed(), "new", 2, 2, "first")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (path.stat().st_size, limits[1]))
    try:
        state.add_comment(changed(), "new", 2, 2, "second")
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert "not saved" in state.take_messages()[0]
    assert stored_texts(path) == {"first"}
    assert "second" in state.markdown([changed()])
    assert state.save()
    assert stored_texts(path) == {"first", "second"}


@pytest.mark.parametrize(
    "damage",
    [b"", b'{"version": 1, "vie', b"\xff\0", b"[]", b'{"version": 1, "viewed": {"a": 1}, "comments": {}}'],
)
def test_a_damaged_file_is_set_aside(path, damage):
    path.parent.mkdir()
    path.write_bytes(damage)
    state = ReviewState(path)
    [aside] = path.parent.glob("*damaged*")
    assert aside.read_bytes() == damage
    assert aside.name in state.take_messages()[0]
    state.add_comment(changed(), "new", 2, 2, "first")
    path.write_bytes(damage)
    state.add_comment(changed(), "new", 2, 2, "second")
    assert stored_texts(path) == {"first", "second"}


def test_a_later_version_is_left_alone(path):
    path.parent.mkdir()
    path.write_text('{"version": 2}')
    state = ReviewState(path)
    state.set_viewed(changed(), True)
    assert state.is_viewed(changed())
    assert "upgrade" in state.take_messages()[-1]
    assert path.read_text() == '{"version": 2}'


def test_the_oldest_are_forgotten(path, monkeypatch):
    monkeypatch.setattr(state_module, "MOST_MARKS", 2)
    state = ReviewState(path)
    with monkeypatch.context() as long_ago:
        long_ago.setattr("time.time", lambda: 1e9)
        state.add_comment(changed(), "new", 2, 2, "stale")
    for name in "abcd":
        state.set_viewed(changed(path=name), True)
    assert (ReviewState(path).marked_paths, stored_texts(path)) == ({"c", "d"}, set())


def test_the_sample_of_version_1_opens(path):
    path.parent.mkdir()
    shutil.copy(SAMPLE, path)
    state = ReviewState(path)
    assert state.is_viewed(changed())
    assert [comment.text for comment in state.comments_on(changed())] == ["What if `items` is None?"]
