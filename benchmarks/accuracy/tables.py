"""Do we name the same rows and cells as daff, in each change to a CSV file of a history?

    tables.py CLONE [--key COLUMN] [GIT LOG OPTIONS]

daff must be installed. With --key both are given that column, and pairs in which it is not unique are
left out. Neither is asked for moves.
"""

import argparse
import csv
import io
import subprocess
from collections import Counter

import daff

from ses_diff.documents.changes import find_changes
from ses_diff.documents.formats import DataFile
from ses_diff.documents.formats.table import CSV
from ses_diff.documents.values import Unparsable
from ses_diff.errors import DiffError
from ses_diff.model.changes import Sides
from ses_diff.model.options import ValueRules


def changed_tables(clone, log_options):
    def git(*arguments):
        return subprocess.run(["git", "-C", clone, *arguments], capture_output=True, check=True).stdout

    log = git("log", "--no-merges", "--raw", "--no-abbrev", "--format=", *log_options, "--", "*.csv")
    for line in dict.fromkeys(log.decode().splitlines()):
        _, _, old, new, status, path = line.split(maxsplit=5)
        if status == "M":
            yield f"{path} {old[:8]} {new[:8]}", Sides(git("show", old), git("show", new))


def filled(cells):
    return tuple(sorted(cell for cell in cells if cell))


def ours(files, key):
    """Rows that were added or removed, and cells that changed in a column which both tables have."""
    rules = ValueRules(key=(key,) if key else (), any_order=True)
    documents = CSV.read_pair(files.map(lambda data: DataFile(data, "table.csv", None)), rules, False)
    found = Counter()
    for change in find_changes(documents, Sides("old", "new"), CSV, rules).changes:
        if change.kind == "changed":
            found[change.pointers.new[1], *change.values] += 1
        elif isinstance(row := change.values.old or change.values.new, dict):
            found[change.kind, filled(row.values())] += 1
    return found


def theirs(files, key):
    def table(data):
        text = data.decode("utf-8-sig", "surrogateescape")
        header, *rows = filter(any, csv.reader(io.StringIO(text, newline=None)))
        width = max(map(len, [header, *rows]))
        return daff.PythonTableView([row + [""] * (width - len(row)) for row in [header, *rows]])

    flags = daff.CompareFlags()
    flags.ordered = False
    if key:
        flags.addPrimaryKey(key)
    old, new = files.map(table)
    alignment = daff.Coopy.compareTables(old, new, flags).align()
    columns = [(unit.l, unit.r) for unit in alignment.meta.toOrder().getList() if min(unit.l, unit.r) >= 0]
    found = Counter()
    for unit in alignment.toOrder().getList():
        if unit.l < 0:
            found["added", filled(new.data[unit.r])] += 1
        elif unit.r < 0:
            found["removed", filled(old.data[unit.l])] += 1
        elif unit.r:
            cells = ((new.data[0][j], old.data[unit.l][i], new.data[unit.r][j]) for i, j in columns)
            found.update(cell for cell in cells if cell[1] != cell[2])
    return found


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("clone")
    parser.add_argument("--key")
    arguments, log_options = parser.parse_known_args()
    totals = Counter()
    for name, files in changed_tables(arguments.clone, log_options):
        try:
            us = ours(files, arguments.key)
        except DiffError as error:
            totals["compared by line" if isinstance(error, Unparsable) else "key not unique"] += 1
            continue
        them = theirs(files, arguments.key)
        totals["the same" if us == them else "otherwise"] += 1
        if us != them:
            print(f"{name}: we name {us.total()}, daff {them.total()}, and both {(us & them).total()}")
            for who, only in (("we", us - them), ("daff", them - us)):
                print(f"    only {who}: {str([*only][:3])[:300]}")
    print(dict(totals))


if __name__ == "__main__":
    main()
