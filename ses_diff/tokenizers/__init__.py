"""Splits bytes into tokens that join back into them, and numbers the tokens for the engine.

>>> old, new = tokenize(b"I am happy", "word"), tokenize(b"I  was happy", "word")
>>> list(new)
['I  ', 'was ', 'happy']
>>> [list(ids) for ids in intern_tokens(old, new)]
[[0, 1, 2], [0, 3, 2]]
"""

from ses_diff.tokenizers.keys import Ids, intern_tokens
from ses_diff.tokenizers.table import CODE, GRANULARITIES, TOKENIZERS, Tokenizer, check_granularity, tokenize
from ses_diff.tokenizers.tokens import Offsets, Tokens

__all__ = [
    "CODE",
    "GRANULARITIES",
    "TOKENIZERS",
    "Ids",
    "Offsets",
    "Tokenizer",
    "Tokens",
    "check_granularity",
    "intern_tokens",
    "tokenize",
]
