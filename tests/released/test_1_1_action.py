"""A workflow that was written for 1.1's action still finds each input and output."""

from pathlib import Path

import yaml

ROOT = Path(__file__).parents[2]
THEN = yaml.safe_load((ROOT / "fixtures/released/1.1/action.yml").read_bytes())
TODAY = yaml.safe_load((ROOT / "action.yml").read_bytes())


def test_each_input_is_there_with_its_default():
    for name, entry in THEN["inputs"].items():
        assert TODAY["inputs"][name]["default"] == entry["default"], name


def test_no_input_has_become_required():
    assert not [name for name, entry in TODAY["inputs"].items() if entry.get("required")]


def test_each_output_is_there():
    assert THEN["outputs"].keys() <= TODAY["outputs"].keys()
