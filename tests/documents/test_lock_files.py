"""Lock files under -g data."""

import json
import re

import pytest
from support.command import run
from support.notebooks import saved

HOME, ELSEWHERE = "https://example.com", "https://other.example.com"


def npm_entries(packages):
    return {
        name: {"version": version, "resolved": f"{host}/{name}/-/{name}-{version}.tgz", "integrity": checksum}
        for name, version, checksum, host in packages
    }


def npm(lockfile_version):
    def write(packages):
        lock = {"lockfileVersion": lockfile_version}
        if lockfile_version > 1:
            lock["packages"] = {f"node_modules/{name}": each for name, each in npm_entries(packages).items()}
        if lockfile_version < 3:
            lock["dependencies"] = npm_entries(packages)
        return json.dumps(lock, indent=2)

    return "package-lock.json", write


def toml(file, fields, apart=""):
    def write(packages):
        def each(template):
            return "".join(
                template.format(n=n, v=v, sum=checksum, host=host) for n, v, checksum, host in packages
            )

        table, _, row = apart.partition("\n")
        return each('[[package]]\nname = "{n}"\nversion = "{v}"\n' + fields + "\n") + f"{table}\n{each(row)}"

    return file, write


POETRY_FILES = '[{{file = "{n}-{v}.whl", hash = "{sum}"}}]\n'
POETRY_SOURCE = 'source = {{type = "legacy", url = "{host}/simple"}}'
FORMATS = {
    **{f"npm {number}": npm(number) for number in (1, 2, 3)},
    "uv": toml(
        "uv.lock",
        'source = {{registry = "https://example.com"}}\n'
        'wheels = [{{url = "{host}/{v}/{n}.whl", hash = "{sum}"}}]',
    ),
    "poetry": toml("poetry.lock", f"files = {POETRY_FILES}{POETRY_SOURCE}"),
    "old poetry": toml("poetry.lock", POETRY_SOURCE, "[metadata.files]\n{n} = " + POETRY_FILES),
    "cargo": toml("Cargo.lock", 'source = "registry+{host}/index"\nchecksum = "{sum}"'),
    "old cargo": toml(
        "Cargo.lock",
        'source = "registry+{host}/index"',
        '[metadata]\n"checksum {n} {v} (registry+{host}/index)" = "{sum}"\n',
    ),
}
LEFT, PAD = ("left", "1.0", "sum-left", HOME), ("pad", "1.2", "sum-old", HOME)


def shown(folder, name, old, new, *flags):
    result = run("-g", "data", *flags, *saved(folder, old, new, name))
    assert (result.returncode, result.stderr) == (1, b"")
    return result.stdout.decode()


def rows(text):
    return [line.strip() for line in text.splitlines() if re.match(r"[-+~ ]*(left|pad|trim) ", line)]


@pytest.fixture(params=FORMATS)
def compare(request, tmp_path):
    name, write = FORMATS[request.param]
    return lambda old, new: rows(shown(tmp_path, name, write(old), write(new)))


def test_a_new_version_is_one_line(compare):
    [row] = compare([LEFT, PAD], [LEFT, ("pad", "1.3", "sum-new", HOME)])
    assert row.endswith("pad 1.2 -> 1.3")


def test_added_and_removed_packages_are_a_line_each(compare):
    found = compare([LEFT, PAD], [PAD, ("trim", "2.0", "sum-trim", HOME)])
    assert [row.replace(" ", "") for row in found] == ["-left1.0", "+trim2.0"]


def test_another_checksum_for_the_same_version_is_shown(compare):
    [row] = compare([LEFT, PAD], [LEFT, ("pad", "1.2", "sum-new", HOME)])
    assert re.search(r"pad 1\.2 checksum sum-old.* -> checksum sum-new", row)


@pytest.mark.parametrize("version", ["1.2", "1.3"])
def test_a_move_to_another_host_is_shown(compare, version):
    [row] = compare([LEFT, PAD], [LEFT, ("pad", version, "sum-old", ELSEWHERE)])
    assert re.search(f"{HOME}.* -> .*{ELSEWHERE}", row)


