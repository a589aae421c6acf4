from ses_diff.model.source import FILE, SYMLINK, Source
from ses_diff.sources.renames import UnpairedFiles, find_renames


def side(files, mode=FILE, reads=None):
    def read(path):
        if reads is not None:
            reads.append(path)
        return Source(path, files[path], path=path, mode=mode)

    return UnpairedFiles(list(files), read)


def lines(start, stop):
    return b"".join(b"line %06d\n" % number for number in range(start, stop))


def test_an_exact_copy_wins_over_a_similar_file():
    new = {"a2": lines(0, 21), "z": lines(0, 20)}
    assert find_renames(side({"a": lines(0, 20)}), side(new), 50) == {"z": "a"}


def test_the_most_similar_file_wins():
    new = {"far": lines(8, 28), "near": lines(1, 21)}
    assert find_renames(side({"a": lines(0, 20)}), side(new), 50) == {"near": "a"}


def test_copies_keep_their_names():
    old, new = {"1/a": b"x", "2/b": b"x"}, {"3/b": b"x", "4/a": b"x"}
    assert find_renames(side(old), side(new), 50) == {"3/b": "2/b", "4/a": "1/a"}


def test_the_threshold_is_the_share_of_the_larger_file_that_stays():
    old, new = side({"a": lines(0, 6)}), side({"b": lines(0, 10)})
    assert (find_renames(old, new, 60), find_renames(old, new, 61)) == ({"b": "a"}, {})


def test_empty_files_and_entries_of_another_kind_are_not_renames():
    assert find_renames(side({"a": b""}), side({"b": b""}), 50) == {}
    assert find_renames(side({"a": b"x"}), side({"b/a": b"x"}, SYMLINK), 50) == {}


def test_thousands_of_files_with_one_preamble_are_each_read_a_few_times():
    count, preamble, reads = 2000, lines(900_000, 900_020), []
    old = {f"old{n}": preamble + lines(10 * n, 10 * n + 10) for n in range(count)}
    new = {f"new{n}": preamble + lines(10 * n, 10 * n + 9) for n in reversed(range(count))}
    found = find_renames(side(old, reads=reads), side(new, reads=reads), 50)
    assert found == {f"new{n}": f"old{n}" for n in range(count)}
    assert len(reads) <= 7 * count
