"""Seeded texts to merge, git's answer for them, and repositories with a merge to make."""

import random
import subprocess

# git conflicts on these, though the two sides changed different words.
WORDS = (
    b"total = cost * count + tax\n",
    b"total = price * count + tax\n",
    b"total = price * count + duty\n",
)
WORDS_MERGED = b"total = cost * count + duty\n"
CLASH = (b"rate = 2\n", b"rate = 1\n", b"rate = 3\n")
FILLER = b"".join(b"step_%d()\n" % number for number in range(8))
BOTH_KINDS = tuple(words + FILLER + clash for words, clash in zip(WORDS, CLASH, strict=True))


def repetitive_texts(seed, size=40, edits=3):
    """Ours, base and theirs. Most of their lines repeat, so that most alignments have a tie."""
    rng = random.Random(seed)
    common = [b"a\n", b"\n", b"}\n", b"b\r\n", b"c\n"][: rng.randint(2, 5)]
    share = rng.choice([0.15, 0.7, 1])

    def lines(count):
        return [
            rng.choice(common) if rng.random() < share else b"%d\n" % rng.randrange(size * 8)
            for _ in range(count)
        ]

    def edited(text):
        text = text.copy()
        for _ in range(rng.randint(1, edits)):
            at, longest = rng.randint(0, len(text)), rng.choice([4, 4, 4, 30])
            text[at : at + rng.randrange(longest)] = lines(rng.randrange(longest))
        return text

    base = lines(rng.randrange(size))
    return [
        b"".join(text)[: -1 if rng.random() < 0.1 else None] for text in (edited(base), base, edited(base))
    ]


def write_sides(folder, texts):
    for name, text in zip(("ours", "base", "theirs"), texts, strict=True):
        (folder / name).write_bytes(text)


def git_merge_file(folder, texts, *flags):
    """The result, and the number of conflicts."""
    write_sides(folder, texts)
    command = ["git", "merge-file", "-p", *flags, "ours", "base", "theirs"]
    done = subprocess.run(command, cwd=folder, capture_output=True)
    return done.stdout, done.returncode


def diverge(repository, files):
    """Commits each file's (ours, base, theirs): the base, then `main` and `topic`. None is no file."""

    def commit(side):
        for name, texts in files.items():
            if texts[side] is None:
                (repository.path / name).unlink(missing_ok=True)
            elif isinstance(texts[side], str):
                repository.link(name, texts[side])
            else:
                repository.write(name, texts[side])
        repository.commit(f"Side {side}")

    commit(1)
    repository.git("checkout", "-qb", "topic", check=True)
    commit(2)
    repository.git("checkout", "-q", "main", check=True)
    commit(0)
