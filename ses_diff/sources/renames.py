"""Pairs deleted files with added ones that hold the same or similar bytes.

Each file is read once for a small signature. Signatures pick a few candidates for each added file,
and only those are read again and scored, so the work grows with the files and not with their pairs.
"""

from __future__ import annotations

import re
from array import array
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from hashlib import blake2b
from heapq import nsmallest
from typing import NamedTuple
from zlib import crc32

from ses_diff.errors import DiffError
from ses_diff.sources.source import SYMLINK, Source

_SKETCH = 64  # Hashes kept of a file: its lowest, so that similar files keep the same ones.
_COMMON = 32  # A hash in more files than this, such as a licence line's, tells none of them apart.
_CANDIDATES = 4
_PIECE = re.compile(rb"[^\n]{0,63}\n|[^\n]{1,64}")


class UnpairedFiles(NamedTuple):
    paths: list[str]  # Of the files that the other side lacks.
    read: Callable[[str], Source]


class _Signature(NamedTuple):
    digest: bytes
    size: int
    sketch: array[int]  # Empty for a link, which is renamed only if its target stays.


def find_renames(old: UnpairedFiles, new: UnpairedFiles, threshold: int) -> dict[str, str]:
    """The old path of each renamed file, by its new path. `threshold` is a percentage."""
    if not old.paths or not new.paths:
        return {}
    deleted, added = _signatures(old), _signatures(new)
    origins = _exact(deleted, added)
    for new_path, old_path in origins.items():
        del added[new_path], deleted[old_path]
    if threshold < 100:
        taken = set()
        scored = _scored(old, new, _candidates(deleted, added, threshold), threshold)
        for *_, new_path, old_path in sorted(scored):
            if new_path not in origins and old_path not in taken:
                origins[new_path] = old_path
                taken.add(old_path)
    return origins


def _signatures(side: UnpairedFiles) -> dict[str, _Signature]:
    """Empty files are all alike, so they have none."""
    signatures = {}
    for path in side.paths:
        try:
            source = side.read(path)
        except DiffError:
            continue  # The walk reports it.
        if source.data:
            link = source.mode == SYMLINK
            digest = blake2b(source.data, digest_size=16, person=b"link" * link).digest()
            hashes = set() if link else set(map(crc32, _PIECE.findall(source.data)))
            signatures[path] = _Signature(digest, len(source.data), array("I", nsmallest(_SKETCH, hashes)))
    return signatures


def _exact(deleted: dict[str, _Signature], added: dict[str, _Signature]) -> dict[str, str]:
    """Among copies, those that keep their name go together."""
    origins: dict[str, str] = {}
    for by_name in (True, False):
        taken = set(origins.values())
        waiting = defaultdict(list)
        for path in reversed(deleted):
            if path not in taken:
                waiting[deleted[path].digest, _name(path) if by_name else ""].append(path)
        for path, signature in added.items():
            copies = waiting.get((signature.digest, _name(path) if by_name else ""))
            if copies and path not in origins:
                origins[path] = copies.pop()
    return origins


def _candidates(
    deleted: dict[str, _Signature], added: dict[str, _Signature], threshold: int
) -> Iterator[tuple[str, list[str]]]:
    holders = defaultdict(list)
    for path, signature in deleted.items():
        for key in _keys(path, signature):
            holders[key].append(path)
    for turn, (path, signature) in enumerate(added.items()):
        votes: Counter[str] = Counter()
        lists = [holders[key] for key in _keys(path, signature) if key in holders]
        for paths in lists:
            votes.update(paths if len(paths) <= _COMMON else ())
        if lists and not votes:  # Only common lines are shared: take turns among their holders.
            paths = min(lists, key=len)
            votes.update(paths[(turn + step) % len(paths)] for step in range(_CANDIDATES))
        near = [other for other, _ in votes.most_common() if _in_reach(deleted[other], signature, threshold)]
        if near:
            yield path, near[:_CANDIDATES]


def _keys(path: str, signature: _Signature) -> list[int | str]:
    return [_name(path), *signature.sketch] if signature.sketch else []


def _in_reach(old: _Signature, new: _Signature, threshold: int) -> bool:
    return 100 * min(old.size, new.size) >= threshold * max(old.size, new.size)


def _scored(
    old: UnpairedFiles, new: UnpairedFiles, candidates: Iterator[tuple[str, list[str]]], threshold: int
) -> Iterator[tuple[float, bool, str, str]]:
    """The pairs that are similar enough, as tuples that sort best first."""
    for new_path, old_paths in candidates:
        try:
            new_data = new.read(new_path).data
            new_pieces = Counter(_PIECE.findall(new_data))
            for old_path in old_paths:
                old_data = old.read(old_path).data
                shared = Counter(_PIECE.findall(old_data)) & new_pieces
                kept = sum(len(piece) * count for piece, count in shared.items())
                score = 100 * kept / max(len(old_data), len(new_data), 1)
                if score >= threshold:
                    yield -score, _name(old_path) != _name(new_path), new_path, old_path
        except DiffError:
            continue


def _name(path: str) -> str:
    return path.rpartition("/")[2]
