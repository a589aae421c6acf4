import pytest

from ses_diff.cli import diff_command, patch_command
from ses_diff.errors import DiffError


def _invoke(command, args):
    with command.make_context(command.name, list(map(str, args))) as context:
        return command.invoke(context)


@pytest.fixture(scope="session")
def ses_diff_of(tmp_path_factory):
    """What the command's code writes, without the cost of a process."""
    output = tmp_path_factory.mktemp("diff") / "output"

    def diff(*args):
        _invoke(diff_command.command, ["--no-config", "-o", output, *args])
        return output.read_bytes()

    return diff


@pytest.fixture(scope="session")
def ses_patch(tmp_path_factory):
    """The exit status and the messages of the command's code. Any exception but DiffError is a crash."""
    path = tmp_path_factory.mktemp("patch") / "fix.patch"

    def apply(patch, *args):
        path.write_bytes(patch)
        said = []
        with pytest.MonkeyPatch.context() as patched:
            patched.setattr(patch_command, "print_message", said.append)
            try:
                status = _invoke(patch_command.command, [path, *args])
            except DiffError as error:
                status, said = 2, [str(error)]
        return status, "\n".join(said).replace(str(path), path.name)

    return apply
