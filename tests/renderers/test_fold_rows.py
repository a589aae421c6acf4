"""--fold, as each view draws it."""

import random
import re

import pytest
from support.command import run
from support.reports import pair
from support.repository import Repository
from support.trees import build

from ses_diff.comparison.folds import with_folds
from ses_diff.comparison.moves import link_moves
from ses_diff.model.file_diff import ChangeSet
from ses_diff.renderers import reading_for, render
from ses_diff.renderers.view import View

VIEWS = ["unified", "side-by-side", "inline", "markdown"]
RENAMES = {"fetch": "load", "Cart": "Basket", "n": "count"}
_FOLD = re.compile(r"⋯ (?:(\S+)  \+\d+ -\d+  )?lines? (\d+)(?:-(\d+))?: (.*)")


def shown(name, files, context=3, **view):
    view = View(**{"for_reading": True, "fold": True, "width": 400} | view)
    pairs = [pair(*[text.encode() for text in texts], path, context=context) for path, texts in files.items()]
    diffs = with_folds(link_moves(each.diff(reading_for(name, view)) for each in pairs))
    chunks = render(name, ChangeSet(diffs), view)
    return "".join(chunk if isinstance(chunk, str) else chunk.decode() for chunk in chunks)


def calls(name, count, prefix="item"):
    return "".join(f"{prefix}{k} = {name}(key{k})\n" + f"pass  # {prefix} {k}\n" * 8 for k in range(count))


def renamed(text, renames):
    return re.sub(r"\w+", lambda word: renames.get(word[0], word[0]), text)


RENAME = {
    "a.py": (calls("fetch", 6) + "fetch(last)\n", calls("load", 6).replace("key4", "odd") + "fetch(last)\n"),
    "b.py": (calls("fetch", 2, "other"), calls("load", 2, "other")),
}


@pytest.mark.parametrize("name", VIEWS)
def test_a_rename_shows_its_first_line_the_odd_one_and_the_missed_spot(name):
    text = shown(name, RENAME)
    assert set(re.findall(r"(?:item|other)\d", text)) == {"item0", "item4"}
    assert "⋯ fetch → load  8 times in 2 files  still at a.py:55\n" in text
    assert "⋯ lines 10-28: fetch → load ×3\n" in text and "⋯ line 46: fetch → load\n" in text
    assert "⋯ b.py  +2 -2  lines 1-10: fetch → load ×2\n" in text
    assert "# item 2" not in text and "left out" not in text


def test_many_folded_files_share_one_list():
    files = {f"src/{k}.py": (calls("fetch", 1, f"f{k}_"), calls("load", 1, f"f{k}_")) for k in range(7)}
    assert shown("unified", files).splitlines()[1:4] == [
        "⋯ 6 files have only repeated edits: fetch → load ×6",
        "  src/{1.py, 2.py, 3.py, 4.py, 5.py, 6.py}",
        "",
    ]


def test_the_odd_lines_own_edit_is_marked_more_strongly():
    page = shown("html", RENAME, syntax=False, fold=None)
    assert 'item4 = <i class="repeated">load</i>(<mark>odd</mark>)' in page
    row = next(row for row in shown("unified", RENAME, colors=16).splitlines() if "odd" in row)
    assert "\x1b[1;32mload" in row and "\x1b[7;32modd" in row


def test_html_folds_unless_refused_and_keeps_every_line():
    folded, whole = shown("html", RENAME, fold=None), shown("html", RENAME, fold=False)
    assert folded.count('<details class="fold">') == 3 and '<details class="fold">' not in whole
    assert re.findall(r'id="f\d+[LR]\d+"', folded) == re.findall(r'id="f\d+[LR]\d+"', whole)


@pytest.mark.parametrize("name", VIEWS)
def test_an_edited_move_shows_once_as_its_edits(name):
    body = "".join(f"step_{k} = prepare_stage({k}, settings)\n" for k in range(60))
    body = body.replace("prepare_stage(40, settings)", "None")
    edited = body.replace("(20, settings)", "(20, defaults)").replace("step_40 = None\n", "")
    text = shown(name, {"a.py": ("top\n" + body, "top\n"), "b.py": ("end\n", edited + "end\n")}, context=1)
    assert re.findall(r"step_(\d+)", text) == ["0", "19", "20", "20", "21", "39", "40", "41", "42"]
    assert "old lines 2-61 moved to b.py:1-59, edited (-2 +1)" in text


