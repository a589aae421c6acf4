"""Builds small Jupyter notebooks."""

import json
from base64 import b64encode
from io import BytesIO

from PIL import Image


def cell(source, *outputs, kind="code", **fields):
    made = {"cell_type": kind, "metadata": {}, "source": source.splitlines(keepends=True)}
    return made | ({"execution_count": None, "outputs": list(outputs)} if kind == "code" else {}) | fields


def stream(text):
    return {"output_type": "stream", "name": "stdout", "text": text.splitlines(keepends=True)}


def display(mime_type, content):
    return {"output_type": "display_data", "metadata": {}, "data": {mime_type: content}}


def png(color, size=(40, 30)):
    Image.new("RGB", size, color).save(stored := BytesIO(), "PNG")
    return b64encode(stored.getvalue()).decode()


def notebook(*cells, language="python"):
    metadata = {"language_info": {"name": language}}
    return json.dumps({"cells": cells, "metadata": metadata, "nbformat": 4, "nbformat_minor": 5}, indent=1)


def saved(folder, old, new, name="a.ipynb"):
    """The paths of two files of one name."""
    paths = folder / "old" / name, folder / "new" / name
    for path, text in zip(paths, (old, new), strict=True):
        path.parent.mkdir(exist_ok=True)
        path.write_text(text)
    return paths
