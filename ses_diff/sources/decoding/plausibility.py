"""Scores how plausible bytes are as human language in a code page. The lowest cost marks the right page.

A cost is roughly the bits that it would take to write the text down, knowing its language.

>>> polish = "Zażółć gęślą".encode("cp1250")
>>> cost(polish, "cp1250") < cost(polish, "cp1252")
True
"""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Container, Iterator
from functools import cache
from math import log2
from typing import NamedTuple

from ses_diff.sources.decoding.encodings import UTF8

# Each language's letters outside ASCII, the commonest first, and a cost for the language being rare.
_ACCENTS = (
    ("éèàêçôîùâûœëïü", 0),  # French
    ("üäößé", 0),  # German
    ("óáíéñúü", 0),  # Spanish
    ("ãçáéíóõêúâàô", 0),  # Portuguese
    ("èàùòéì", 0),  # Italian
    ("óéàíèçòúïü", 1),  # Catalan
    ("äöåé", 0),  # Swedish and Finnish
    ("åøæé", 0),  # Danish and Norwegian
    ("ëéïèöüó", 1),  # Dutch
    ("äõüöšž", 3),  # Estonian
    ("ðíáóþæéúöý", 4),  # Icelandic
    ("łęążóśćńź", 0),  # Polish
    ("íáěéřýčžšůúňťďó", 0),  # Czech
    ("áíéčýžšúťľňôóďäĺŕ", 1),  # Slovak
    ("áéóöőíüúű", 0),  # Hungarian
    ("čšžćđ", 1),  # Croatian and Slovene
    ("ăţşîâ", 1),  # Romanian
    ("ıüşçğöİâî", 0),  # Turkish
    ("šėųžąįūčę", 1),  # Lithuanian
    ("āēīšūņļžķčģ", 1),  # Latvian
)
# The letters of other alphabets, the commonest first.
_ALPHABETS = (
    "оеаинтсрвлкмдпуяыьгзбчйхжшюцщэфъё",  # Russian and Bulgarian
    "оаниівтерскдлумпязьбгчйхжцюшєїщфґ",  # Ukrainian
    "аиоенрстјвдкумлпзгбчшцћжњљхфђџќѓѕ",  # Serbian and Macedonian
    "αοτενιρσπηκμυλςίόάέδγήωύχθφώβξζψϊΐϋΰ",  # Greek
    "יוהלתמארבנשעדקםחפכסןגטצזךףץ",
    "اليمونرتبةدعسفكقهحجأصطخشإىزضغذثءئظؤآپچکگژ",
    "านร่อกเงมย้ลัวดีทสิตะบปไคแหขพจใชุู็ำ์ืึโผถธศณซษญภฟฐฉๆฝฤฎฏ๊ฮฑฒฬ๋ฆฯ",
)


class _CjkCharset(NamedTuple):
    """A national character set, which keeps the characters in daily use in one range."""

    codec: str
    first: bytes  # The range of characters in daily use, as the codec encodes them.
    last: bytes
    daily_cost: float  # Of a character in that range.
    commonest: str

    def cost(self, char: str) -> float:
        if char in self.commonest:
            return _COMMON_CJK_COST
        return (
            self.daily_cost
            if self.first <= char.encode(self.codec, "ignore") <= self.last
            else _RARE_CJK_COST
        )


