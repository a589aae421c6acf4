"""git diff's listings and selections, judged by git itself."""

import os
import random
import re
import shutil

import pytest
from support.command import run
from support.new_programs import with_new_git
from support.repository import Repository, eventful

from ses_diff.cli.foreign_flags import advice
from ses_diff.cli.git_command import command

MOVES = {
    "lib/a/x.py": "lib/b/x.py",
    "lib/y.py": "lib/deep/y.py",
    "lib/deep/z.py": "lib/z.py",
    "top/same": "other/same",
    "lib/out.txt": "out.txt",
    "lib/plain": "lib/tab\there",
    "lib/né": "lib/née",
}


@pytest.fixture
def repository(tmp_path):
    return Repository(tmp_path / "repo")


@pytest.fixture(scope="module")
def history(tmp_path_factory):
    """Tests only read it. HEAD~2 to HEAD has every kind of change, and the work tree has more."""
    repository = Repository(tmp_path_factory.mktemp("history") / "repo")
    for old in MOVES:
        repository.write(old, "".join(f"{old} {number}\n" for number in range(10)))
    eventful(repository)
    repository.git("branch", "side", "HEAD~", check=True)
    for edits, (old, new) in enumerate(MOVES.items()):
        text = (repository.path / old).read_text()
        (repository.path / old).unlink()
        repository.write(new, text + "more\n" * edits).chmod(0o755 if edits == 2 else 0o644)
    repository.commit()
    repository.write("added.txt", "edited\n")
    os.utime(repository.path / "after.txt", (1, 1))
    return repository


def assert_same_as_git(repository, args, config=(), cwd=""):
    ours = repository.git(*config, "ses-diff", *args.split(), cwd=cwd)
    theirs = repository.git(*config, "diff", "--exit-code", *args.split(), cwd=cwd)
    assert (ours.stdout, ours.stderr, ours.returncode) == (theirs.stdout, b"", theirs.returncode)
    return ours.stdout


@pytest.mark.parametrize(
    "args",
    [
        "--name-only",
        "--name-only -z --stat -p",
        "--name-status",
        "--name-status -zR",
        "--name-status -M90%",
        "--name-status --find-renames=95",
        "--name-status --no-renames --diff-filter=ad",
        "--name-status -R --diff-filter=AT",
        "--name-status --diff-filter=T*",
        "--name-status -Sverse",
        "--name-status -G^new --ignore-submodules",
        "--name-status --relative=lib",
        "--summary --shortstat --numstat",
        "--numstat -z -R",
        "--numstat --word-diff",
        "--color-words --shortstat",
        "--quiet",
    ],
)
def test_a_listing_of_commits_is_gits(history, args):
    assert assert_same_as_git(history, f"{args} HEAD~2 HEAD") or args == "--quiet"


@pytest.mark.parametrize(
    ("args", "cwd"),
    [
        ("--name-status", ""),
        ("--name-status -R HEAD~2", "lib"),
        ("--numstat --relative HEAD~2", "lib"),
        ("--name-status --merge-base HEAD side", ""),
        ("--name-status --merge-base side", ""),
        ("--quiet -- after.txt", ""),
        ("--name-status HEAD:added.txt HEAD:after.txt", ""),
        ("--numstat -R HEAD:added.txt HEAD:after.txt", ""),
    ],
)
def test_other_operands_are_listed_as_by_git(history, args, cwd):
    assert_same_as_git(history, args, cwd=cwd)


def test_quote_path_is_followed(history):
    listed = assert_same_as_git(history, "--numstat HEAD~2 HEAD", config=("-c", "core.quotePath=false"))
    assert "lib/{né => née}".encode() in listed and b'"lib/tab\\there"' in listed


@pytest.mark.parametrize(
    "args", ["--name-status", "--name-only --diff-filter=U", "--cached --numstat --shortstat"]
)
def test_an_unmerged_path_is_listed(repository, args):
    for step, text in [("-b base", "a\n"), ("-b one", "b\n"), ("-b two base", "c\n")]:
        repository.git("checkout", *step.split(), check=True)
        repository.write("f", text)
        repository.commit()
    repository.git("merge", "one")
    ours, theirs = (repository.git(tool, *args.split()) for tool in ("ses-diff", "diff"))
    assert (ours.stdout, ours.stderr, ours.returncode) == (theirs.stdout, b"", 1) and b"f\n" in ours.stdout


