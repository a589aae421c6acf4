"""A plain model of the ignore flags, after docs/ignoring.md. It imports nothing from ses-diff."""

import re

import regex

GNU_LINE_FLAGS = ["-i", "-w", "-b", "-Z", "--strip-trailing-cr"]
# Each -I that the soak gives, and the same pattern in Python's syntax.
MATCHING = {"-I^#": "^#", r"-I\(the\|a\) *": "(the|a) *"}
MASKS = [r"--mask=\d+", r"--mask=^\s*\w"]
IGNORES = [*GNU_LINE_FLAGS, "-B", *MATCHING, *MASKS]

_LINE = re.compile(r"[^\n]*\n|[^\n]+")
_SPACES = " \t\r\f\v"
_MOST_CELLS = 40_000


class Model:
    def __init__(self, flags):
        self.flags = [flag for flag in flags if flag in IGNORES]
        self.any_space = bool({"-w", "-b", "-Z"} & set(flags))
        self.masks = [flag.removeprefix("--mask=") for flag in flags if flag in MASKS]
        self.patterns = [MATCHING[flag] for flag in flags if flag in MATCHING]
        self.drops_hunks = "-B" in flags or bool(self.patterns)

    def lines(self, data):
        text = data.decode("utf-8", "surrogateescape")
        return _LINE.findall(text.replace("\r\n", "\n") if "--strip-trailing-cr" in self.flags else text)

    def keys(self, data):
        """One for each line. Two lines count as equal if their keys are."""
        return [self._key(line) for line in self.lines(data)]

    def _key(self, line):
        text = line.removesuffix("\n")
        ended = text != line or self.any_space
        text = self._without_masked(text, line.endswith("\r\n"))
        if "-w" in self.flags:
            text = re.sub(f"[{_SPACES}]", "", text)
        if "-b" in self.flags:
            text = re.sub(f"[{_SPACES}]+", " ", text)
        return self.fold_case(text.rstrip(_SPACES) if self.any_space else text), ended

    def _without_masked(self, text, crlf):
        body = text[:-1] if crlf else text
        masked = {
            k for mask in self.masks for match in regex.finditer(mask, body) for k in range(*match.span())
        }
        return "".join(c for k, c in enumerate(text) if k not in masked)

    def fold_case(self, text):
        return "".join(letter.lower()[0] for letter in text) if "-i" in self.flags else text

    def is_ignorable(self, line):
        text = line.removesuffix("\n")
        is_blank = not (text.strip(_SPACES) if self.any_space else text)
        return ("-B" in self.flags and is_blank) or any(re.search(pattern, text) for pattern in self.patterns)

    def verdicts(self, old, new):
        """The answers to "do they differ?" that are right.

        Under -B and -I both can be, where an ignorable line has moved past another line, and it is
        a matter of choice which of the two moved.
        """
        keys = self.keys(old), self.keys(new)
        if keys[0] == keys[1]:
            return {False}
        marks = [[self.is_ignorable(line) for line in self.lines(data)] for data in (old, new)]
        sides = [list(zip(*side, strict=True)) for side in zip(keys, marks, strict=True)]
        droppable = {key for side in sides for key, ignorable in side if ignorable}
        old_real, new_real = ([key for key in side if key not in droppable] for side in keys)
        if old_real != new_real:
            return {True}
        if len(sides[0]) * len(sides[1]) <= _MOST_CELLS and not _may_edit_a_real_line(*sides):
            return {False}
        return {False, True}


def _may_edit_a_real_line(old, new):
    """Whether some shortest diff does. Each side is a list of (key, whether the line is ignorable)."""
    # A cell holds the fewest edits and, negated, the most real lines among as few.
    row = [(0, 0)]
    for _, ignorable in new:
        row.append(_edited(row[-1], ignorable))
    for key, ignorable in old:
        above, row = row, [_edited(row[0], ignorable)]
        for j, (new_key, new_ignorable) in enumerate(new):
            best = min(_edited(above[j + 1], ignorable), _edited(row[j], new_ignorable))
            row.append(min(best, above[j]) if key == new_key else best)
    return row[-1][1] < 0


def _edited(cell, ignorable):
    return cell[0] + 1, cell[1] - (not ignorable)
