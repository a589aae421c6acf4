"""The soak's round trips: each patch of a pair is applied, by ses-patch and by other programs."""

import json
from decimal import Decimal
from functools import cache, cached_property, partial

import jsonpatch
from soak_formats import expect
from soak_ignoring import Model
from soak_programs import gnu_patch

from ses_diff import apply_patch
from ses_diff.comparison import differ_for
from ses_diff.comparison.readings import Readings
from ses_diff.model.file_diff import ChangeSet
from ses_diff.model.options import FOR_DISTANCE, FOR_VERDICT
from ses_diff.renderers import format_named
from ses_diff.tokenizers import tokenize


class Compared:
    """A pair of files in each reading that a format or a check asks for."""

    def __init__(self, settings, old, new):
        self.read = cache(partial(settings.compare, old, new))

    @property
    def verdict(self):
        return self.read(FOR_VERDICT)

    @property
    def measured(self):
        return self.read(FOR_DISTANCE._replace(measure=True))

    @cached_property
    def readings(self):
        """How the files are decoded. A document's texts are its layouts, which this does not know."""
        diff = self.verdict
        return Readings(diff.old, diff.new, diff.options, FOR_VERDICT, differ_for(diff.options))


def check_patches(case, settings, comparison, old, new):
    granularity, word_regex = settings.options[:2]
    piped = settings._replace(view=settings.report_view._replace(report_identical=False))
    unified, operations = (
        rendered(piped._replace(format=format_named(f)), comparison) for f in ("unified", "json-patch")
    )
    texts = [text.data for text in comparison.readings.patch_texts]
    if old.data != new.data and texts[0] == texts[1]:
        expect("a change of encoding alone is named", b"differ only in encoding" in unified)
    else:
        expect("unified applies", apply_patch(unified, old.data) == new.data)
        expect("unified reverses", apply_patch(unified, new.data, reverse=True) == old.data)
        if "gnu patch" in case.samples and unified:
            expect("GNU patch applies", gnu_patch(texts[0], unified) == texts[1])
    unit = {"granularity": granularity, "word_regex": word_regex}
    expect("json-patch applies", apply_patch(operations, old.data, **unit) == new.data)
    if settings.view.guards:
        expect("json-patch reverses", apply_patch(operations, new.data, reverse=True, **unit) == old.data)
    before, after = (list(tokenize(text, granularity, word_regex)) for text in texts)
    expect("jsonpatch applies", jsonpatch.apply_patch(before, json.loads(operations), in_place=True) == after)


def check_patches_ignoring(case, settings, comparison, model):
    """The patched old file equals the new one, but for what is ignored."""
    if not comparison.verdict.differs:
        return
    granularity, word_regex = settings.options[:2]
    piped = settings._replace(view=settings.report_view._replace(report_identical=False))
    unified, operations = (
        rendered(piped._replace(format=format_named(f)), comparison) for f in ("unified", "json-patch")
    )
    old, new = (text.data for text in comparison.readings.patch_texts)
    if "--strip-trailing-cr" in model.flags:  # The patch is for the texts without their CRs.
        old, new = (data.replace(b"\r\n", b"\n") for data in (old, new))
        model = Model([flag for flag in model.flags if flag != "--strip-trailing-cr"])
    if unified.startswith(b"Files "):
        expect("a change of encoding alone is named", False in model.verdicts(old, new))
        return
    hunks = unified[unified.index(b"--- ") :]  # Without `Encodings:`, since the texts are decoded.
    made = apply_patch(hunks, old)
    expect("unified applies but for what is ignored", False in model.verdicts(made, new), made)
    if "gnu patch" in case.samples:
        expect("GNU patch applies but for what is ignored", gnu_patch(old, hunks) == made)
    for hunk in hunks.split(b"\n@@ ")[1:]:
        changed = [line[1:] for line in model.lines(hunk)[1:] if line[0] in "+-"]
        expect("each hunk has a real change", not all(map(model.is_ignorable, changed)), hunk)
    tokens = jsonpatch.apply_patch(list(tokenize(old, granularity, word_regex)), json.loads(operations))
    made = "".join(tokens).encode("utf-8", "surrogateescape")
    expect("jsonpatch applies but for what is ignored", False in model.verdicts(made, new), made)


def check_document_patch(case, settings, comparison, old, new):
    patch = rendered(settings._replace(format=format_named("json-patch")), comparison)
    before, after = old.text.encode(), new.text.encode()
    expect(
        "a document's patch applies",
        json_value(apply_patch(patch, before, granularity="json")) == json_value(after),
    )
    if settings.view.guards:
        undone = apply_patch(patch, after, granularity="json", reverse=True)
        expect("a document's patch reverses", json_value(undone) == json_value(before))
    # Under a key, since jsonpatch cannot replace every kind of root.
    steps = [
        step | {key: f"/root{step[key]}" for key in ("from", "path") if key in step}
        for step in json_value(patch)
    ]
    patched = jsonpatch.apply_patch({"root": json_value(before)}, steps, in_place=True)
    expect("jsonpatch applies to a document", patched["root"] == json_value(after))


def json_value(text):
    """Numbers are wrapped, or Python would take 1 for true."""

    def number(literal):
        return frozenset([Decimal(literal)])

    return json.loads(text, parse_int=number, parse_float=number)


def rendered(settings, comparison):
    chunks = settings.render(lambda reading: ChangeSet([comparison.read(reading)], settings.operands))
    return b"".join(chunk if isinstance(chunk, bytes) else chunk.encode() for chunk in chunks)