def test_a_patch_follows_its_listing(history):
    assert b"src/edited.py\n\ndiff --git" in assert_same_as_git(history, "--numstat -U1 HEAD~2 HEAD src")
    stat, patch, both = (
        history.git("ses-diff", *flags, "HEAD~2", "HEAD").stdout
        for flags in (["--stat"], ["-p"], ["--stat", "-p"])
    )
    assert both == stat + b"\n" + patch
    assert stat.splitlines()[-1] + b"\n" == history.git("diff", "--shortstat", "HEAD~2", "HEAD").stdout


@pytest.mark.parametrize("flags", ["--no-prefix", "--src-prefix=old/x/ --dst-prefix=b/", "--relative=src"])
def test_a_patch_has_the_paths_that_were_asked_for(history, flags):
    assert assert_same_as_git(history, f"{flags} HEAD~2 HEAD -- src added.txt deleted.txt retyped")


def test_stat_fits_its_width(history):
    rows = history.git("ses-diff", "--stat=40", "HEAD~2", "HEAD", text=True).stdout.splitlines()[:-1]
    assert max(map(len, rows)) <= 40 and any(row.startswith(" ...") for row in rows)


def test_names_fetch_only_the_blobs_that_ignoring_needs(repository, tmp_path):
    repository.git("config", "uploadpack.allowFilter", "true")
    for files in (
        {"spaced": "a b\n", "edited": "1\n"},
        {"spaced": "a  b\n", "edited": "2\n", "added": "3\n"},
    ):
        for name, text in files.items():
            repository.write(name, text)
        repository.commit()
    clone = tmp_path / "clone"
    repository.git("clone", "-qn", "--filter=blob:none", repository.path.as_uri(), clone, check=True)

    def listed_and_missing(*flags):
        listed = repository.git("ses-diff", "--name-status", *flags, "HEAD~", "HEAD", cwd=clone).stdout
        objects = repository.git("rev-list", "--objects", "--missing=print", "HEAD", cwd=clone).stdout
        return listed, objects.count(b"?")

    assert listed_and_missing() == (b"A\tadded\nM\tedited\nM\tspaced\n", 5)
    assert listed_and_missing("-w") == (b"A\tadded\nM\tedited\n", 1)


@pytest.mark.parametrize(
    ("config", "is_new"),
    [
        ("", False),
        ("-blank-at-eol,indent,tabwidth=2", False),
        ("cr-at-eol,tab-in-indent", False),
        pytest.param("", True, marks=pytest.mark.long),
        pytest.param("incomplete-line", True, marks=pytest.mark.long),
    ],
)
def test_check_finds_what_git_finds(repository, config, is_new):
    if is_new:
        with_new_git(repository)
    repository.link("link", "kept")
    pieces = [" ", "  ", "\t", "\r", "\f", "x", "\n", "\n", "\n=======", "\n<<<<<<< "]
    # An old git also flags a `<` or `>` marker that no space follows. We go by the new one.
    pieces += ["\n>>>", "\n<<<<<<<", "\n|||||||"] if is_new else ["\n>>> "]
    rules = [
        "whitespace",
        "-whitespace",
        "whitespace=tab-in-indent,-space",
        "conflict-marker-size=3",
        "-diff",
    ]
    repository.write(".gitattributes", "".join(f"*{digit} {rule}\n" for digit, rule in enumerate(rules)))
    repository.write("kept", "old \nb\n\n")
    repository.commit()
    repository.write("kept", "old \nnew \nb\n\n")
    generator = random.Random(1)
    for number in range(200):
        repository.write(f"f {number}", "".join(generator.choices(pieces, k=generator.randrange(12))))
    repository.git("add", "-A", check=True)
    ours, theirs = (
        repository.git("-c", f"core.whitespace={config}", tool, "--cached", "--check")
        for tool in ("ses-diff", "diff")
    )
    assert (ours.stdout, ours.stderr, ours.returncode) == (theirs.stdout, b"", 2)


def test_check_finds_a_lost_final_newline_but_not_an_old_one(repository):
    repository.git("config", "core.whitespace", "incomplete-line")
    repository.write("lost", "a\n")
    repository.write("never", "a\nb")
    repository.commit()
    repository.write("lost", "a")
    repository.write("never", "c\nb")
    done = repository.git("ses-diff", "--check")
    assert (done.returncode, done.stdout) == (2, b"lost:1: no newline at the end of file.\n")


