"""`json-patch`: RFC 6902 operations on the array of tokens, or on a JSON document itself.

A `test` operation guards each edit, and holds what a reverse patch needs. What RFC 6902 cannot say is in
extra members, which the RFC tells other appliers to ignore: "absent", "encodings", "incomplete" and "modes".
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import chain, zip_longest

from ses_diff.comparison import compare
from ses_diff.documents.guards import Guard, OperationObject, old_place, places_to_test, with_guard
from ses_diff.documents.value_patch import patch_operations
from ses_diff.documents.values import escape_key
from ses_diff.model.changes import Change
from ses_diff.model.file_diff import Entry, FileDiff
from ses_diff.model.options import DecodeOptions, Reading
from ses_diff.model.source import EXECUTABLE, FILE, SUBMODULE, Notice
from ses_diff.renderers.brief import sentence
from ses_diff.renderers.json_text import array_lines, document_text, dumps
from ses_diff.renderers.view import Chunk, View
from ses_diff.shape.alignment import Alignment
from ses_diff.shape.words.spans import with_respacing
from ses_diff.sources.decoding.text import exact_text
from ses_diff.tokenizers import CODE, refuse_code, tokenize
from ses_diff.tokenizers.ignore import Ignore, intern_ignoring, is_ignored_span

_POINTERS = ("from", "path", "absent")

_CONTEXT = 3  # The fewest tokens that are tested on each side of an edit.
_CHAR_CONTEXT = 8
_MAX_TO_OPENING = 64  # Tokens that are searched for the start of an edit's line or paragraph.

_TEST_IS_EMPTY: OperationObject = {"op": "test", "path": "", "value": []}


def render_all(entries: Iterable[Entry], view: View) -> Iterator[Chunk]:
    """Files in a tree make one patch, on an object that maps each path to its array or document."""
    remaining = iter(entries)
    first = next(remaining, None)
    if isinstance(first, FileDiff) and not first.new.path:
        if first.binary and first.differs:
            yield sentence("Binary files", first, "differ")
        else:
            yield from array_lines(_encoded_operations(first, view))
        return
    files = chain([first], remaining) if first else ()
    yield from array_lines(chain.from_iterable(_encoded_operations(entry, view) for entry in files))


def _encoded_operations(entry: Entry, view: View) -> Iterator[str]:
    """Each operation as JSON text, without the guards if the view has them off."""
    if isinstance(entry, Notice):
        # A change that the patch lacks. No tree passes this test, so every applier refuses.
        refusal = {"op": "test", "path": "", "value": None, "incomplete": entry.text}
        return iter([] if entry.outcome == "same" else [dumps(refusal)])
    if entry.options.granularity == CODE:
        raise refuse_code("a JSON patch")
    operations = _patch_in_tree(entry) if entry.new.path else _patch(entry)
    if not view.guards:
        operations = (
            {member: value for member, value in step.items() if member != "absent"}
            for step in operations
            if step["op"] != "test" or "encodings" in step
        )
    return map(document_text if entry.values else dumps, operations)


def _patch_in_tree(diff: FileDiff) -> Iterator[OperationObject]:
    """One file's operations, with its path at the start of each pointer."""
    if not diff.differs:
        return
    sides = diff.old, diff.new
    old, new = (f"/{escape_key(source.path)}" for source in sides)
    old_mode, new_mode = (0 if source.absent else source.mode or FILE for source in sides)
    is_plain = {old_mode, new_mode} <= {0, FILE} or (old_mode == new_mode == EXECUTABLE)
    modes = {} if is_plain else {"modes": [f"{mode:o}" if mode else None for mode in (old_mode, new_mode)]}
    # ses-patch has no content for a submodule, and so must know each of its operations.
    submodule_modes = modes if SUBMODULE in (old_mode, new_mode) else {}
    if diff.old.absent:
        yield {"op": "add", "path": new, "value": _whole_file(_of_raw_bytes(diff)), **modes}
    elif diff.new.absent:
        yield {"op": "test", "path": old, "value": _whole_file(_of_raw_bytes(diff)), **submodule_modes}
        yield {"op": "remove", "path": old, **modes}
    else:
        if old != new or modes:
            yield {"op": "move", "from": old, "path": new, **modes}
        for step in _patch(_of_raw_bytes(diff)) if diff.content_differs else ():
            pointers = {member: f"{new}{step[member]}" for member in step if member in _POINTERS}
            yield step | pointers | submodule_modes


def _of_raw_bytes(diff: FileDiff) -> FileDiff:
    """A tree's tokens are of the files' own bytes, which the ignore options may not alter or pass over."""
    old, new, options = diff.old, diff.new, diff.options
    if diff.values or not options.ignore.active:
        return diff
    is_decoded = diff.storage.encodings != ("utf-8", "utf-8")
    if old.absent or new.absent or diff.binary or is_decoded:
        return compare(
            old,
            new,
            options._replace(ignore=Ignore(), decoding=DecodeOptions(as_text=True)),
            Reading("patch", hunks=False),
        )
    return diff


def _whole_file(diff: FileDiff) -> object:
    """The document, or the tokens, of a file that was added or deleted."""
    if diff.values:
        return (diff.values.documents.old or diff.values.documents.new)[0]
    return list(diff.tokens().old or diff.tokens().new)


def _patch(diff: FileDiff) -> Iterator[OperationObject]:
    if not diff.content_differs:
        return
    if diff.values:
        if changes := diff.values.edits:  # There are none if only the encoding is new.
            yield from patch_operations(diff.values.documents.old[0], diff.values.documents.new[0], changes)
        return
    tokens = diff.tokens()
    old, new = diff.storage.encodings
    edits = _edits_to_write(tokens, diff.options.ignore)
    guards = _context_guards(tokens, edits, diff.options.granularity)
    operations = chain(guards, _token_operations(tokens, edits))
    if old != new or _would_be_misread(diff):
        always_true = _operation("test", 0, tokens.old[0]) if tokens.old else _TEST_IS_EMPTY
        yield next(operations, always_true) | {"encodings": [old, new]}
    yield from operations


