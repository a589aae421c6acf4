"""What a word is, as one regex: the word, and then its spacing. The tokenizer is judged by it."""

_STANDS_ALONE = r"\p{Ideographic}\p{Han}\p{Hiragana}\p{Katakana}\u30fc\uff70"
_LETTER = rf"[[\p{{L}}\p{{N}}\p{{M}}_]--[{_STANDS_ALONE}]]"
_WORD = rf"{_LETTER}[{_LETTER}\p{{GCB=Extend}}\p{{GCB=SpacingMark}}\u200d]*"
DEFINITION = rf"(?V1)(\A(?=\p{{White_Space}})|{_WORD}|\X)(\p{{White_Space}}*)"
