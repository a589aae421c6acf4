"""A diff of one line, beside a Python that only imports click."""

from measuring import OURS, output

from parts.bench import IMPORT_CLICK, Row, require


def measure(bench):
    piped, colored = [OURS, *bench.one_line_pair], [OURS, "--color=always", *bench.one_line_pair]
    bench.checked_patch(*bench.one_line_pair)
    require(all(part in output(colored) for part in (b"\x1b[", b"old", b"new")), "one line in colour")
    click, piped_time, colored_time = bench.times([IMPORT_CLICK, piped, colored], 40)
    yield Row("One line, piped", "`import click`", piped_time / click, bound=1.3)
    yield Row("One line, in colour", "`import click`", colored_time / click, bound=1.8)
