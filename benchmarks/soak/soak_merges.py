"""The soak's merges. Edits at random are judged by `git merge-file`, and planned edits by their plan."""

import io
import itertools
import random
import re
import tempfile
from collections import Counter
from contextlib import redirect_stderr
from pathlib import Path

import soak_texts
from soak_formats import expect
from soak_programs import run

from ses_diff import merge
from ses_diff.cli.patch_command import command
from ses_diff.patching.content import DoesNotFit

_STYLES = {"merge": [], "diff3": ["--diff3"], "zdiff3": ["--zdiff3"]}
_STORAGE = [("", "utf-8")] * 4 + [("\ufeff", "utf-8"), ("", "cp1252"), ("\ufeff", "utf-16-le")]
_STORAGE += [("\ufeff", "utf-16-be"), ("\ufeff", "utf-32-le")]
_CONFLICT = re.compile(r"(?ms)^<{7} ours\r?\n(.*?)^(?:\|{7} base\r?\n.*?)?={7}\r?\n(.*?)^>{7} theirs\r?\n")


def check_merges(seed, index):
    rng = random.Random(f"merge/{seed}/{index}")
    _check_against_git(rng)
    _check_against_plan(rng)


def _check_against_git(rng):
    words, pages = rng.choice(soak_texts.LANGUAGES)
    kind, name = rng.choice(
        [("code", "f.py"), ("code", "f.c"), ("prose", "f.md"), ("csv", "f"), ("awkward", "")]
    )
    base, ours = soak_texts.lines(rng, rng.choice([0, 1, 3, 8, 8, 30, 30, 200]), kind, words)
    pool = [*ours.split("\n"), "new"]
    theirs = soak_texts.edited(rng, base.split("\n"), lambda: rng.choice(pool), lambda line: f"{line} x")
    codec, end = rng.choice(["utf-8", "utf-8", "utf-8-sig", *pages]), rng.choice(["\n", "\n", "\r\n"])
    files = [text.replace("\n", end).encode(codec, "replace") for text in (ours, base, "\n".join(theirs))]
    style = rng.choice(list(_STYLES))
    by_git, conflicts = _git_merge_file(files, _STYLES[style])
    by_line = merge(*files, name=name, style=style, by_line=True)
    expect(
        "a merge by line is git's", (by_line.text, min(by_line.conflicts, 127)) == (by_git, conflicts), files
    )
    merged = merge(*files, name=name, style=style, combine=True)
    if not conflicts:
        is_stopped = merged.conflicts and any(note.startswith("conflict: ") for note in merged.notes)
        expect("a merge that git makes is git's", is_stopped or merged[:3] == (by_git, 0, ()), files)
    elif not merged.conflicts:
        expect("a resolved conflict is reported", merged.resolved or merged.notes, files)
    for sides in (files[0], files[1], files[1]), (files[1], files[1], files[0]):
        expect("an unchanged side gives the other", merge(*sides, name=name)[:2] == (files[0], 0), files)


def _git_merge_file(files, flags):
    """The result, and the number of conflicts up to 127."""
    with tempfile.TemporaryDirectory() as folder:
        for name, data in zip(("ours", "base", "theirs"), files, strict=True):
            Path(folder, name).write_bytes(data)
        done = run(["git", "merge-file", "-p", *flags, "ours", "base", "theirs"], folder)
    return done.stdout, done.returncode


