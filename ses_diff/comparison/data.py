"""-g data: compares two data files by value, and makes a `FileDiff` whose texts are a listing of the changes.

Any other pair, and one that does not parse, is compared by line.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import cache, partial
from typing import cast

from ses_diff.comparison.document import stored_encodings, whole_file
from ses_diff.comparison.gate import failure_of_count
from ses_diff.comparison.lines import LineDiff
from ses_diff.comparison.text import diff_text, ignored_by
from ses_diff.documents.changes import find_changes, missing_key, with_changes
from ses_diff.documents.formats import DataFile, DocumentFormat, data_format
from ses_diff.documents.guards import OperationObject
from ses_diff.documents.listing import list_changes, shown
from ses_diff.documents.operations import quoted_pointer
from ses_diff.documents.value_patch import ValuePatch
from ses_diff.documents.values import (
    Document,
    Number,
    Pointer,
    Typed,
    Unparsable,
    Value,
    ValueChange,
    levels,
    scalars,
    split_pointer,
)
from ses_diff.engine.budget import LARGE, NO_BUDGET
from ses_diff.errors import DiffError
from ses_diff.model.changes import SIDES, Change, Hunk, Side, Sides
from ses_diff.model.file_diff import FileDiff, Measure
from ses_diff.model.listing import DataListing, Listed, ListedItem, ListedSection
from ses_diff.model.options import FOR_VERDICT, DiffOptions, Gate, Reading
from ses_diff.model.side_text import side_texts
from ses_diff.model.source import SUBMODULE, SYMLINK, Notice, Source
from ses_diff.shape.blocks import Emphasise
from ses_diff.shape.words.line_marks import Emphasis
from ses_diff.sources.exclusions import excludes_file
from ses_diff.tokenizers.ignore import Ignore

_CONFLICT_MARKER = re.compile(rb"(?m)^<{7} ")
_ByLine = Callable[[DiffOptions], FileDiff]


def formats_of(old: Source, new: Source, options: DiffOptions) -> Sides[DocumentFormat] | None:
    """None if the pair is not to be compared by value."""
    names = Sides(old, new).map(lambda source: source.own_path or source.path or source.name)
    is_chosen = old.by_value or any(excludes_file(options.view_by_value, name) for name in names)
    if not (options.by_value or is_chosen) or {old.mode, new.mode} & {SYMLINK, SUBMODULE}:
        return None
    # A label, as in `-L before`, need not be a file's name.
    of_old, of_new = (
        data_format(name, options.language) or data_format(source.location, options.language)
        for name, source in zip(names, (old, new), strict=True)
    )
    if of_old and of_new and not (of_old.listing or of_new.listing):
        return Sides(of_old, of_new)  # They may differ, as when JSON became YAML.
    format = of_new or of_old
    return Sides(format, format) if format else None


def compare_data(
    old: Source, new: Source, options: DiffOptions, reading: Reading, by_line: _ByLine
) -> FileDiff:
    """If only config or an attribute asks for values, the view lists them, but the verdict is by line."""
    formats, given = formats_of(old, new, options), options
    if formats and options.language:  # It names the format. To a diff of lines, that may be no language.
        options = options._replace(language=None)
    if formats is None or old.data == new.data:
        return by_line(options)
    if reading.gnu_edges or (reading.purpose == "patch" and reading.hunks and not reading.lists_data):
        # These lines are to be applied to the file. Only a gate, or a JSON patch beside them, is by value.
        if not (options.gate.active or reading.operations):
            return by_line(options)
        wanted = reading._replace(hunks=False) if reading.operations else FOR_VERDICT
        of_values = compare_data(old, new, given, wanted, by_line)
        return by_line(options._replace(gate=Gate()))._replace(
            options=options, gate_failure=of_values.gate_failure, operations=of_values.operations
        )
    # Messages must tell the sides apart, as git's a/ and b/ do.
    names = Sides(old.name, new.name) if old.name != new.name else Sides(f"a/{old.name}", f"b/{new.name}")
    try:
        documents = _read(Sides(old, new), names, formats, options, whole=reading.operations)
    except Unparsable as error:
        side: Side = "old" if error.name == names.old else "new"
        line, cause, data = (
            error.line,
            error.cause.removeprefix("invalid JSON: "),
            Sides(old, new).on(side).data,
        )
        if marker := _CONFLICT_MARKER.search(data):  # A parser would only name what it stumbled on.
            line, cause = data.count(b"\n", 0, marker.start()) + 1, "a conflict marker"
        note = (
            f"compared by line, since line {line} of the {side} file is not {formats.on(side).title}: {cause}"
        )
        return _with_notes(by_line(options), [note[0].upper() + note[1:]], reading)
    format, values = formats.new, documents.map(lambda document: document.value)
    is_one_sided = _nowhere in documents.map(lambda document: document.position)
    has_members = any(value and isinstance(value, list | dict) for value in values)
    if is_one_sided and not has_members and not (reading.operations and (old.absent or new.absent)):
        return by_line(options)  # Such as an empty file and `{}`, which differ in no member.
    warnings = [note for document in documents for note in document.notes]
    if error_of_key := missing_key(documents, names, options.values.key):
        if not new.path:
            raise error_of_key
        # It may be meant for another file of the tree.
        warnings.append(f"--key was not used: {error_of_key}")
    hidden: list[ValueChange] = []
    is_alike = partial(_is_alike, options, hidden) if options.ignore.active else None
    changes, ignored = find_changes(documents, names, format, options.values, is_alike)
    ignored += ignored_by(options.ignore) if hidden else []
    comments = documents.map(lambda document: sorted(comment.split() for comment in document.comments))
    remarks = documents.new.remarks
    notes = [*remarks, *[f"Ignored {'; '.join(ignored)}"] * bool(ignored)]
    if comments.old != comments.new and not is_one_sided:
        ignored.append("comments")
        notes.append("The comments differ, and are no value; -g line shows them")
    differs = bool(changes or remarks) if options.by_value else by_line(options).content_differs
    if not (changes or remarks or ignored or old.absent or new.absent):
        ignored.append(f"how {format.title} is written")
        notes += ["The values are the same; -g line shows how the text differs"] * differs
    notices = [Notice(what, "ignored") for what in ignored] + [Notice(text, "warning") for text in warnings]
    diff = FileDiff(old, new, options, differs, notices=tuple(dict.fromkeys(notices)), is_reformatted=True)
    if options.gate.active or reading.measure:
        diff = _measured(diff, documents, changes, reading)
    if reading.operations:
        diff = diff._replace(operations=_operations(diff, format, values, changes).__iter__)
    elif reading.purpose != "verdict":
        listing = (
            (format.listing or list_changes)(documents, changes) if changes or remarks else DataListing([])
        )
        diff = _with_listing(diff, listing)
    return _with_notes(diff, notes, reading)


def _with_notes(diff: FileDiff, notes: list[str], reading: Reading) -> FileDiff:
    """They stand beside the file's name where that is shown, and are warnings elsewhere."""
    if diff.differs and (diff.listed or reading.purpose in ("display", "distance")):
        return diff._replace(details=[*diff.details, *notes])
    warnings = [Notice(note[0].lower() + note[1:], "warning") for note in notes]
    return diff._replace(notices=(*diff.notices, *warnings))


