import pytest

from ses_diff import merge

# Ruby's grammar cannot hold a here-document's name of this length, so the file gets no tree.
REFUSED = "x = <<{0}\ntext\n{0}\n".format("A" * 1020)


@pytest.mark.parametrize("rest", ["", REFUSED], ids=["parsed", "refused"])
def test_an_elsif_is_never_merged_in_after_an_else(rest):
    ours = "x = if a then b(c, d) else e(f, g) end\n"
    base = "x = if a then b(c, d); e(f, g) end\n"
    theirs = "x = if a then b(c, d); e(f, g) elsif h then i end\n"
    assert merge(ours + rest, base + rest, theirs + rest, name="a.rb").conflicts == 1
