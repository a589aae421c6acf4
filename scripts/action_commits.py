"""Finds the two commits that action.yml compares, and fetches what a shallow checkout lacks.

The action's inputs and the event's fields arrive as environment variables, and the commits are appended to
GITHUB_OUTPUT. A name is only ever looked up. What is fetched and compared is its hash.
"""

import os
import re
import sys
from contextlib import suppress
from pathlib import Path

from ses_diff.cli.messages import ERROR, print_message
from ses_diff.errors import DiffError
from ses_diff.sources.git.process import git

DEPTHS = (32, 256, 2048)  # Commits of history to try, before all of it is fetched.
FETCH_HINT = "if the job cannot fetch, give actions/checkout fetch-depth: 0"


def words(*arguments: str) -> list[str]:
    return os.fsdecode(git(*arguments, tolerate=1)).split()


def local_commit(name: str) -> str | None:
    return next(iter(words("rev-parse", "-q", "--verify", "--end-of-options", f"{name}^{{commit}}")), None)


def shallow_commits() -> set[str]:
    """Those at which the clone's history is cut off."""
    path = Path(os.fsdecode(git("rev-parse", "--git-path", "shallow")).removesuffix("\n"))
    return set(path.read_text().split()) if path.exists() else set()


def fetch(*arguments: str) -> None:
    try:
        git("fetch", "--quiet", "--no-tags", "--no-recurse-submodules", "origin", *arguments)
    except DiffError as error:
        raise DiffError(f"git fetch: {error}; {FETCH_HINT}") from error


def fetch_history(depth: int, *commits: str) -> None:
    """A plain --depth would cut a full clone short, and also a shallow one that is deeper already."""
    if shallow_commits():
        fetch(f"--depth={depth + int(words('rev-list', '--count', 'HEAD')[0])}", *commits)
    else:
        fetch(*commits)


def fetched(commit: str) -> str:
    if not local_commit(commit):
        fetch_history(DEPTHS[0], commit)
    return commit


def named_commit(name: str) -> str:
    """A full hash, a branch or tag of the remote, or else a revision of the checkout."""
    if re.fullmatch("[0-9a-f]{40}|[0-9a-f]{64}", name):
        return fetched(name)
    branch = name.removeprefix("origin/")
    refs = [f"refs/heads/{name}", f"refs/tags/{name}^{{}}", f"refs/tags/{name}", f"refs/heads/{branch}"]
    refs += [name] * name.startswith("refs/")
    remote = {}
    with suppress(DiffError):  # A job without credentials may have all that it needs in its checkout.
        lines = map(os.fsdecode, git("ls-remote", "origin", *refs).splitlines())
        remote = {ref: commit for commit, _, ref in (line.partition("\t") for line in lines)}
    for ref in refs:
        if ref in remote:
            return fetched(remote[ref])
    if commit := local_commit(f"refs/remotes/origin/{name}") or local_commit(name):
        return commit
    raise DiffError(f"{name}: no such branch, tag or commit; {FETCH_HINT}")


def whole_merge_base(base: str, head: str) -> str | None:
    """None if history is cut off above it, where a later common commit could be hidden."""
    found = words("merge-base", base, head)
    if found and shallow_commits().isdisjoint(words("rev-list", base, head, "--not", *found)):
        return found[0]
    return None


def merge_base(base: str, head: str) -> str:
    depths = list(DEPTHS)
    while not (found := whole_merge_base(base, head)):
        if shallow_commits().isdisjoint(words("rev-list", base, head)):
            raise DiffError(f"{base} and {head} have no common ancestor")
        before = shallow_commits()
        if depths:
            fetch_history(depths.pop(0), base, head)
        else:
            fetch("--unshallow", base, head)
            if shallow_commits() == before:
                raise DiffError(f"the remote is shallow, and lacks the merge base of {base} and {head}")
    return found


def target_of_request(head: str) -> str:
    """The event's base can be out of date. GitHub's trial merge has the target's tip as its first parent."""
    if trial := local_commit(os.environ["GITHUB_SHA"]):
        header = git("cat-file", "commit", trial).partition(b"\n\n")[0]  # rev-list hides cut-off parents.
        parents = [parent.decode() for parent in re.findall(rb"(?m)^parent (\w+)", header)]
        if parents[1:] == [head]:
            return fetched(parents[0])
    return fetched(os.environ["REQUEST_BASE"])


def event_base(head: str) -> str | None:
    """Where the event's change starts. None for the first push to a repository."""
    if os.environ["REQUEST_BASE"]:
        return target_of_request(head)
    default_branch, before = os.environ["DEFAULT_BRANCH"], os.environ["PUSH_BEFORE"]
    on_default_branch = os.environ["GITHUB_REF"] == f"refs/heads/{default_branch}"
    if os.environ["PUSH_DELETED"] == "true":
        return head
    if before.strip("0"):
        try:
            return fetched(before)
        except DiffError:  # A forced push can leave the old commit out of reach.
            if on_default_branch or os.environ["PUSH_FORCED"] != "true":
                raise
    elif before and on_default_branch:
        return None
    if not default_branch:
        raise DiffError("this event names no commit to compare with; set the input base")
    return named_commit(default_branch)


def main() -> None:
    given_base, given_head = os.environ["INPUT_BASE"], os.environ["INPUT_HEAD"]
    head = named_commit(given_head or os.environ["REQUEST_HEAD"] or os.environ["GITHUB_SHA"])
    base = named_commit(given_base) if given_base else event_base(head)
    start = merge_base(base, head) if base else words("hash-object", "-t", "tree", "--stdin")[0]
    with open(os.environ["GITHUB_OUTPUT"], "a", encoding="utf-8") as output:
        output.write(f"base={start}\nhead={head}\n")


if __name__ == "__main__":
    try:
        main()
    except DiffError as error:
        print_message(str(error))
        sys.exit(ERROR)