_KANA = "".join(map(chr, [*range(0x3041, 0x3094), *range(0x30A1, 0x30F5)]))
_KANJI = "ー日本人年月大中出行定用名"
_SIMPLIFIED = (
    "的一是不了在人有我他这个们中来上大为和国地到以说时要就出会可也你对生能而子那得于着下自之年过发后作里用"
    "道行所然家种事成方多经么去法学如都同现当没动面起看定天分还进好小部其些主样理本前开无文件名数据新"
)
_TRADITIONAL = "的一是不了在人有我他這個們中來上大為和國地到以說時要就出會可也你對生能而子那得於下自之年過"
_HANGUL = (
    "이다는의에을하가고지를한로기서은사도리수어자시대있인나아정일스니해적으상게들그전부주제보구라면만과장"
    "요습합용성음없않파입내세여원문소동경신위우안계화오개했것선연름할트드터"
)
_JAPANESE = _CjkCharset("euc_jp", b"\xb0\xa1", b"\xcf\xd3", 12.5, _KANA + _KANJI)
_KOREAN = _CjkCharset("euc_kr", b"\xb0\xa1", b"\xc8\xfe", 11.5, _HANGUL)
_CJK_CHARSETS = {
    "cp932": _JAPANESE,
    "euc_jp": _JAPANESE,
    "gb18030": _CjkCharset("gb2312", b"\xb0\xa1", b"\xd7\xf9", 12.5, _SIMPLIFIED),
    "cp950": _CjkCharset("big5", b"\xa4\x40", b"\xc6\x7e", 12.5, _TRADITIONAL),
    "cp949": _KOREAN,
    "johab": _KOREAN,
}
_PUNCTUATION = "\xa0«»‘’“”„–—…€£°§©®·•¿¡،؛؟\u3000、。，：；！？（）「」『』《》・"
_USUAL_SIGNS = _PUNCTUATION + "²³µ±×¼½¾ºª¥™"
# Bits for one character.
_ASCII_COST = 5
_USUAL_SIGN_COST = 7
_ODD_SIGN_COST = 13
_FOREIGN_LETTER_COST = 12  # A letter that the language lacks.
_CAPITAL_COST = 1.5  # On top of the letter's own.
_COMMON_CJK_COST = 7.5
_RARE_CJK_COST = 20
_FAMILIAR_FACTOR = 0.7  # Scales the cost of a character that the other file has too.
# Bits for neighbours that words seldom have. The patterns match the classes that `_char_class` gives.
_UNLIKELY_NEIGHBOURS = {
    "[al]L|[xf]X|lA|fx": 7,  # A capital, or a letter after a final form, inside a word.
    "[aAlL][xXf]|[xXf][aAlL]": 8,  # Latin beside another alphabet.
    "[lL][lL]": 3,  # Two accented letters.
    "[aAlLxXf]s|s[aAlLxXfs]": 4,  # A symbol beside a letter or a symbol.
    "[aAlLxXf]p[alxf]": 7,  # Punctuation inside a word.
    "[al]c|c[al]": 4,  # CJK beside Latin.
    "d[lLxX]|[lLxX]d": 3,  # A digit beside a letter outside ASCII.
    " [lL] ": 1,  # An accented letter alone.
    " [xXf] | f": 3,  # Another alphabet's letter alone, or a final form that starts a word.
}


def cost(data: bytes, page: str, familiar: Container[str] = ()) -> float:
    """The bits for `data` read in `page`, in the language that suits it best.

    `familiar` holds the characters of a text that is likely to be in the same language.
    """
    text = re.sub(r"m[²³]\b", "m", data.decode(page, "replace"))  # In m², a symbol rightly touches a letter.
    counts = Counter(text)
    classes = f" {text.translate({ord(char): _char_class(char) for char in counts})} "
    total = float(
        sum(
            bits * len(re.findall(f"(?={pattern})", classes))
            for pattern, bits in _UNLIKELY_NEIGHBOURS.items()
        )
    )
    letters: list[tuple[str, float]] = []
    for char, count in counts.items():
        weight = count * (_FAMILIAR_FACTOR if char in familiar else 1)
        if char.isascii():
            total += count * _ASCII_COST
        elif _char_class(char) in "ps ":
            total += weight * (_USUAL_SIGN_COST if char in _USUAL_SIGNS else _ODD_SIGN_COST)
        else:
            total += weight * _CAPITAL_COST * char.isupper()
            letters.append((char if char == "İ" else char.lower(), weight))
    return total + min(_cost_in_each_language(letters, page))


def _cost_in_each_language(letters: list[tuple[str, float]], page: str) -> Iterator[float]:
    """`letters` holds each letter outside ASCII, with how often it occurs."""
    for known, rarity in _letter_costs():
        yield rarity + sum(weight * (known.get(char) or _foreign_cost(char)) for char, weight in letters)
    for charset_page, charset in _CJK_CHARSETS.items():
        if page in (charset_page, UTF8):
            yield sum(weight * charset.cost(char) for char, weight in letters)


@cache
def _letter_costs() -> list[tuple[dict[str, float], int]]:
    """For each language, the bits of each letter, which grow with its rank, and the language's rarity."""
    accents = [({c: 2 + log2(1 + rank) for rank, c in enumerate(row)}, rarity) for row, rarity in _ACCENTS]
    return accents + [({c: 3.2 + 6 * rank / len(row) for rank, c in enumerate(row)}, 0) for row in _ALPHABETS]


def _foreign_cost(char: str) -> float:
    return _RARE_CJK_COST if _char_class(char) == "c" else _FOREIGN_LETTER_COST


@cache
def _char_class(char: str) -> str:
    """One letter for the character's class.

    a: an ASCII letter; l: another Latin one; x: one of another alphabet; in capitals for capitals.
    f: a letter that ends words; c: CJK; d: a digit; p: punctuation; s: a symbol; a space: anything else.
    """
    if "0" <= char <= "9":
        return "d"
    if char in "’\xa0–—…·µ" or (char.isascii() and not char.isalpha()):
        return " "
    if char in _PUNCTUATION:
        return "p"
    if unicodedata.category(char)[0] not in "LM" or char in "ªºƒˆˇ":
        return "s"
    if char in "ςםןךףץةى":
        return "f"
    if unicodedata.east_asian_width(char) in "WF":
        return "c"
    kind = "a" if char.isascii() else "l" if char < "\u0250" else "x"
    return kind.upper() if char.isupper() else kind
