# Builds the sdist, and from it one wheel a platform. Each wheel serves Python 3.11 and later.
# Nothing is published: the files are the run's artifacts.
name: Wheels

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"

      - name: Build
        run: |
          python -m pip install build
          python -m build

      # auditwheel gives the oldest manylinux tag that the kernels' symbols allow.
      - name: Tag the Linux wheel
        if: runner.os == 'Linux'
        run: |
          python -m pip install auditwheel patchelf
          python -m auditwheel repair --strip --wheel-dir dist dist/*-linux_*.whl
          rm dist/*-linux_*.whl

      - id: check
        name: Check that the installed wheel runs every kernel compiled
        run: |
          python -m pip install --only-binary :all: dist/*.whl
          python scripts/check_kernels.py

      - name: Run each command
        working-directory: fixtures
        run: |
          ses-diff -g code old.py new.py || test $? = 1
          ses-diff old.py new.py >"$RUNNER_TEMP/patch" || test $? = 1
          ses-patch -o - "$RUNNER_TEMP/patch" old.py | cmp - new.py
          ses-merge old.py old.py new.py | cmp - new.py
          git ses-diff HEAD HEAD

      - uses: actions/upload-artifact@v7
        with:
          name: dist-${{ runner.os }}
          path: dist
          if-no-files-found: error