@pytest.mark.parametrize("listing", ["--numstat", "--shortstat", "--numstat -R"])
def test_a_submodule_that_is_only_dirty_counts_no_lines(repository, listing):
    inner = Repository(repository.path / "lib")
    inner.write("a", "one\n")
    inner.commit()
    repository.commit()
    inner.write("a", "two\n")
    ours, theirs = (repository.git(tool, *listing.split()).stdout for tool in ("ses-diff", "diff"))
    assert ours == theirs != b""
    assert re.match(rb" lib \| 0\b", repository.git("ses-diff", "--stat").stdout)


@pytest.mark.parametrize("key", ["diff.csv.wordRegex", "diff.wordRegex"])
@pytest.mark.parametrize("regex", ["[^,]+", r"[^\,]+", "N|New York|[[:alpha:]]+|,"])
@pytest.mark.parametrize("flags", ["--word-diff", "--word-diff --word-diff-regex=[A-Za-z]+"])
def test_a_word_diff_takes_gits_words(repository, key, regex, flags):
    repository.git("config", "diff.wordRegex", ".")
    repository.git("config", key, regex)
    repository.write(".gitattributes", "*.csv diff=csv\n")
    repository.write("a.csv", "one,New York,c\\old,end\n")
    repository.commit()
    repository.write("a.csv", "one,New Delhi,c\\new,end\n")
    ours, theirs = (repository.git(tool, *flags.split()).stdout for tool in ("ses-diff", "diff"))
    assert ours.splitlines()[-1] == theirs.splitlines()[-1]


def test_check_passes_a_clean_change(history):
    done = history.git("ses-diff", "--check", "HEAD~2")
    assert (done.returncode, done.stdout, done.stderr) == (0, b"", b"")


def test_function_context_is_gits_for_c(repository):
    body = "".join(f"\tstep({number});\n" for number in range(12))
    text = "\n".join(
        f"/* About {name}. */\nint {name}(void)\n{{\n{body}\t{name}_end();\n}}\n" for name in "abc"
    )
    repository.write("f.c", text)
    repository.commit()
    repository.write("f.c", text.replace("b_end", "b_finish"))
    ours, theirs = (repository.git(tool, "-U1", "--function-context").stdout for tool in ("ses-diff", "diff"))
    assert b" /* About b. */\n" in ours and b"About a" not in ours
    # git goes on into the comment of the next function.
    assert ours.split(b"@@")[2].splitlines()[1:] == theirs.split(b"@@")[2].splitlines()[1:-2]


def test_function_context_takes_a_method_and_applies(repository):
    body = "".join(f"        step({number})\n" for number in range(12))
    text = "class A:\n" + "\n".join(
        f"    @cached\n    def {name}(self):\n        {name}1\n{body}" for name in "abcd"
    )
    repository.write("f.py", text)
    repository.commit()
    repository.write("f.py", text.replace("b1", "b2").replace("        d1\n", ""))
    patch = repository.git("ses-diff", "--function-context", "-U1").stdout
    assert re.findall(rb"def (\w)", patch) == [b"b", b"d"] and patch.count(b"step(11)") == 2
    assert patch.count(b"@cached") == 2
    repository.git("apply", "--cached", "--unidiff-zero", input=patch, check=True)
    assert repository.git("diff").stdout == b""
    assert b"step(11)" in repository.git("ses-diff", "--function-context", "-gword", "HEAD").stdout


@pytest.mark.parametrize("args", ["--name-status", "--summary --numstat", "--name-only -R --diff-filter=AT"])
def test_folders_are_listed_as_their_commits_are(history, tmp_path, args):
    for name, revision in (("old", "HEAD~2"), ("new", "HEAD")):
        archive = tmp_path / f"{name}.tar"
        history.git("archive", "-o", archive, revision, check=True)
        shutil.unpack_archive(archive, tmp_path / name)
    ours = run("-M", *args.split(), "old", "new", cwd=tmp_path)
    theirs = history.git("diff", "--ignore-submodules", *args.split(), "HEAD~2", "HEAD")
    assert (sorted(ours.stdout.splitlines()), ours.returncode) == (sorted(theirs.stdout.splitlines()), 1)


