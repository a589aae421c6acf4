"""What a language's layout rules produce."""

from __future__ import annotations

from collections.abc import Hashable

# Its first byte, the byte after its last, and the key by which it is compared.
#
# Two texts whose keys are equal, in order, mean the same. Tokens are in order and never overlap, and all
# that lies between them is layout: white space, an optional comma, a comment's leader. A token may be empty,
# such as the end of a statement. It then stands on the line that is shown when it changes.
KeyedToken = tuple[int, int, Hashable]
