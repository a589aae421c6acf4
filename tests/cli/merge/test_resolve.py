"""`ses-merge --resolve`, on conflicts that git itself has made."""

import os
import re
from pathlib import Path

import pytest
from support.merges import BOTH_KINDS, CLASH, FILLER, WORDS, WORDS_MERGED, diverge, repetitive_texts
from support.shell import bash, complaint
from support.trees import snapshot

from ses_diff.errors import DiffError


def unmerged(repository):
    return repository.git("diff", "--name-only", "--diff-filter=U", text=True).stdout.split()


def conflict(repository, files):
    diverge(repository, files)
    assert repository.git("merge", "topic").returncode == 1


@pytest.mark.parametrize(
    "command", ["merge topic", "rebase topic", "cherry-pick topic", "revert", "stash pop"]
)
def test_each_command_that_stops_can_be_resolved(repository, run_merge, command):
    diverge(repository, {"a.py": WORDS})
    if command == "revert":
        repository.write("a.py", WORDS_MERGED)
        repository.commit()
        command = "revert HEAD~"
    elif command == "stash pop":
        repository.git("checkout", "-q", "main~", check=True)
        repository.write("a.py", WORDS[2])
        repository.git("stash", check=True), repository.git("checkout", "main", check=True)
    assert repository.git(*command.split()).returncode == 1
    assert run_merge("--resolve")[0] == 0
    assert Path("a.py").read_bytes() == (WORDS[2] if command.startswith("revert") else WORDS_MERGED)


def test_it_shows_both_edits_by_word_and_stages_only_when_asked(repository, run_merge):
    conflict(repository, {"a.py": WORDS, "b.py": BOTH_KINDS})
    status, output, messages = run_merge("--resolve")
    assert output.count("total = [-price-]{+cost+} * count + tax\n") == 2
    assert output.count("total = price * count + [-tax-]{+duty+}\n") == 2
    assert "merged: a.py:1\n" + WORDS_MERGED.decode() in output
    assert messages == [
        "a.py:1: resolved a conflict",
        "a.py: no conflict is left; review it, then git add it",
        "b.py:1: resolved a conflict",
        "b.py:10: conflict",
    ]
    assert (status, unmerged(repository)) == (1, ["a.py", "b.py"])
    status, _, messages = run_merge("--resolve", "--stage", "a.py")
    assert (status, unmerged(repository)) == (1, ["a.py", "b.py"]) and "--combine" in messages[-1]
    assert run_merge("--resolve", "--stage", "--combine")[:2] == (1, "")
    assert unmerged(repository) == ["b.py"] and repository.git("show", ":a.py").stdout == WORDS_MERGED


@pytest.mark.parametrize("style", ["merge", "diff3", "zdiff3"])
def test_what_is_left_keeps_gits_labels_style_and_marker_size(repository, run_merge, style):
    repository.write(".gitattributes", "* conflict-marker-size=11\n")
    repository.git("config", "merge.conflictStyle", style)
    conflict(repository, {"a.py": BOTH_KINDS})
    by_git = Path("a.py").read_bytes()
    assert run_merge("--resolve")[0] == 1
    assert Path("a.py").read_bytes() == WORDS_MERGED + by_git[by_git.index(FILLER) :]


def test_one_sides_words_are_staged_without_asking(repository, run_merge):
    conflict(repository, {"a.py": (WORDS[0], WORDS[1], WORDS_MERGED)})
    assert (run_merge("--resolve", "--stage")[0], unmerged(repository)) == (0, [])


def test_each_sides_edits_are_shown_under_its_name(repository, run_merge):
    ours, base, theirs = b"long c;\nlong d;\n", b"int a;\nint b;\n", b"int a;\nint b;\nchar *name;\n"
    conflict(repository, {"a.c": (ours.replace(b"long", b"int"), base, theirs)})
    _, our_part, their_part, merged = re.split(
        r"\+\+\+ .*→ (?:ours|theirs)\)|merged: a\.c", run_merge("--resolve")[1]
    )
    assert "{+d+}" in our_part and "name" not in our_part
    assert "{+char *name;+}" in their_part and "[-" not in their_part
    assert merged.endswith("int c;\nint d;\nchar *name;\n")


def test_a_work_tree_that_realpath_spells_otherwise_is_resolved(repository, run_merge, monkeypatch):
    """As on a mapped drive of Windows."""
    conflict(repository, {"a.py": WORDS})
    os.symlink(repository.path, mapped := repository.path.with_name("mapped"))
    realpath = os.path.realpath
    monkeypatch.setattr(
        os.path, "realpath", lambda path, **_: realpath(path).replace(str(repository.path), str(mapped))
    )
    assert (run_merge("--resolve")[0], Path("a.py").read_bytes()) == (0, WORDS_MERGED)


def test_a_full_disk_under_a_scratch_file_names_the_conflicted_file(repository):
    lines = b"".join(b"%d\n" % number for number in range(9000))
    conflict(repository, {"a.py": [side + lines for side in WORDS]})
    assert complaint(bash("trap '' XFSZ; ulimit -f 1; ses-merge --resolve")).count("a.py: ") == 1


def test_a_file_as_git_wrote_it_is_never_taken_for_edited(repository, run_merge):
    files = {f"f{seed}": repetitive_texts(seed) for seed in range(25)}
    conflict(repository, files | {"markers": [b"<<<<<<< a\n=======\n>>>>>>> b\n" + side for side in WORDS]})
    assert len(unmerged(repository)) > 10
    assert [line for line in run_merge("--resolve")[2] if "left alone" in line] == []


