"""A language without rules has no layout."""

import pytest
from support.layout import is_layout_alone


@pytest.mark.parametrize("language", ["text", "markdown", "haskell"])
@pytest.mark.parametrize("new", ["a b  \nc\n", "a  b\nc\n", "a b\n c\n", "a b\n\nc\n", "a b c\n", "a b\nc"])
def test_all_white_space_is_compared(language, new):
    assert is_layout_alone(new, new, language) and not is_layout_alone("a b\nc\n", new, language)
