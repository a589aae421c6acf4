"""Counts how often a legacy code page is guessed right, with ses-diff's arguments and chardet's own.

    python benchmarks/accuracy/code_pages.py [--seed N] [--cases N] [--pages] CATALOG.mo...

The text is real: the translations in gettext catalogs, such as /usr/share/locale/*/LC_MESSAGES/tar.mo,
encoded in the code pages that each language used. A guess is right if it gives back the very text.
"""

import argparse
import gettext
import random
from collections import Counter, defaultdict
from pathlib import Path

import chardet

from ses_diff.sources.decoding.text import readable_texts

# By locale.
CODE_PAGES = {
    "de": "cp1252 cp850 mac-roman",
    "fr": "cp1252 iso8859-15",
    **dict.fromkeys(["es", "pt_BR", "it", "sv", "da", "fi"], "cp1252"),
    **dict.fromkeys(["pl", "cs", "hu"], "cp1250 iso8859-2"),
    "hr": "cp1250",
    "tr": "cp1254",
    "lt": "cp1257 iso8859-13",
    "lv": "cp1257",
    "vi": "cp1258",
    "ru": "cp1251 koi8-r cp866 iso8859-5",
    "uk": "cp1251 koi8-u",
    "bg": "cp1251",
    "el": "cp1253 iso8859-7",
    "he": "cp1255",
    "ar": "cp1256",
    "th": "cp874",
    "ja": "cp932 euc_jp",
    "zh_CN": "gbk",
    "zh_TW": "cp950",
    "ko": "cp949",
}
SIZES = {"1 line": 1, "3 lines": 3, "50 lines": 50}


def ours(data):
    return readable_texts(b"", data)[1].data.decode("utf-8", "surrogateescape")


def plain_chardet(data):
    return data.decode(chardet.detect(data)["encoding"] or "ascii", "replace")


GUESSERS = {"ses-diff": ours, "chardet's defaults": plain_chardet}


def translated_lines(catalogs):
    """The distinct lines of each locale's translations, in the order of the catalogs."""
    lines = defaultdict(dict)
    for path in sorted(catalogs):
        if (locale := path.parent.parent.name) in CODE_PAGES:
            with path.open("rb") as file:
                messages = gettext.GNUTranslations(file)._catalog
            for original, message in messages.items():
                if original:  # The empty one is the catalog's header.
                    lines[locale].update(dict.fromkeys(filter(str.strip, message.splitlines())))
    return lines


def samples(lines, page, size, count, rng):
    """Runs of lines that the code page can hold. Each starts at a line that is not ASCII."""
    lines = [line for line in lines if line.encode(page, "replace").decode(page) == line]
    starts = [at for at in range(len(lines) - size + 1) if not lines[at].isascii()]
    return ["\n".join(lines[at : at + size]) + "\n" for at in rng.sample(starts, min(count, len(starts)))]


def print_row(label, counts):
    shares = " | ".join(f"{counts[name] / counts['cases']:.1%}" for name in GUESSERS)
    print(f"| {label} | {counts['cases']} | {shares} |", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("catalogs", nargs="+", type=Path)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--cases", type=int, default=20, help="for each language, code page and size")
    parser.add_argument("--pages", action="store_true", help="add a row for each language and code page")
    args = parser.parse_args()
    lines, rng = translated_lines(args.catalogs), random.Random(args.seed)
    if not lines:
        parser.error("no catalog lies in LOCALE/LC_MESSAGES for a locale that is measured")
    print(f"| Text | Cases | {' | '.join(GUESSERS)} |")
    for label, size in SIZES.items():
        total = Counter()
        for locale in lines:
            for page in CODE_PAGES[locale].split():
                counts = Counter()
                for text in samples(lines[locale], page, size, args.cases, rng):
                    counts["cases"] += 1
                    counts.update(
                        name for name, guess in GUESSERS.items() if guess(text.encode(page)) == text
                    )
                if args.pages and counts:
                    print_row(f"{label}, {locale}, {page}", counts)
                total += counts
        if total:
            print_row(label, total)


if __name__ == "__main__":
    main()