@pytest.mark.parametrize(
    "args",
    [
        *(f"--quiet --diff-filter={letters} a b" for letters in ("A", "D", "M", "R", "am")),
        *(f"--name-status {score} a c" for score in ("-M90%", "-M9", "-M60%", "-M6", "--find-renames=0.9")),
        "--quiet --diff-filter=A a/f b/f",
        "--quiet --diff-filter=A --diff-filter=D a b",
        "--quiet --diff-filter=a --diff-filter=m a b",
        "--name-status --diff-filter=A /dev/null b/f",
        "--name-status a/f /dev/null",
        "--summary /dev/null b/f",
    ],
)
def test_files_outside_a_repository_are_selected_as_git_selects_them(repository, args):
    text = "".join(f"line {number}\n" for number in range(20))
    for name, content in {"a/f": text, "b/f": "b\n", "b/new": "n\n", "c/g": text[:-40]}.items():
        repository.write(name, content)
    ours = run(*args.split(), cwd=repository.path)
    theirs = repository.git("diff", "--no-index", *args.split())
    if args.endswith(" a c"):  # git names the two folders too.
        theirs.stdout = re.sub(rb"\t[ac]/", b"\t", theirs.stdout)
    assert (ours.stdout, ours.stderr, ours.returncode) == (theirs.stdout, b"", theirs.returncode)


def test_repeated_diff_filters_add_up(history):
    args = "--name-status", "--diff-filter=D", "--diff-filter=A", "HEAD~2", "HEAD"
    ours = run(*args, program="git-ses-diff", cwd=history.path).stdout
    assert ours == history.git("diff", *args).stdout and b"D\t" in ours and b"A\t" in ours


def test_brief_keeps_to_the_diff_filter(tmp_path):
    for name in ("a/f", "b/f", "a/gone"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(name)
    assert run("-q", "--diff-filter=M", "a", "b", cwd=tmp_path).stdout == b"Files a/f and b/f differ\n"
    assert run("-N", "--name-status", "absent", "b/f", cwd=tmp_path).stdout == b"A\tb/f\n"


def test_binary_says_when_the_format_cannot_carry_a_file(tmp_path):
    for name in "ab":
        (tmp_path / name).write_text(f"\0\1{name}")
    assert b"use -u" in run("-c", "--binary", "a", "b", cwd=tmp_path).stderr
    assert run("-c", "a", "b", cwd=tmp_path).stderr == b""


def test_quiet_enters_subfolders(tmp_path):
    for side in "ab":
        (tmp_path / side / "sub").mkdir(parents=True)
        (tmp_path / side / "sub/f").write_text(side)
    done = run("--quiet", "a", "b", cwd=tmp_path)
    assert (done.returncode, done.stdout, done.stderr) == (1, b"", b"")


def test_each_of_gits_flags_is_taken_or_explained(tmp_path):
    usage = Repository(tmp_path / "repo").git("diff", "--no-index", "-h", text=True)
    gits = set(re.findall(r"(?m)(?:^    |, )(--?[A-Za-z][\w-]*)", usage.stdout + usage.stderr))
    ours = {name for option in command.params for name in (*option.opts, *option.secondary_opts)}
    assert len(gits) > 60 and gits - ours - advice("git_diff").keys() == set()
    assert ours.isdisjoint(advice("git_diff"))


@pytest.mark.parametrize(
    ("args", "says"),
    [
        ("-C", "copy"),
        ("-W", "--function-context"),
        ("-z", "--name-only"),
        ("--name-only --check", "give one"),
        ("-q --check", "give one"),
        ("--name-only -f json", "--report"),
        ("--diff-filter=Q", "status letters"),
        ("--numstat -f json", "--report"),
    ],
)
def test_a_refusal_names_the_way_out(history, args, says):
    done = history.git("ses-diff", *args.split(), text=True)
    assert (done.returncode, done.stdout) == (2, "") and says in done.stderr


def test_the_percentage_of_ses_diff_is_not_read_as_gits_fraction(history):
    """git would take 100 for 10%."""
    result = history.git("ses-diff", "--name-status", "--rename-threshold=100", "HEAD~2", "HEAD")
    assert (result.returncode, result.stdout) == (2, b"")
