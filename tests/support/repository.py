"""A real git repository in a temporary folder, untouched by the config of whoever runs the tests."""

import os
import subprocess
from pathlib import Path

from support.command import search_path

ODD_NAMES = ["two words.txt", 'say "hi".txt', "it's.txt", "café.txt", "-dash.txt"]


class Repository:
    def __init__(self, path, *init_args):
        self.path = Path(path)
        self.path.mkdir(parents=True, exist_ok=True)
        self.global_config = self.path.with_name(self.path.name + ".gitconfig")
        self.env = {name: value for name, value in os.environ.items() if not name.startswith("GIT_")} | {
            "PATH": search_path(),
            "GIT_CONFIG_GLOBAL": str(self.global_config),
            "GIT_CONFIG_NOSYSTEM": "1",
            "GIT_AUTHOR_NAME": "Ada",
            "GIT_AUTHOR_EMAIL": "ada@example.com",
            "GIT_COMMITTER_NAME": "Ada",
            "GIT_COMMITTER_EMAIL": "ada@example.com",
        }
        self.git("init", "-q", "-b", "main", *init_args, check=True)

    def git(self, *args, env=None, cwd="", **settings):
        """Output is bytes unless `text=True`. `env` adds variables, and `cwd` is within the work tree."""
        settings = {"capture_output": True, "timeout": 60} | settings
        if "input" not in settings:
            settings.setdefault("stdin", subprocess.DEVNULL)
        return subprocess.run(["git", *args], cwd=self.path / cwd, env=self.env | (env or {}), **settings)

    def write(self, name, data):
        path = self.path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(data.encode() if isinstance(data, str) else data)
        return path

    def link(self, name, target):
        (self.path / name).unlink(missing_ok=True)
        (self.path / name).symlink_to(target)

    def submodule(self, name, commit):
        """One that is not checked out, which is an empty folder."""
        (self.path / name).mkdir(exist_ok=True)
        self.git("update-index", "--add", "--cacheinfo", f"160000,{commit},{name}", check=True)

    def commit(self, message="Change"):
        self.git("add", "-A", check=True)
        self.git("commit", "-q", "--allow-empty", "-m", message, check=True)


def eventful(repository):
    """Two commits, with every kind of change between them."""
    digits = len(repository.git("hash-object", "--stdin").stdout.strip())
    poem = "".join(f"line {number} of the poem\n" for number in range(20))
    repository.write("deleted.txt", "going away\n")
    repository.write("src/edited.py", "def area(side):\n    return side + side\n")
    repository.write("before.txt", poem)
    script = repository.write("run.sh", "echo run\n")
    repository.link("link", "deleted.txt")
    repository.write("retyped", "a file at first\n")
    repository.submodule("module", "1" * digits)
    repository.write("image.bin", b"\0\1\2")
    for name in ODD_NAMES:
        repository.write(name, f"old {name}\n")
    repository.commit("First")

    (repository.path / "deleted.txt").unlink()
    repository.write("added.txt", "newly here\n")
    repository.write("src/edited.py", "def area(side):\n    return side * side\n")
    (repository.path / "before.txt").unlink()
    repository.write("after.txt", poem.replace("line 7", "verse 7"))
    script.chmod(0o755)
    repository.link("link", "added.txt")
    repository.link("retyped", "run.sh")
    repository.submodule("module", "2" * digits)
    repository.write("image.bin", b"\0\3\4")
    repository.write("empty.txt", "")
    for name in ODD_NAMES:
        repository.write(name, f"new {name}\n")
    repository.commit("Second")