def _would_be_misread(diff: FileDiff) -> bool:
    """Whether -a or --encoding read a file otherwise than an applier would by itself."""
    sides = zip((diff.old, diff.new), diff.storage.encodings, strict=True)
    return not diff.new.path and any(exact_text(file.data).encoding != encoding for file, encoding in sides)


def _edits_to_write(alignment: Alignment, ignore: Ignore) -> list[Change]:
    """Edits whose result equals the new text under the ignore options."""
    old, new = alignment.old, alignment.new
    edits = list(_token_edits(alignment, ignore))
    if not (ignore.any_space or ignore.masks):
        return edits
    patched = old.data
    if edits:
        i1, _, j1, _ = edits[-1]
        follows_kept_end = i1 == len(old) > 0 and (len(edits) == 1 or edits[-2][1] < i1)
        if follows_kept_end and new[j1 - 1].endswith("\n") and not old[i1 - 1].endswith("\n"):
            edits.insert(-1, Change(i1 - 1, i1, j1 - 1, j1))  # Or the added line would join the last one.
        rest = "".join(_patched_tokens(alignment, edits)).encode("utf-8", "surrogateescape")
        patched = old.data[: old.bounds[edits[0][0]]] + rest
    # The options are defined on whole lines, so an edit can, for one, unmask a token that is kept.
    made, wanted = intern_ignoring(tokenize(patched, "line"), tokenize(new.data, "line"), ignore)
    return edits if list(made) == list(wanted) else list(_every_difference(alignment))


def _every_difference(alignment: Alignment) -> Iterator[Change]:
    """The runs of edits, and each kept token that is spelled otherwise."""
    old, new = alignment.old, alignment.new
    i = j = 0
    for run in [*alignment.runs, None]:
        for k, m in enumerate(range(j, run[2] if run else len(new)), i):
            if old[k] != new[m]:
                yield Change(k, k + 1, m, m + 1)
        if run:
            yield run
            i, j = run[1], run[3]


def _token_edits(alignment: Alignment, ignore: Ignore) -> Iterator[Change]:
    """The runs of edits, and changes in the spacing of kept tokens unless the options ignore them."""
    old, new = alignment.old, alignment.new
    for (i1, i2, j1, j2), respaced in with_respacing(old, new, alignment.runs):
        if respaced and ignore.active:
            span = Change(old.bounds[i1], old.bounds[i2], new.bounds[j1], new.bounds[j2])
            if is_ignored_span(old.data, new.data, span, ignore):
                continue
        yield Change(i1, i2, j1, j2)


def _context_guards(alignment: Alignment, edits: list[Change], granularity: str) -> Iterator[OperationObject]:
    """Tests of the kept tokens that fix each edit's place. They open the patch, so their indices are old."""
    if not edits:
        return
    old = list(alignment.old)
    result = [*old[: edits[0][0]], *_patched_tokens(alignment, edits)]
    contexts = [_CHAR_CONTEXT if granularity == "char" else _CONTEXT] * len(edits)
    places = set(places_to_test(old, result, edits, contexts))
    # A look-alike that is added later most likely differs in how it opens, as with a name or a [section].
    for start, *_ in edits:
        for i in range(start, max(start - _MAX_TO_OPENING, -1), -1):
            if not i or (old[i - 1].isspace() if granularity == "line" else "\n" in old[i - 1]):
                places.update([i] if i < start else [])
                break
    # Where the two texts first differ, each fails the other's test. So the patch fits once in each direction.
    first = next((i for i, (a, b) in enumerate(zip_longest(old, result)) if a != b), 0)
    places.update([first], old_place(first, edits))
    places.difference_update(*(range(i1, i2) for i1, i2, _, _ in edits))  # The edits test these.
    yield from (_operation("test", i, old[i]) for i in sorted(places) if i < len(old) - (len(old) in places))
    if len(old) in places:
        yield (
            _operation("test", len(old) - 1, old[-1]) | {"absent": f"/{len(old)}"} if old else _TEST_IS_EMPTY
        )


def _patched_tokens(alignment: Alignment, edits: list[Change]) -> Iterator[str]:
    """The patched tokens, from the first edit on. Under the ignore options they are not the new file's."""
    old, new, done = alignment.old, alignment.new, edits[0][0]
    for i1, i2, j1, j2 in edits:
        yield from (old[i] for i in range(done, i1))
        yield from (new[j] for j in range(j1, j2))
        done = i2
    yield from (old[i] for i in range(done, len(old)))


def _token_operations(alignment: Alignment, edits: list[Change]) -> Iterator[OperationObject]:
    """Edits run left to right, so everything before one is already new: its index is the new one."""
    old, new = alignment.old, alignment.new
    for i1, i2, j1, j2 in edits:
        if i1 == i2:
            at_end = Guard(f"/{j1}", False) if j1 and i1 == len(old) else None
            yield from with_guard(at_end, (_operation("add", j, new[j]) for j in range(j1, j2)))
        elif j1 == j2:
            for i in range(i1, i2):
                yield _operation("test", j1, old[i])
                yield {"op": "remove", "path": f"/{j1}"}
        else:
            for i, j in enumerate(range(j1, j2), i1):
                yield _operation("test", j, old[i])
                yield _operation("replace", j, new[j])


def _operation(op: str, index: int, token: str) -> OperationObject:
    return {"op": op, "path": f"/{index}", "value": token}
