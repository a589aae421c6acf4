"""How summaries word their numbers."""

from __future__ import annotations

from ses_diff.model.file_diff import Measure


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def totals(files: int, added: int, removed: int) -> str:
    """In git's words.

    >>> totals(1, 2, 0)
    '1 file changed, 2 insertions(+)'
    """
    parts = [f"{counted(files, 'file')} changed"]
    parts += [f"{counted(added, 'insertion')}(+)"] if added or not removed else []
    parts += [f"{counted(removed, 'deletion')}(-)"] if removed or not added else []
    return ", ".join(parts)


def measured(measure: Measure) -> str:
    """
    >>> measured(Measure(3, 0.5, False))
    'distance ≤ 3, similarity 50.0%'
    """
    distance, similarity, minimal, _ = measure
    text = f"distance {'' if minimal else '≤ '}{distance}"
    return text if similarity is None else f"{text}, similarity {percent(similarity)}"


def percent(share: float) -> str:
    """Only equal texts are 100% similar.

    >>> percent(0.99999), percent(0.5), percent(1)
    ('99.9%', '50.0%', '100.0%')
    """
    return f"{min(share, 0.999) if share < 1 else share:.1%}"
