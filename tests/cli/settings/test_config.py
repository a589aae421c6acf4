import subprocess
import sys

import click
import pytest

from ses_diff.cli.options.typed import Option
from ses_diff.cli.settings.config import defaults
from ses_diff.errors import DiffError


def option(scope, *names, **settings):
    return Option(names, None, {"scope": scope}, **settings)


PARAMS = [
    option("comparison", "-U", "--context", type=click.IntRange(0)),
    option("comparison", "--minimal", is_flag=True),
    option("comparison", "--mask", multiple=True),
    option("display", "--color", type=click.Choice(["auto", "always", "never"])),
    option("display", "--line-numbers/--no-line-numbers", default=None),
    option("display", "--pager/--no-pager", default=None),
    option(None, "-o", "--output"),
]


@pytest.fixture(autouse=True)
def project(tmp_path, monkeypatch):
    (tmp_path / "repository/.git").mkdir(parents=True)
    monkeypatch.chdir(tmp_path / "repository")
    return tmp_path / "repository/pyproject.toml"


@pytest.fixture
def user(tmp_path, monkeypatch):
    (tmp_path / "config/ses-diff").mkdir(parents=True)
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "config"))
    return tmp_path / "config/ses-diff/config.toml"


def test_variables_beat_the_project_which_beats_the_user(user, project, monkeypatch):
    user.write_text("context = 1\nminimal = true\nline_numbers = true\n[tool.ses-diff]\ncolor = 'never'")
    project.write_text("[tool.ses-diff]\ncontext = 2\nminimal = false")
    monkeypatch.setenv("SES_DIFF_CONTEXT", "7")
    assert defaults(PARAMS, True).values == {
        "context": 7,
        "minimal": False,
        "line_numbers": True,
        "color": "never",
    }


def test_display_settings_never_reach_a_patch(user):
    user.write_text("context = 1\ncolor = 'always'\npager = 'more'")
    assert defaults(PARAMS, False).values == {"context": 1}


def test_the_nearest_project_with_the_table_is_used(project, monkeypatch):
    project.write_text("[tool.ses-diff]\ncontext = 2")
    (inner := project.parent / "inner").mkdir()
    (inner / "pyproject.toml").write_text("[project]\ndependencies = ['ses-diff']")
    monkeypatch.chdir(inner)
    assert defaults(PARAMS, True).values == {"context": 2}


def test_the_search_stops_at_the_repository_root(tmp_path):
    (tmp_path / "pyproject.toml").write_text("[tool.ses-diff]\ncontext = 2")
    assert defaults(PARAMS, True).values == {}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_files_from_windows_editors_are_read(project, encoding):
    project.write_bytes("[tool.ses-diff]\r\ncontext = 2 # café\r\n".encode(encoding))
    assert defaults(PARAMS, True).values == {"context": 2}


@pytest.mark.parametrize("text", ["<<<<<<< HEAD", "dependencies = ['ses-diff'\n<<<<<<< HEAD"])
def test_a_broken_project_without_the_table_is_ignored(project, text):
    project.write_text(text)
    assert defaults(PARAMS, True).values == {}


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("colour = 'never'", "colour: unknown setting; did you mean color?"),
        ("color = 'blue'", "color: 'blue' is not one of"),
        ("context = true", "context: expected a whole number, but got true"),
        ("context = -1", "context: -1 is not in the range"),
        ("minimal = 'yes'", "minimal: expected true or false"),
        ("mask = [1]", "mask: expected a list of strings"),
        ("output = 'x'", "output: cannot be a default"),
        ("pager = 'more'", "pager: expected true or false, as a project cannot name a command"),
        ("context = ", "not valid TOML"),
    ],
)
def test_a_bad_setting_names_its_file_and_key(project, line, message):
    project.write_text(f"[tool.ses-diff]\n{line}\n")
    with pytest.raises(DiffError) as caught:
        defaults(PARAMS, False)
    assert str(caught.value).startswith(f"{project}: {message}")


@pytest.mark.parametrize(
    ("name", "warning"),
    [
        ("LINE_NUMBER", "SES_DIFF_LINE_NUMBER is ignored; did you mean SES_DIFF_LINE_NUMBERS?"),
        ("OUTPUT", "SES_DIFF_OUTPUT is ignored; give --output on the command line"),
        ("VERSION", None),
        ("SHA256", None),
        ("", None),
    ],
)
def test_a_variable_that_is_no_setting_gets_a_warning_at_most(monkeypatch, capsys, name, warning):
    monkeypatch.setenv(f"SES_DIFF_{name}", "1.0.0")
    assert defaults(PARAMS, True).values == {}
    assert capsys.readouterr().err == (f"ses-diff: {warning}\n" if warning else "")


@pytest.mark.parametrize(
    ("name", "value", "expected"),
    [
        ("PURE", "1", {}),
        ("CONTEXT", "", {}),
        ("LINE_NUMBERS", "Off", {"line_numbers": False}),
        ("MASK", "a{1,2} b\n[0-9]+", {"mask": ("a{1,2} b", "[0-9]+")}),
        ("PAGER", "0", {"pager": False}),
        ("PAGER", "less -S", {"pager": True, "pager_command": "less -S"}),
        ("PAGER", "", {"pager": True, "pager_command": ""}),
    ],
)
def test_variables_are_converted(monkeypatch, name, value, expected):
    monkeypatch.setenv(f"SES_DIFF_{name}", value)
    assert defaults(PARAMS, True).values == expected


def test_a_project_cannot_pose_as_the_user(project, monkeypatch):
    (project.parent / "ses-diff").mkdir()
    (project.parent / "ses-diff/config.toml").write_text("pager = 'more'")
    monkeypatch.setenv("XDG_CONFIG_HOME", ".")
    assert defaults(PARAMS, True).values == {}


def test_an_unrelated_project_loads_no_toml_parser(project):
    project.write_text("[project]\nname = 'other'")
    code = (
        "import sys, ses_diff.cli.settings.config as c; c.defaults([], True); print('tomllib' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "False\n"
