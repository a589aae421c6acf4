import pytest
from support.from_diff import DOCUMENTED, POEM
from support.repository import Repository, eventful


@pytest.fixture(scope="module")
def history(tmp_path_factory):
    """Every kind of change, and then a merge whose conflict was resolved by hand."""
    repository = Repository(tmp_path_factory.mktemp("log") / "r")
    eventful(repository)
    repository.write("poem.txt", POEM)
    repository.commit(
        "Add a poem\n\n* A list\n\ndiff --git a/quoted b/quoted\nold mode 100644\nnew mode 100755"
    )
    for branch, word in ("side", "theirs"), ("main", "ours"):
        repository.git("checkout", "-qB", branch, "main", check=True)
        repository.write("poem.txt", POEM.replace("line 20", f"line {word}\n" + "more\n" * 9 + "end"))
        repository.commit("Reword it")
    repository.git("merge", "side")
    repository.write("poem.txt", POEM.replace("line 20", "line agreed"))
    repository.commit("Merge")
    return repository


@pytest.fixture
def documented(tmp_path):
    repository = Repository(tmp_path / "r")
    repository.write("f.py", DOCUMENTED)
    repository.commit()
    repository.write("f.py", DOCUMENTED.replace("old", "new"))
    return repository