def _read(
    sources: Sides[Source],
    names: Sides[str],
    formats: Sides[DocumentFormat],
    options: DiffOptions,
    whole: bool,
) -> Sides[Document]:
    """An absent file is an empty list or object. So is an empty one that does not parse, as /dev/null."""
    encodings = stored_encodings(*sources, options.decoding)
    files = Sides(*(DataFile(sources.on(s).data, names.on(s), encodings.on(s)) for s in SIDES))
    if not (sources.old.absent or sources.new.absent):
        try:
            if formats.old == formats.new and formats.new.read_pair:
                return formats.new.read_pair(files, options.values, whole)
            return Sides(formats.old.read(*files.old), formats.new.read(*files.new))
        except Unparsable:
            if files.old.data and files.new.data:
                raise
    there = formats.new.read(*files.new) if files.new.data else formats.old.read(*files.old)
    nothing = Document({} if isinstance(there.value, dict) else [], [], _nowhere)
    return Sides(nothing, there) if files.new.data else Sides(there, nothing)


def _nowhere(_: Pointer) -> tuple[int, int]:
    """The position of all in a file that has no document."""
    return 1, 1


def _is_alike(options: DiffOptions, hidden: list[ValueChange], change: ValueChange) -> bool:
    """Whether options such as -w or --mask cover a change, which is then added to `hidden`.

    They see a string by itself, and any scalar as `key: value`.
    """
    if any(isinstance(value, list | dict) for value in change.values):
        return False
    forms = [change.values.map(lambda value: f"{''.join(change.pointers.new[-1:])}: {shown(value)}")]
    forms += [change.values.map(str)] if all(type(value) is str for value in change.values) else []
    for form in forms:
        texts = side_texts(*form.map(lambda text: _encoded(f"{text}\n")))
        if form.old != form.new and not LineDiff(texts, options).differ:
            hidden.append(change)
            return True
    return False