@pytest.mark.parametrize("seed", range(150))
def test_what_is_shown_and_what_folds_name_rebuild_the_new_text(seed):
    chance = random.Random(seed)
    files, odd = {}, []
    for path in "abc":
        words = [*RENAMES, "x", "y", "total"]
        old = [f"{path}{k} = call({', '.join(chance.choices(words, k=3))})\n" for k in range(25)]
        new = [renamed(line, RENAMES) for line in old]
        for k in chance.sample(range(25), chance.randrange(3)):
            odd.append(f"odd{len(odd)}")
            new[k] = chance.choice([new[k].replace("call", odd[-1]), f"{new[k]}{odd[-1]}\n"])
        files[path] = "".join(old), "".join(new)
    text = shown("unified", files, context=chance.choice([0, 1, 3]), line_numbers=True)

    lines = {path: {} for path in files}  # By new line number: the text, or the renames that a fold names.
    removed, path = {path: set() for path in files}, None
    for row in text.splitlines():
        if row.startswith("+++ new/"):
            path = row[-1]
        elif fold := _FOLD.match(row):
            names = dict(re.findall(r"(\w+) → (\w+)", fold[4]))
            lines[fold[1] or path] |= dict.fromkeys(range(int(fold[2]), int(fold[3] or fold[2]) + 1), names)
        elif line := re.fullmatch(r" *(\d+) +│([-+])(.*)", row):
            if line[2] == "+":
                lines[path][int(line[1])] = line[3]
            else:
                removed[path].add(int(line[1]))
    for path, (old, new) in files.items():
        kept = [line for number, line in enumerate(old.splitlines(), 1) if number not in removed[path]]
        rebuilt = []
        while kept or len(rebuilt) + 1 in lines[path]:
            given = lines[path].get(len(rebuilt) + 1, {})
            rebuilt.append(given if isinstance(given, str) else renamed(kept.pop(0), given))
        assert rebuilt == new.splitlines()
    assert "⋯ line" in text or "⋯ a " in text
    assert all(re.search(rf"│\+.*{word}\b", text) for word in odd)


@pytest.fixture
def folders(tmp_path):
    return [
        build(tmp_path / side, {path: texts[index].encode() for path, texts in RENAME.items()})
        for index, side in enumerate(["old", "new"])
    ]


@pytest.mark.parametrize(
    "flags",
    [[], ["--stat"], ["-f", "json"], ["--word-diff=porcelain"], ["-f", "github"], ["--max-distance", "3"]],
)
def test_what_a_program_reads_never_changes(folders, flags):
    folded, plain = run("-r", "--fold", *flags, *folders), run("-r", *flags, *folders)
    assert (folded.returncode, folded.stdout, folded.stderr) == (plain.returncode, plain.stdout, plain.stderr)


def test_a_report_folds_by_the_flag_and_not_by_a_setting_for_the_terminal(tmp_path, folders):
    command = "-r", "-y", "--report", f"markdown={tmp_path / 'report'}", *folders
    run(*command, env={"SES_DIFF_FOLD": "1"})
    assert "item2" in (tmp_path / "report").read_text()
    run("--fold", *command)
    assert "item2" not in (tmp_path / "report").read_text()


def test_a_projects_own_file_cannot_turn_folds_on(tmp_path, folders):
    repository = Repository(tmp_path / "project")
    repository.write("a.py", RENAME["a.py"][0])
    repository.write("pyproject.toml", "[tool.ses-diff]\nfold = true\n")
    repository.commit()
    repository.write("a.py", RENAME["a.py"][1])
    assert "item2" in repository.git("ses-diff", "-y", text=True).stdout
    assert "item2" not in repository.git("ses-diff", "-y", env={"SES_DIFF_FOLD": "1"}, text=True).stdout


