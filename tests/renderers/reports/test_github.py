import re
from collections import Counter

import pytest
from hypothesis import given
from support.command import run
from support.reports import numbered, pair, report, scattered, trees
from support.repository import Repository, eventful
from support.trees import build

from ses_diff.comparison.gate import Gate


def unescaped(text, codes):
    for code in (*codes, "0D", "0A", "25"):
        text = text.replace(f"%{code}", chr(int(code, 16)))
    return text


def parsed(line):
    """A model of the runner's parser. It takes any name for a command, where the runner knows a few."""
    if match := re.fullmatch(r"::(\S*?)(?: (.*?))?::(.*)", line.lstrip(), re.DOTALL):
        properties = (item.split("=", 1) for item in (match[2] or "").strip().split(",") if "=" in item)
        values = {key: unescaped(value, ("3A", "2C")) for key, value in properties}
        return {**values, "command": match[1], "message": unescaped(match[3], ())}
    return {"command": "legacy"} if "##[" in line else None


def runner(output, guards=True):
    """The commands that would be carried out, and the log."""
    commands, log, token = [], [], None
    for line in re.split(r"\r\n|\r|\n", output):
        command = parsed(line)
        if command and command["command"] == token:
            token = None
        elif not command or (token and guards):
            log.append(line)
        elif command["command"] == "stop-commands":
            token = command["message"]
        else:
            commands.append(command)
    assert token is None
    return commands, log


def annotations(found):
    return runner(report("github", found))[0]


def places(commands):
    return [(command["file"], int(command["line"]), int(command["endLine"])) for command in commands]


@given(trees)
def test_content_is_never_a_command_with_or_without_the_guard(found):
    output = report("github", found)
    commands, log = runner(output)
    assert runner(output, guards=False) == (commands, log)
    assert not any(line.lstrip().startswith("::") or "##[" in line for line in log)
    assert all(
        command.keys() == {"command", "file", "line", "endLine", "title", "message"} for command in commands
    )
    assert all(command["command"] == "error" and command["message"] for command in commands)
    assert sum(files.diff().differs for files in found) <= len(commands) <= 10


@pytest.mark.parametrize(
    "line", ["::error::x", " \t::error::x", "\u3000::error::x", "a\r::error::x", "a ##[error]x"]
)
def test_a_context_line_stays_in_the_log(line):
    output = report("github", [pair(f"{line}\na\n".encode(), f"{line}\nb\n".encode())])
    commands, log = runner(output, guards=False)
    assert len(commands) == 1 and any(line.endswith(("::error::x", "[error]x")) for line in log)


def test_a_report_of_a_report_cannot_end_its_guard():
    inner = report("github", [scattered(1)]).encode()
    outer = report("github", [pair(inner + b"a\n", inner + b"b\n", context=100)])
    assert outer.count(outer.partition("\n")[0].removeprefix("::stop-commands::")) == 2


def test_a_long_log_is_guarded_throughout():
    output = report("github", [pair(None, (b"x" * 999 + b"\n") * 2500)])
    assert output.count("::stop-commands::") == 3
    assert runner(output)[1].count("+" + "x" * 999) == 2500


def test_annotations_cover_the_changed_lines_of_the_new_side():
    old = b"gone\n" + numbered(20).replace(b"line 20\n", b"line 20\nlast\n")
    found = annotations([pair(old, numbered(20, (9, 10)), "a,b:100%\n.txt")])
    assert places(found) == [("new/a,b:100%\n.txt", *lines) for lines in ((1, 1), (9, 10), (20, 20))]
    assert found[1]["message"] == "-line 9\n-line 10\n+other 9\n+other 10"


def test_annotations_are_spread_over_files_and_the_rest_counted():
    commands, log = runner(report("github", [scattered(30, "a"), scattered(1, "b"), scattered(30, "c")]))
    assert Counter(command["file"] for command in commands) == {"new/a": 5, "new/b": 1, "new/c": 4}
    assert log[-2].startswith("51 annotations left out")


