"""One file's section of the page. It holds only text, so that the comparison can be freed."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ses_diff.comparison import Comparison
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


def file_sections(comparisons: Iterable[Comparison], view: View, budget: PageBudget) -> list[FileSection]:
    """A worker cannot know what earlier files will leave of the budget. If it took too much, it is redone."""
    sections: list[FileSection] = []
    waiting: dict[int, Comparison] = {}  # For their bodies, by number.

    def numbers() -> Iterator[int]:
        for number, comparison in enumerate(comparisons, 1):
            sections.append(_without_body(comparison, number))
            if _has_lines(comparison):
                waiting[number] = comparison
                yield number

    def sizes(number: int) -> tuple[int, int]:
        lines = waiting[number].readable.lines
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


def _has_lines(comparison: Comparison) -> bool:
    return comparison.text_differs and comparison.readable.differ


def _without_body(comparison: Comparison, number: int) -> FileSection:
    has_lines = _has_lines(comparison)
    added, removed = comparison.readable.counts() if has_lines else (0, 0)
    file_notes = notes(comparison, hints=True) if has_lines else _notes_in_place_of_lines(comparison)
    two_texts = comparison.content_differs and not comparison.old.absent and not comparison.new.absent
    measure = comparison.measure if two_texts else None
    folder, _, base_name = revealed(comparison.path).rpartition("/")
    return FileSection(
        anchor=file_anchor(number),
        name=revealed(comparison.name),
        folder=folder,
        base_name=base_name,
        commit=comparison.commit.name[:8] if comparison.commit else "",
        status=comparison.status,
        binary=comparison.content_differs and comparison.binary,
        added=added,
        removed=removed,
        measure=measured(measure) if measure else "",
        breach=comparison.gate_failure,
        notes=[revealed(note) for note in file_notes],
        body=FileBody(),
    )


def _notes_in_place_of_lines(comparison: Comparison) -> list[str]:
    file_notes = notes(comparison)
    sides = [side for side in (comparison.old, comparison.new) if not side.absent]
    if comparison.content_differs and comparison.binary:
        if comparison.sizes is None:
            return [*file_notes, "Binary file, not shown"]
        return [
            *file_notes,
            f"Binary file, not shown: {' → '.join(counted(len(s.data), 'byte') for s in sides)}",
        ]
    if not comparison.entry_differs:
        return [f"The text is the same: {only_difference(comparison)}"]
    return [*file_notes, "No lines changed"] if len(sides) == 2 else file_notes
