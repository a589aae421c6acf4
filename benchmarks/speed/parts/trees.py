"""Two releases of a package, beside git and GNU diff."""

import filecmp
import re
import shutil
import subprocess

from measuring import GIT, GNU, OURS, output

from parts.bench import Row, require


def measure(bench):
    old, new = bench.trees
    top = bench.scratch / "trees"
    for name, tree in zip(["a", "b", "patched"], [old, new, old], strict=True):
        shutil.copytree(tree, top / name, symlinks=True, ignore=shutil.ignore_patterns("__pycache__", ".git"))
    commands = [OURS, "-rN", "a", "b"], [*GIT, "a", "b"], [*GNU, "-rN", "a", "b"]
    # git apply refuses a whole patch that names a binary file without carrying it.
    sections = re.split(rb"(?m)^(?=diff --git )", output(commands[0], top))
    patch = b"".join(section for section in sections if b"\nBinary files " not in section)
    subprocess.run(["git", "apply", "--whitespace=nowarn"], input=patch, cwd=top / "patched", check=True)
    paths = {path.relative_to(top / side) for side in ("b", "patched") for path in (top / side).rglob("*")}
    _, different, lacking = filecmp.cmpfiles(top / "b", top / "patched", paths, shallow=False)
    for path in different + lacking:
        sides = [side for side in (top / "a" / path, top / "b" / path) if side.is_file()]
        require(not sides or any(b"\0" in side.read_bytes()[:8000] for side in sides), path)
    race = bench.race(*commands, rounds=5, folder=top)
    git, gnu = (race._replace(peers=[peer]) for peer in race.peers)
    work = "Two trees a release apart, `-rN`"
    yield Row(work, "`git diff --no-index`", *git.ratios, bound=1)
    yield Row(work, "GNU diff", *gnu.ratios, aim=1)