def _encoded(text: str) -> bytes:
    try:
        return text.encode("utf-8", "surrogateescape")
    except UnicodeEncodeError:  # JSON can spell half of a surrogate pair.
        return text.encode("utf-8", "backslashreplace")


def _measured(
    diff: FileDiff, documents: Sides[Document], changes: list[ValueChange], reading: Reading
) -> FileDiff:
    """The distance counts changes. The similarity counts scalars, or losing half a file would be one edit."""
    unlisted = sum(documents.new.remarks.values())
    count = len(changes) + unlisted
    touched = unlisted + sum(
        1 if change.kind == "moved" else max(1, *(len(scalars(value)) for value in change.values))
        for change in changes
    )
    total = max(1, touched, *(len(scalars(each.value)) + each.left_out for each in documents))
    if diff.options.gate.active and diff.differs:
        diff = diff._replace(gate_failure=failure_of_count(diff, count, touched, total))
    # A report sums distances and sizes, so this size is in changes too.
    size = round(count * total / touched) if touched else total
    measure = Measure(count, 1 - touched / total, True, size)
    return diff._replace(measure=measure) if reading.measures(diff.options) else diff


def _operations(
    diff: FileDiff, format: DocumentFormat, values: Sides[Value], changes: list[ValueChange]
) -> list[OperationObject]:
    """All of them, so that a refusal comes before any is written."""
    options, is_whole_file = diff.options, diff.old.absent or diff.new.absent
    if is_whole_file and diff.new.path:
        operations = whole_file(diff, values.old if diff.new.absent else values.new)
    else:
        is_partial = options.ignore.active or any(options.values[1:]) or not changes
        ends = Sides(values.old, with_changes(values, changes) if is_partial else values.new)
        budget = NO_BUDGET if options.minimal else LARGE
        operations = ValuePatch(*ends.map(_with_plain_keys), budget, format.id_keys, {}).operations()
    # Another program's NaN or date never equals what JSON can write, so a test of one would always fail.
    kept = [each for each in operations if each["op"] != "test" or not _has_no_json_form(each["value"])]
    for each in kept:
        if number := next(filter(_is_not_finite, scalars(cast("Value", each.get("value")))), None):
            raise DiffError(
                f"{diff.name}: {quoted_pointer(split_pointer(str(each['path'])))} would hold {shown(number)},"
                " which JSON cannot write; use a line patch, or --ignore-path"
            )
    return kept