def _check_against_plan(rng):
    """No word stands twice, so the right result is known without aligning anything."""
    fresh = (
        f"{rng.choice(['mot', 'été'])}_{a}{b}" for a, b in itertools.product("abcdefghijklmnop", repeat=2)
    )
    base = [list(itertools.islice(fresh, rng.randint(1, 8))) for _ in range(rng.choice([1, 2, 3, 6, 12]))]
    our_plan, their_plan = _plan(rng, base, fresh), _plan(rng, base, fresh)
    if rng.random() < 0.2:
        their_plan.update([rng.choice(list(our_plan.items()))])
    (bom, codec), end = rng.choice(_STORAGE), rng.choice(["\n", "\n", "\r\n"])
    texts = [_carry_out(plan, base, end) for plan in (our_plan, {}, their_plan, our_plan | their_plan)]
    *files, wanted = ((bom + text).encode(codec) for text in texts)
    agree = all(our_plan[word] == their_plan[word] for word in our_plan.keys() & their_plan.keys())
    _check_patch_merge(rng, texts, files[0], wanted if agree else None, codec)
    style = rng.choice(list(_STYLES))
    merged, swapped = (merge(*sides, style=style, combine=True) for sides in (files, files[::-1]))
    expect("swapping the sides keeps the verdict", bool(merged.conflicts) == bool(swapped.conflicts), files)
    if not merged.conflicts:
        expect("two edits of one word conflict", agree, files)
        expect("a clean merge makes each edit once", merged.text == swapped.text == wanted, files)
        if merged.resolved:
            expect(
                "a merge by word names lines that it has", merged.resolved[-1].stop <= texts[3].count("\n")
            )
        return
    text = merged.text.decode(codec)
    expect("a conflict keeps the BOM", text.startswith(bom) and "\ufeff" not in text[len(bom) :], files)
    text = text.removeprefix(bom)
    expect("a conflict keeps the line ends", set(re.findall("\r?\n", text)) <= {end} or not all(texts), files)
    expect("each conflict has its markers", len(_CONFLICT.findall(text)) == merged.conflicts, files)
    old = set(texts[1].split())
    for group, side, other in (r"\1", texts[0], texts[2]), (r"\2", texts[2], texts[0]):
        taken, own = Counter(_CONFLICT.sub(group, text).split()), set(side.split())
        needed = own - (old - set(other.split()))
        expect("a side of the markers has each of its words once", all(taken[w] == 1 for w in needed), files)
        expect("a side of the markers has no word that it removed", not (old - own) & set(taken), files)


def _check_patch_merge(rng, texts, target, wanted, codec):
    """GNU diff's patch from the base to theirs, merged into ours. `wanted` is None if the edits clash."""
    with tempfile.TemporaryDirectory() as folder:
        base, patch, file = (Path(folder, name) for name in ("base", "patch", "file"))
        base.write_bytes(texts[1].encode())
        flag = rng.choice(["-u", "-u", "-U1", "-c"])
        patch.write_bytes(run(["diff", flag, "base", "-"], folder, texts[2].encode()).stdout)
        file.write_bytes(target)
        arguments = ["--merge", str(patch), str(file)]
        with redirect_stderr(io.StringIO()), command.make_context(command.name, arguments) as context:
            try:
                status = command.invoke(context)
            except DoesNotFit:
                status = 1
        made = file.read_bytes()
    detail = texts, flag, codec, made
    if status == 0:
        expect("a clean ses-patch --merge makes each edit once", made == wanted, detail)
    elif made != target:
        text = made.decode(codec).removeprefix("\ufeff")
        added = set(texts[0].split()) - set(texts[1].split())
        expect(
            "ses-patch --merge marks a conflict, and keeps our words",
            {"=" * 7, *added} <= set(text.split()),
            detail,
        )


def _plan(rng, base, fresh):
    """What takes the place of some words: another word, two words, or none."""
    plan = {}
    for line in rng.choices(base, k=rng.randint(1, 3)):
        word = rng.choice(line)
        swap, append, delete = {word: [next(fresh)]}, {word: [word, next(fresh)]}, {word: []}
        plan |= rng.choice([swap, swap, swap, append, delete, {each: [] for each in line}])
    return plan


def _carry_out(plan, base, end):
    lines = ([new for word in line for new in plan.get(word, [word])] for line in base)
    return "".join(" ".join(line) + end for line in lines if line)
