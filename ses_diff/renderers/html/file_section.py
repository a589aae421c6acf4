"""One file's section of the page. It holds only text, so that the comparison can be freed."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ses_diff.model.file_diff import FileDiff
from ses_diff.renderers.html.body import BodyWriter, FileBody, file_anchor
from ses_diff.renderers.html.limits import OPEN_ROWS, Allowance, PageBudget
from ses_diff.renderers.notes import notes, only_difference
from ses_diff.renderers.totals import counted, measured
from ses_diff.renderers.view import View
from ses_diff.renderers.visible import revealed
from ses_diff.renderers.weights import weight
from ses_diff.workers import FULL_BATCH, flat_map


class FileSection(NamedTuple):
    anchor: str
    name: str
    folder: str
    base_name: str
    commit: str
    status: str
    binary: bool
    added: int
    removed: int
    measure: str
    breach: str | None
    notes: list[str]
    body: FileBody

    @property
    def folded(self) -> bool:
        return self.body.rows > OPEN_ROWS


def file_sections(diffs: Iterable[FileDiff], view: View, budget: PageBudget) -> list[FileSection]:
    """A worker cannot know what earlier files will leave of the budget. If it took too much, it is redone."""
    sections: list[FileSection] = []
    waiting: dict[int, FileDiff] = {}  # For their bodies, by number.

    def numbers() -> Iterator[int]:
        for number, diff in enumerate(diffs, 1):
            sections.append(_without_body(diff, number))
            if diff.lines_differ:
                waiting[number] = diff
                yield number

    def sizes(number: int) -> tuple[int, int]:
        lines = waiting[number].lines
        return len(lines.old.data), len(lines.new.data)

    def write(number: int) -> list[tuple[int, Allowance, FileBody]]:
        allowed = budget.allowance(*sizes(number))
        body = BodyWriter(waiting[number], number, view, allowed).write() if allowed.lines else FileBody()
        return [(number, allowed, body)]

    def weight_of(number: int) -> int:
        return weight(waiting[number]) if view.may_fork else FULL_BATCH

    for number, allowed, body in flat_map(write, numbers(), weight_of):
        if allowed != budget.allowance(*sizes(number)):
            [(_, allowed, body)] = write(number)
        budget.spend(
            allowed, None if view.syntax is False else max(sizes(number)), len(body.html), body.folded_size
        )
        sections[number - 1] = sections[number - 1]._replace(body=body)
        del waiting[number]
    return sections


def _without_body(diff: FileDiff, number: int) -> FileSection:
    has_lines = diff.lines_differ
    added, removed = diff.counts() if has_lines else (0, 0)
    file_notes = notes(diff, hints=True) if has_lines else _notes_in_place_of_lines(diff)
    two_texts = diff.content_differs and not diff.old.absent and not diff.new.absent
    measure = diff.measure if two_texts else None
    folder, _, base_name = revealed(diff.path).rpartition("/")
    return FileSection(
        anchor=file_anchor(number),
        name=revealed(diff.name),
        folder=folder,
        base_name=base_name,
        commit=diff.commit.name[:8] if diff.commit else "",
        status=diff.status,
        binary=diff.content_differs and diff.binary,
        added=added,
        removed=removed,
        measure=measured(measure) if measure else "",
        breach=diff.gate_failure,
        notes=[revealed(note) for note in file_notes],
        body=FileBody(),
    )


def _notes_in_place_of_lines(diff: FileDiff) -> list[str]:
    file_notes = notes(diff)
    sides = [side for side in (diff.old, diff.new) if not side.absent]
    if diff.content_differs and diff.binary:
        if diff.sizes is None:
            return [*file_notes, "Binary file, not shown"]
        return [
            *file_notes,
            f"Binary file, not shown: {' → '.join(counted(len(s.data), 'byte') for s in sides)}",
        ]
    if not diff.entry_differs:
        return [f"The text is the same: {only_difference(diff)}"]
    return [*file_notes, "No lines changed"] if len(sides) == 2 else file_notes