def _with_plain_keys(value: Value) -> Value:
    """Changes it in place. A pointer is text, and cannot tell the key 1 from the key "1"."""
    for container in (each for level in levels(value) for each in level):
        if isinstance(container, dict) and Typed in map(type, container):
            members = {str(key): member for key, member in container.items()}
            if len(members) < len(container):
                raise DiffError("two keys differ only in their type, which a JSON patch cannot tell apart")
            container.clear()
            container.update(members)
    return value


def _has_no_json_form(value: object) -> bool:
    return any(isinstance(each, Typed) or _is_not_finite(each) for each in scalars(cast("Value", value)))


def _is_not_finite(value: Value) -> bool:
    return isinstance(value, Number) and value.text[-1:].isalpha()


def _with_listing(diff: FileDiff, listing: DataListing) -> FileDiff:
    """The texts hold just the lines that are shown, so the hunks follow each other with no gap."""
    lines: Sides[list[str]] = Sides([], [])
    listed = Listed(Sides([], []), items := {}, sections := [])
    hunks: list[Hunk] = []
    options = diff.options._replace(ignore=Ignore(), function_context=False, function_lines=())

    def add(section: ListedSection, parts: list[tuple[ListedItem, Hunk]]) -> None:
        start, changes = lines.map(len), []
        for item, part in parts:
            for change in part.changes:
                changes.append(
                    change.shifted(len(lines.old) - part.old_start, len(lines.new) - part.new_start)
                )
                items[changes[-1]] = item
            for side in SIDES:
                for text, number in item.on(side)[part.on(side).start : part.on(side).stop]:
                    lines.on(side).append(f"{item.label}{text}".replace("\n", "\\n") + "\n")
                    listed.numbers.on(side).append(number)
        hunks.append(Hunk(start.old, len(lines.old), start.new, len(lines.new), changes, section.heading))
        sections.append(section)

    for section in listing.sections:
        runs: list[list[tuple[ListedItem, Hunk]]] = [[]]
        for item in section.items:
            first, *later = _hunks_of(item, options)
            runs[-1].append((item, first))
            runs += [[(item, hunk)] for hunk in later]
        for run in runs:
            if any(part.changes for _, part in run):
                add(section, run)
    texts = side_texts(*lines.map(lambda each: b"".join(map(_encoded, each))), language="text")
    for text in texts:
        text.hunks = hunks
        text.hunk_languages = [section.language for section in sections]
    compared = diff_text(LineDiff(texts, options._replace(granularity="word")))

    def emphasis() -> Emphasise:
        by_word = compared.marking.emphasis()

        def emphasise(change: Change, old: bytes, new: bytes) -> Emphasis:
            marks = items[change].marks if change in items else None
            return Emphasis({0: marks.old}, {0: marks.new}, [(0, 0)]) if marks else by_word(change, old, new)

        return emphasise

    return diff._replace(
        texts=texts,
        lines_differ=bool(hunks),
        hunks=hunks,
        tokens=cache(lambda: LineDiff(texts, options).lines),
        marking=compared.marking._replace(heading=lambda hunk: hunk.heading or "", emphasis=emphasis),
        details=listing.notes,
        listed=listed,
    )


def _hunks_of(item: ListedItem, options: DiffOptions) -> list[Hunk]:
    """In the item's own lines."""
    whole = Change(0, len(item.old), 0, len(item.new))
    old, new = ([line.text for line in item.on(side)] for side in SIDES)
    if old == new:
        return [Hunk(*whole, [])]
    if not (old and new) or len(old) == len(new) == 1:
        return [Hunk(*whole, [whole])]
    data = (b"".join([_encoded(text.replace("\n", "\\n") + "\n") for text in each]) for each in (old, new))
    return list(LineDiff(side_texts(next(data), next(data)), options).hunks) or [Hunk(*whole, [whole])]