def test_what_a_gate_allows_takes_no_room_from_errors():
    gate = Gate(max_distance=1)
    commands = annotations([*(scattered(1, str(n), gate=gate) for n in range(30)), scattered(2, gate=gate)])
    assert [command["command"] for command in commands] == ["error"] * 2 + ["notice"] * 10
    assert "distance 2 is over the maximum of 1" in commands[0]["message"]


def test_a_message_fits_the_runner():
    [command] = annotations([pair(b"##[a\n" * 5000, b"%b\n" * 5000)])
    assert 3000 < len(command["message"]) <= 4096 and "+%b" in command["message"]


def test_json_documents_are_marked_on_their_first_line():
    assert places(annotations([pair(b"[1,2,3]", b"[1,2,4]", by_value="json")])) == [("new/file.txt", 1, 1)]


def test_paths_in_folders_lead_to_real_files(tmp_path):
    build(tmp_path / "expected", {"sub/a.txt": b"1\n", "gone.txt": b"1\n"})
    actual = build(tmp_path / "actual", {"sub/a.txt": b"2\n", "new.txt": b"1\n"})
    output = run("-rN", "-f", "github", "./expected/", actual, cwd=tmp_path).stdout.decode()
    paths = [command["file"] for command in runner(output)[0]]
    assert paths == ["expected/gone.txt", "actual/new.txt", "actual/sub/a.txt"]


def test_a_pipe_is_marked_on_the_file_that_it_is_compared_with(tmp_path):
    (tmp_path / "expected.txt").write_bytes(numbered(20))
    output = run("-f", "github", "expected.txt", "-", stdin=numbered(20, [15])[7:], cwd=tmp_path).stdout
    assert places(runner(output.decode())[0]) == [("expected.txt", 1, 1), ("expected.txt", 15, 15)]


def test_paths_in_git_are_the_repositorys(tmp_path):
    repository = Repository(tmp_path / "repository")
    eventful(repository)
    output = repository.git(
        "ses-diff", "-f", "github", "HEAD~", "HEAD", "--", ".", cwd="src", text=True
    ).stdout
    assert places(runner(output)[0]) == [("src/edited.py", 2, 2)]


def test_nothing_differs():
    assert runner(report("github", [pair(b"a", b"a")])) == ([], ["No differences", ""])


@pytest.mark.parametrize(
    ("line", "matcher"),
    [
        ("./main.go:3:1: undefined: x", r"\.go:(\d+:\d+:)? "),
        ("main.go: generated", r"\.go:(\d+:\d+:)? "),
        ("Makefile:3:1: note: x", r":\d+:\d+:\s"),
        ("app.ts(3,1): error TS2304: x", r"\(\d+,\d+\)\s*:\s+error"),
        ("app.ts:3:1 - error TS2304: x", r":\d+:\d+\s+-\s+error"),
        ("  3:1  error  Unexpected var  no-var", r"\s\d+:\d+\s+error"),
        ("app: line 3, col 1, Error - x (no-var)", r":\sline\s\d+,\scol"),
        ('  File "app.py", line 3, in f', r'File\s".*",\sline\s\d+'),
    ],
)
def test_a_compilers_message_in_a_file_is_plain_text_to_a_problem_matcher(line, matcher):
    log = runner(report("github", [pair(f"{line}\n".encode(), f"{line}\n".encode() * 2)]))[1]
    assert re.search(matcher, line) and not any(re.search(matcher, each) for each in log)
    assert {f" {line}", f"+{line}"} <= {each.replace("\u200b", "") for each in log}


@pytest.mark.parametrize("operands", [["old", "new"], ["--from-diff"]])
def test_our_own_messages_are_plain_text_to_a_problem_matcher(tmp_path, operands):
    for side in "old", "new":
        build(tmp_path / side, {"main.go": f"{side}\n".encode()})
    diff = run("-r", "old", "new", cwd=tmp_path).stdout
    said = run("-fgithub", "--max-distance=0", *operands, stdin=diff, cwd=tmp_path).stderr.decode()
    assert "main.go: " in said.replace("\u200b", "") and not re.search(r"\.go:(\d+:\d+:)? ", said)