def test_only_the_old_sides_attributes_make_a_file_generated(tmp_path):
    repository = Repository(tmp_path / "project")
    for version, attributes in ("one", "built"), ("two", "built linguist-generated\nmine"):
        repository.write(".gitattributes", f"{attributes} linguist-generated\nuv.lock -linguist-generated\n")
        for name in "built", "mine", "uv.lock", "yarn.lock":
            repository.write(name, f"{name}-{version}\n")
        repository.commit()
    text = repository.git("ses-diff", "-y", "--fold", "HEAD^", text=True).stdout
    assert re.findall(r"(\S+)-two", text) == ["mine", "uv.lock"]
    assert "⋯ yarn.lock  +1 -1  generated file\n" in text


def test_a_log_is_folded_commit_by_commit(tmp_path):
    repository = Repository(tmp_path / "project")
    for name in "fetch", "load", "read":
        repository.write("a.py", calls(name, 3))
        repository.write("b.py", calls(name, 2, "other"))
        repository.commit()
    (tmp_path / "log").write_bytes(repository.git("log", "--color", "-p", "-2").stdout)
    text = re.sub(r"\x1b\[[\d;]*m", "", run("--from-diff", "--fold", tmp_path / "log").stdout.decode())
    assert re.findall(r"⋯ (.*)  5 times in 2 files", text) == ["load → read", "fetch → load"]
    assert text.count("item0 = ") == 4 and "item1" not in text and "other0" not in text


def test_old_text_that_stands_everywhere_gets_a_count_and_no_places():
    rest = "fetch(more)\n" * 30
    text = shown("unified", {"a.py": (calls("fetch", 3) + rest, calls("load", 3) + rest)})
    assert "⋯ fetch → load  3 times  still on 30 lines\n" in text


@pytest.mark.parametrize("flags", [[], ["-f", "markdown"], ["-f", "html"]])
def test_an_outline_names_the_missed_spot(folders, flags):
    text = run("-r", "--outline", "--no-fold", *flags, *folders).stdout.decode()
    assert re.search(r"8 times in 2 files[, `]+still at \S*a.py:55", text)


@pytest.mark.parametrize("command", [["show"], ["diff", "HEAD^", "HEAD"]])
def test_the_pager_takes_linguist_generated_from_the_old_side_alone(tmp_path, command):
    repository = Repository(tmp_path / "project")
    for version, attributes in ("one", "built"), ("two", "built linguist-generated\nmine"):
        repository.write(".gitattributes", f"{attributes} linguist-generated\n")
        for name in "built", "mine":
            repository.write(name, f"{name}-{version}\n")
        repository.commit()

    def paged(*command):
        diff = repository.git(*command).stdout
        return run("--from-diff", "-y", "--fold", stdin=diff, cwd=repository.path, env=repository.env).stdout

    text = paged(*command, "--", "built", "mine")
    assert b"mine-two" in text and (b"built-two" in text) == (command != ["show"])
    repository.write("built", "built-three\n")
    assert b"generated file" in paged("diff")


@pytest.mark.parametrize("odd", ["\tstep_9(a)", "    step_9(a)", "        step_9(a) ", "        Step_9(a)"])
def test_an_odd_edit_in_a_move_shows(odd):
    body = "".join(f"    if is_ready_{k}(a):\n        step_{k}(a)\n" for k in range(20))
    edited = body.replace("        step_9(a)", odd)
    text = shown(
        "unified", {"a.py": ("top\n" + body, "top\n"), "b.py": ("end\n", "end\n" + edited)}, context=0
    )
    assert text.count("tep_9") == 2 and "step_15" not in text


@pytest.mark.parametrize("name", VIEWS)
def test_a_blank_line_that_a_move_dropped_shows(name):
    lines = [f"step_{k} = prepare_stage({k}, settings)\n" for k in range(30)]
    old = "".join([*lines[:15], "\n", *lines[15:]])
    text = shown(
        name, {"a.py": ("top\n" + old, "top\n"), "b.py": ("end\n", "end\n" + "".join(lines))}, context=1
    )
    assert re.findall(r"step_(\d+)", text) == ["0", "14", "15", "16"]
