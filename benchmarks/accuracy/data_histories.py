"""Checks -g data on the changes that real histories made to their data files.

    python benchmarks/accuracy/data_histories.py [--changes N] [--formats json,yaml] GIT_DIRECTORY...

An outside parser reads both versions. Our verdict must be its verdict, jsonpatch must make the new value of
the old with our patch, and a copy that an outside writer has respelled must be equal to the file.
"""

import argparse
import io
import json
import random
import subprocess
import tomllib
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import jsonpatch
import tomli_w
from ruamel.yaml import YAML, YAMLError

import ses_diff
from ses_diff.errors import DiffError


class Outside(NamedTuple):
    """Another program's reading and writing of a format."""

    pathspecs: list[str]
    # From both texts to both values, as a JSON patch sees them. Raises ValueError if one does not parse.
    load: Callable[[str, str], tuple[object, object]]
    respell: Callable[[str], str]


def unique_members(members):
    if len(dict(members)) < len(members):
        raise ValueError("a repeated key")
    return dict(members)


class Timestamp(str):
    """Kept as it is written: YAML 1.2 has no such type, so another spelling is another value."""


def ruamel():
    yaml, tag = YAML(typ="safe", pure=True), "tag:yaml.org,2002:timestamp"
    yaml.width = 1 << 20  # Where it folds a long string, it sometimes changes it.
    yaml.constructor.add_constructor(tag, lambda _, node: Timestamp(node.value))
    yaml.representer.add_representer(Timestamp, lambda writer, text: writer.represent_scalar(tag, str(text)))
    return yaml


def yaml_documents(text):
    try:
        return list(ruamel().load_all(text))
    except (YAMLError, TypeError) as error:  # A template's `{{ x }}` is a key that cannot be hashed.
        raise ValueError from error


def load_yaml(*texts):
    streams = [yaml_documents(text) for text in texts]
    is_single = all(len(stream) == 1 for stream in streams)
    return tuple(as_json(stream[0] if is_single else stream) for stream in streams)


def respell_yaml(text):
    copy = io.StringIO()
    ruamel().dump_all(yaml_documents(text), copy)
    return copy.getvalue()


def as_json(value):
    """With strings for keys and dates, and a copy for each alias."""
    return json.loads(json.dumps(value, default=lambda date: date.isoformat()))


OUTSIDE = {
    "yaml": Outside(["*.yaml", "*.yml"], load_yaml, respell_yaml),
    "toml": Outside(
        ["*.toml"],
        lambda *texts: tuple(as_json(tomllib.loads(text)) for text in texts),
        lambda text: tomli_w.dumps(tomllib.loads(text), multiline_strings=True),
    ),
    "json": Outside(
        ["*.json"],
        lambda *texts: tuple(json.loads(text, object_pairs_hook=unique_members) for text in texts),
        lambda text: json.dumps(json.loads(text), indent="\t", sort_keys=True).replace("\n", "\r\n"),
    ),
}


def git(directory, *arguments):
    return subprocess.run(["git", "-C", directory, *arguments], capture_output=True, check=True).stdout


def changes(directory, pathspecs, count):
    """A seeded sample of the history's edits to such files, each as a path and its two versions."""
    log = git(directory, "log", "--format=", "--raw", "--no-abbrev", "--no-renames", "--", *pathspecs)
    edits = [line.split(None, 5) for line in log.decode().splitlines()]
    edits = sorted(
        {(path, old, new) for _, mode, old, new, kind, path in edits if (mode, kind) == ("100644", "M")}
    )
    for path, *blobs in random.Random(0).sample(edits, min(count, len(edits))):
        try:
            yield path, *(git(directory, "cat-file", "blob", blob) for blob in blobs)
        except subprocess.CalledProcessError:  # A partial clone lacks it.
            continue


def exact(value):
    """Equal for two values only if they are the same. Python takes true for 1, and no NaN for another."""
    if isinstance(value, dict):
        return {key: exact(member) for key, member in value.items()}
    if isinstance(value, list):
        return list(map(exact, value))
    return (repr(value),) if isinstance(value, bool) or value != value else value


def faults(outside, path, old, new):
    """What is wrong with our results. Raises ValueError if the outside parser refuses a version."""
    texts = [data.decode("utf-8-sig") for data in (old, new)]
    before, after = outside.load(*texts)
    copy = outside.respell(texts[1]).encode()
    try:
        diff = ses_diff.diff(old, new, "data", old_name=path, new_name=path)
        if "Compared by line" in "".join(json.loads(diff.render("json"))["files"][0]["notes"]):
            return ["left to lines"]
        found = ["wrong verdict"] * (bool(diff) != (exact(before) != exact(after)))
        found += ["nothing shown"] * (bool(diff) and not diff.render())
        found += ["wrong patch"] * (
            exact(jsonpatch.apply_patch(before, diff.render("json-patch"))) != exact(after)
        )
        return found + ["copy differs"] * bool(ses_diff.diff(new, copy, "data", old_name=path, new_name=path))
    except (jsonpatch.JsonPatchException, jsonpatch.JsonPointerException):
        return ["wrong patch"]
    except DiffError:
        return ["refused"]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--changes", type=int, default=300, help="for each history and format")
    parser.add_argument("--formats", default=",".join(OUTSIDE))
    parser.add_argument("directories", nargs="+", type=Path)
    arguments = parser.parse_args()
    is_wrong = False
    for name in arguments.formats.split(","):
        for directory in arguments.directories:
            counts = Counter()
            for path, old, new in changes(directory, OUTSIDE[name].pathspecs, arguments.changes):
                try:
                    found = faults(OUTSIDE[name], path, old, new)
                except ValueError:
                    counts["the outside parser refuses"] += 1
                    continue
                counts.update(found or ["right"])
                if found:
                    print(f"  {path}: {', '.join(found)}")
                    is_wrong |= found != ["left to lines"]
            print(name, directory, dict(counts), flush=True)
    return int(is_wrong)


if __name__ == "__main__":
    raise SystemExit(main())
