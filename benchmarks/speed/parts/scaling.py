"""How time and memory grow with the input."""

from itertools import pairwise

from measuring import OURS, peak_megabytes

from parts.bench import Row, print_table
from parts.line_pairs import LINE_PAIRS


def measure_tenfold(bench):
    details = []
    for name in LINE_PAIRS:
        bench.checked_patch(*bench.pair(name, 10.0))
        commands = [OURS, *bench.pair(name)], [OURS, *bench.pair(name, 10.0)]
        small, large = bench.times(commands, 3)
        small_peak, large_peak = map(peak_megabytes, commands)
        details.append([f"`{name}`", large, large / small, large_peak / small_peak])
        for path in bench.pair(name, 10.0):
            path.unlink()
    print_table(["Pair at ten times the size", "Seconds", "Times the time", "Times the memory"], details)
    *_, times, peaks = zip(*details, strict=True)
    yield Row("The line pairs at ten times the size, worst", "Their time", max(times), bound=15)
    yield Row("The line pairs at ten times the size, worst", "Their memory", max(peaks), bound=12)


def measure_blocks(bench):
    pairs = [bench.pair("blocks", scale) for scale in (1.0, 2.0, 4.0)]
    for pair in pairs:
        bench.checked_patch(*pair)
    times = bench.times([[OURS, *pair] for pair in pairs], 3)
    growth = max(large / small for small, large in pairwise(times))
    yield Row("Many large changed blocks at twice the size", "Their time", growth, bound=2.5)
