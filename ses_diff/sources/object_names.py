"""The hash by which git names a file's content."""

from __future__ import annotations

from ses_diff.model.source import SUBMODULE, Source

SHA1_DIGITS, SHA256_DIGITS = 40, 64
SHORT_DIGITS = 7  # git's least default for an abbreviated name.


def blob_name(data: bytes, digits: int = SHA1_DIGITS) -> str:
    """`digits` is the length of a whole name, which tells the two algorithms apart.

    >>> blob_name(b"")[:7], blob_name(b"", SHA256_DIGITS)[:7]
    ('e69de29', '473a0f4')
    """
    import hashlib  # Slow to import, and only git's patches need it.

    algorithm = "sha256" if digits == SHA256_DIGITS else "sha1"
    digest = hashlib.new(algorithm, b"blob %d\0" % len(data), usedforsecurity=False)
    digest.update(data)
    return digest.hexdigest()


def names_blob(blob_id: str, data: bytes) -> bool:
    """The id may be shortened, and of either algorithm."""
    return any(blob_name(data, digits).startswith(blob_id) for digits in (SHA1_DIGITS, SHA256_DIGITS))


def content_name(source: Source, digits: int) -> str:
    """The name of a file's or a symlink's content, or of a submodule's commit."""
    if source.mode == SUBMODULE:
        return source.data.split()[-1].decode().removesuffix("-dirty")
    return source.object_name or blob_name(source.data, digits)
