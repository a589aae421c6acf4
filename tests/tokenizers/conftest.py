import random

import pytest

ASCII = [*"ab_Z09 .,!?\"'()\t\n\r\v\f\0\x1c\x7f/:@[`{", "\r\n", "\n\n", "word " * 12, "x" * 70, " " * 70]
# Marks, joiners, a prepended mark, flags, jamo, a conjunct, wide spaces and stops.
UNICODE = [*"éЖ日かー。…»\u0301\u200d\u200c\u0600\u0d4e\ufe0f\ufeff\x85\xa0\u2029\u3000👩🇮🇳\u1100\u1161क्ष"]
INVALID = [b"\xff", b"\x80", b"\xc3", b"\xe2\x80", b"\xed\xa0\x80"]


@pytest.fixture(scope="session")
def samples():
    """Seeded byte strings, from all ASCII to mostly not, with the characters that decide bounds."""
    rng = random.Random(1)
    plain = [piece.encode() for piece in ASCII]
    rest = [piece.encode() for piece in UNICODE] + INVALID
    mixed = [
        b"".join(rng.choice(rest if rng.random() < share else plain) for _ in range(rng.randrange(60)))
        for share in (0, 0.05, 0.3, 0.8)
        for _ in range(150)
    ]
    return [b"", *plain, *rest, *mixed, *(rng.randbytes(size) for size in range(100))]
