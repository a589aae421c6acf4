"""`-g code` and `--ignore-layout` on a source file, and on one ten times as long."""

from code_workloads import SHAPES, write_code_pair
from measuring import OURS, output

from parts.bench import IMPORT_CLICK, Row, print_table, require

# The growth is divided by a difference of 15 ms or so, which one slow spell of the machine would halve.
_ROUNDS = {"--granularity=code": 25, "--ignore-layout": 7}


def measure(bench):
    details, ratios, growths = [], {}, {}
    for shape in SHAPES:
        pairs = [write_code_pair(bench.scratch, shape, bench.seed, lines) for lines in (10, 3000, 30000)]
        for flag in _ROUNDS:
            tiny, small, large = ([OURS, flag, *pair] for pair in pairs)
            require(output(small).count(b"edited") == pairs[1][1].read_bytes().count(b"edited"), shape)
            jobs = [IMPORT_CLICK, tiny, small, large]
            click, start_up, once, tenfold = bench.times(jobs, _ROUNDS[flag])
            growth = tenfold / once, (tenfold - start_up) / (once - start_up)
            ratios.setdefault(flag, []).append(once / click)
            growths.setdefault(flag, []).append(growth)
            details.append([shape, f"`{flag}`", once / click, tenfold, growth[1]])
    print_table(
        ["Code", "Flag", "Over `import click`", "At ten times the size, s", "Times the time"], details, 2
    )
    worst = max(growths["--granularity=code"], key=lambda growth: growth[1])
    yield Row("`-g code` on 3,000 lines, worst", "`import click`", max(ratios["--granularity=code"]), bound=3)
    yield Row("`-g code` on 30,000 lines, worst", "On 3,000", *worst, bound=12, bounds_past_start_up=True)
    yield Row("`--ignore-layout` on 3,000 lines, worst", "`import click`", max(ratios["--ignore-layout"]))