def test_an_added_package_from_a_new_host_names_it(compare):
    [row] = compare([LEFT], [LEFT, ("pad", "1.2", "sum-old", ELSEWHERE)])
    assert ELSEWHERE in row


def test_several_versions_of_one_package(tmp_path):
    name, write = FORMATS["cargo"]
    one, two, three = (("pad", version, f"sum-{version}", HOME) for version in ("1.0", "2.0", "2.1"))
    assert "pad 2.0 -> 2.1" in shown(tmp_path, name, write([one, two]), write([one, three]))
    assert "pad 2.0 (keeps 1.0)" in shown(tmp_path, name, write([one]), write([one, two]))


@pytest.mark.parametrize("section", ["packages", "dependencies"])
def test_a_checksum_that_changed_in_one_of_two_records_is_shown(tmp_path, section):
    name, write = FORMATS["npm 2"]
    lock = json.loads(write([PAD]))
    next(iter(lock[section].values()))["integrity"] = "sum-new"
    assert "sum-old -> checksum sum-new" in shown(tmp_path, name, write([PAD]), json.dumps(lock))


def test_every_replaced_checksum_is_shown_however_many(tmp_path):
    def write(checksum):
        files = ", ".join(f'{{file = "{n}.whl", hash = "{checksum}-{n}"}}' for n in range(20))
        return f'[[package]]\nname = "pad"\nversion = "1.2"\nfiles = [{files}]\n'

    text = shown(tmp_path, "poetry.lock", write("was"), write("now"))
    assert all(f"now-{n} ({n}.whl)" in text for n in range(20))


def test_any_other_change_is_named(tmp_path):
    name, write = FORMATS["npm 3"]
    lock = json.loads(write([LEFT, PAD])) | {"requires": True}
    lock["packages"]["node_modules/pad"]["hasInstallScript"] = True
    lock["packages"]["node_modules/pad/node_modules/left"] = lock["packages"].pop("node_modules/left")
    text = shown(tmp_path, name, write([LEFT, PAD]), json.dumps(lock))
    assert "requires; place in the tree of left; hasInstallScript of pad" in text


def test_an_annotation_lands_on_the_version(tmp_path):
    name, write = FORMATS["uv"]
    new = write([LEFT, ("pad", "1.3", "sum-new", HOME)])
    line = int(re.search(r"\bline=(\d+)", shown(tmp_path, name, write([LEFT, PAD]), new, "-f", "github"))[1])
    assert new.splitlines()[line - 1] == 'version = "1.3"'


def test_a_file_of_another_shape_is_listed_by_path(tmp_path):
    assert "packages: 1 -> 2" in shown(tmp_path, "package-lock.json", '{"packages": 1}', '{"packages": 2}')


def test_a_listing_is_folded_neither_as_generated_nor_as_repeated_edits(tmp_path):
    name, write = FORMATS["cargo"]
    old, new = ([(f"pad{n}", "1.2", checksum, HOME) for n in range(9)] for checksum in ("was", "now"))
    page = shown(tmp_path, name, write(old), write(new), "-f", "html", "--fold")
    assert "pad8" in page and '<details class="fold">' not in page


@pytest.mark.parametrize(
    ("path", "fields", "wanted"),
    [
        ("pad", {}, "~ pad 1 -> 2\n"),
        ("pad", {"integrity": None}, "~ pad 1 -> 2 (no checksum)\n"),
        ("pad", {"resolved": f"{HOME}/pad/-/../../other/-/other-2.tgz"}, "../../other\n"),
        ("trim", {"name": "other"}, "npm:other\n"),
    ],
)
def test_a_new_version_tells_if_it_is_not_what_its_name_suggests(tmp_path, path, fields, wanted):
    old, new = (npm_entries([("pad", version, version, HOME)])["pad"] for version in "12")
    new = {key: value for key, value in (new | fields).items() if value}
    before = {"node_modules/pad": old}
    texts = (json.dumps({"packages": each}) for each in (before, before | {f"node_modules/{path}": new}))
    assert wanted in run("-g", "data", *saved(tmp_path, *texts, "package-lock.json")).stdout.decode()
