"""How many generated cases a test takes: all of them under `--long`, and otherwise a third."""

is_long_run = False


def examples(count):
    return count if is_long_run else count // 3
