"""Config that was written for 1.0, or by its --setup, still has its effect."""

import json
import re
import tomllib

import pytest


def uncoloured(data):
    return re.sub(rb"\x1b\[[0-9;]*[mK]", b"", data)


@pytest.fixture(params=["user file", "pyproject.toml", "variables"])
def variables(request, work, release):
    """Sets every key in one of the three places, and returns the variables to run with."""
    text = (release / "config/every-key.toml").read_text()
    if request.param == "user file":
        work.write({"../home/.config/ses-diff/config.toml": text.encode()})
    elif request.param == "pyproject.toml":
        underscored = re.sub(r"(?m)^[a-z-]+", lambda key: key[0].replace("-", "_"), text)
        work.write({"pyproject.toml": f"[tool.ses-diff]\n{underscored}".encode()})
    else:
        return {
            "SES_DIFF_" + key.upper().replace("-", "_"): value[0] if isinstance(value, list) else str(value)
            for key, value in tomllib.loads(text).items()
        }
    return {}


@pytest.fixture
def ses_diff(request):
    """Since 1.2, a project's file is obeyed in full only where it is named."""
    is_project = request.node.callspec.params["variables"] == "pyproject.toml"
    return "ses-diff --config pyproject.toml" if is_project else "ses-diff"


def test_every_key_is_known_and_comparison_keys_shape_a_patch(work, variables, ses_diff):
    kept = b"".join(b"k%d\n" % number for number in range(6))
    old = b"Case\na b\nid=1\ncr\r\n" + kept + b"# one\n" + kept + b"\n" + kept + b"old\0\n" + kept
    new = b"cASE\nab \nid=22\ncr\n" + kept + b"# two\n" + kept + kept + b"new\0\n" + kept
    work.write({"a/f": old, "b/f": new, "a/.gitignore": b"*.o\n", "b/.gitignore": b"*.o\n"})
    work.write({"a/x.log": b"1\n", "b/x.log": b"2\n", "a/x.o": b"1\n", "b/x.o": b"2\n"})
    patch = work.run(f"{ses_diff} a b", status=1, **variables)
    assert re.split(rb"(?m)^@@.*\n", patch)[1:] == [b" k5\n-old\0\n+new\0\n k0\n"]
    assert re.search(rb"(?m)^@@ .* @@ \S", patch)
    work.write({"large": b"x" * 2000})
    work.run(f"{ses_diff} large a/f", status=2, **variables)


def test_display_keys_shape_what_a_terminal_shows(work, variables, ses_diff):
    work.write({"a": "да, x-y\n".encode("cp1251"), "b": "да, z-w\n".encode("cp1251")})
    report = json.loads(work.on_terminal(f"{ses_diff} a b", **variables))
    (file,) = report["files"]
    assert (report["granularity"], file["distance"], file["old"]["encoding"]) == ("word", 1, "cp1251")


def test_flags_beat_variables_which_beat_the_project_which_beats_the_user(work):
    work.write({"a": b"1\n2\n3\n4\n5\nold\n", "b": b"1\n2\n3\n4\n5\nnew\n"})
    work.write({"../home/.config/ses-diff/config.toml": b"context = 0\n"})
    work.write({"pyproject.toml": b"[tool.ses-diff]\ncontext = 1\n"})
    named = "--config pyproject.toml"
    for flags, value, kept in (
        (named, "", 1),
        (named, "2", 2),
        (f"{named} -U4", "2", 4),
        ("--no-config", "2", 3),
    ):
        assert work.run(f"ses-diff {flags} a b", status=1, SES_DIFF_CONTEXT=value).count(b"\n ") == kept


def test_the_user_file_may_name_a_pager(work):
    work.write({"../home/.config/ses-diff/config.toml": b'pager = "cat > paged"\n'})
    work.write({"a": b"", "b": b"word\n" * 200})
    assert b"word" in work.on_terminal("ses-diff --no-pager a b")
    assert b"word" not in work.on_terminal("ses-diff --pager a b")
    assert work.read("paged").count(b"word") == 200


@pytest.fixture
def set_up(work, release):
    """A changed repository, under the global config that 1.0's --setup left."""
    work.commit({"notes.txt": b"keep\nalpha\n"})
    work.write({"notes.txt": b"keep\nomega\n"})
    (work.home / ".gitconfig").write_bytes((release / "config/gitconfig").read_bytes())
    return work


def test_the_stored_git_config_drives_difftool(set_up):
    shown = set_up.run("git difftool")
    assert b"notes.txt" in shown and b"\n-alpha\n+omega\n" in shown


def test_the_stored_git_config_drives_the_pager(set_up):
    shown = uncoloured(set_up.on_terminal("git diff", GIT_TRACE=str(set_up.home / "trace")))
    assert b"ses-diff --filter" in (set_up.home / "trace").read_bytes()
    assert re.search(rb"(?s)notes\.txt.*keep.*alpha.*omega", shown)


def test_the_stored_git_config_drives_add_p(set_up):
    shown = uncoloured(set_up.run("git -c color.ui=always add -p", stdin=b"y\n"))
    assert re.search(rb"(?s)keep.*alpha.*omega", shown)
    assert set_up.run("git show :notes.txt") == b"keep\nomega\n"


def test_the_stored_git_config_can_be_undone(set_up):
    set_up.run("git ses-diff --setup undo --global")
    left = set_up.run("git config --global --list").split()
    assert sorted(left) == [b"core.pager=more", b"diff.tool=vimdiff"]