def test_markers_that_git_checkout_wrote_again_are_known_too(repository, run_merge):
    conflict(repository, {"a.py": BOTH_KINDS})
    repository.git("checkout", "--conflict=diff3", "a.py", check=True)
    run_merge("--resolve")
    assert (
        Path("a.py")
        .read_bytes()
        .startswith(WORDS_MERGED + FILLER + b"<<<<<<< ours\nrate = 2\n||||||| base\n")
    )


@pytest.mark.parametrize(
    "edit",
    [
        lambda text: text + b"mine\n",
        lambda text: text.replace(b"step_3", b"step_x"),
        lambda text: text.replace(b"duty", b"toll"),
        lambda text: text.replace(b"\n", b"\r\n"),
        lambda text: text.rstrip(),
        lambda _: BOTH_KINDS[0],
    ],
)
def test_an_edit_by_hand_is_never_overwritten(repository, run_merge, edit):
    conflict(repository, {"a.py": BOTH_KINDS})
    edited = repository.write("a.py", edit(Path("a.py").read_bytes())).read_bytes()
    status, _, [message] = run_merge("--resolve", "--stage")
    assert message.startswith("a.py: left alone: it has been edited")
    assert (status, Path("a.py").read_bytes(), unmerged(repository)) == (1, edited, ["a.py"])


@pytest.mark.parametrize(
    ("attributes", "codec", "end"),
    [
        ("eol=crlf", "utf-8", "\r\n"),
        ("working-tree-encoding=UTF-16LE eol=crlf", "utf-16-le", "\r\n"),
        ("filter=shout", "utf-8", "\n"),
        ("", "utf-8", "\r\n"),
        ("", "utf-16", "\r\n"),
    ],
)
def test_the_file_is_written_as_git_would_check_it_out(repository, run_merge, attributes, codec, end):
    def stored(text):
        return (text.upper() if "filter" in attributes else text).decode().replace("\n", end).encode(codec)

    repository.git("config", "filter.shout.smudge", "tr a-z A-Z")
    repository.git("config", "filter.shout.clean", "tr A-Z a-z")
    repository.write(".gitattributes", f"a.py {attributes}\n")
    conflict(repository, {"a.py": [stored(side) for side in WORDS]})
    objects = snapshot(Path(".git/objects"))
    assert run_merge("--resolve")[0] == 0
    assert (Path("a.py").read_bytes(), snapshot(Path(".git/objects"))) == (stored(WORDS_MERGED), objects)


def test_other_kinds_of_conflict_get_a_line_each(repository, run_merge):
    repository.write(".gitattributes", "locked binary\ncustom merge=own\n")
    repository.git("config", "merge.own.driver", "false")
    ours, base, theirs = WORDS
    files = {
        "added": (b"one\n", None, b"two\n"),
        "custom": WORDS,
        "deleted": (b"x" + FILLER, FILLER, None),
        "image": (b"\0\1" + ours, b"\0\1" + base, b"\0\1" + theirs),
        "link": ("a", "b", "c"),
        "locked": WORDS,
        "removed": WORDS,
        "unresolved": CLASH,
    }
    conflict(repository, files)
    os.unlink("removed")
    before = snapshot(Path.cwd())
    assert run_merge("--resolve") == (
        1,
        "",
        [
            "added: left alone: both sides added it",
            "custom: left alone: it has the merge driver own",
            "deleted: left alone: they deleted or renamed it",
            "image: left alone: it cannot be merged as text",
            "link: left alone: it is a symlink",
            "locked: left alone: its attributes say that it is binary",
            "removed: left alone: the work tree has no plain file there",
            "unresolved:1: conflict",
        ],
    )
    assert snapshot(Path.cwd()) == before


def test_paths_are_relative_to_the_current_folder_and_modes_survive(repository, run_merge, monkeypatch):
    conflict(repository, {"src/a b.py": WORDS, "-": WORDS})
    monkeypatch.chdir("src")
    os.chmod("a b.py", 0o750)
    assert run_merge("--resolve", "a b.py")[2][0] == "a b.py:1: resolved a conflict"
    assert os.stat("a b.py").st_mode & 0o777 == 0o750 and b"<<<<" in Path("../-").read_bytes()
    assert run_merge("--resolve", "--stage", "--combine")[2][0] == "../-:1: resolved a conflict"
    assert run_merge("--resolve") == (0, "", ["no file is in conflict"])
    with pytest.raises(DiffError, match="'typo' did not match"):
        run_merge("--resolve", "typo")


def test_a_full_disk_changes_no_file(repository):
    conflict(repository, {"a.py": WORDS, "b.py": [side + b"x" * 99_000 + b"\n" for side in BOTH_KINDS]})
    before = snapshot(Path.cwd())
    assert "b.py: File too large" in complaint(bash("ulimit -f 8; ses-merge --resolve"))
    assert snapshot(Path.cwd()) == before


@pytest.mark.parametrize(("line", "status"), [("exec > /dev/full", 2), ("exec > >(:); wait $!", 141)])
def test_what_was_resolved_is_named_even_if_its_diff_cannot_be_shown(repository, line, status):
    conflict(repository, {"a.py": WORDS})
    done = bash(f"{line}; ses-merge --resolve --stage --combine")
    assert (done.returncode, Path("a.py").read_bytes()) == (status, WORDS_MERGED)
    assert "a.py:1: resolved a conflict\nses-merge: a.py: no conflict is left; staged\n" in done.stderr


def test_a_broken_project_file_stops_nothing_unless_it_is_named(repository, run_merge):
    conflict(repository, {"a.py": WORDS})
    repository.write("pyproject.toml", "[tool.ses-diff]\nwidth =\n")
    with pytest.raises(DiffError, match="not valid TOML"):
        run_merge("--resolve", "--config", "pyproject.toml")
    assert run_merge("--resolve")[0] == 0
    assert Path("a.py").read_bytes() == WORDS_MERGED
