/* Trims a problem, picks its kernel, and turns the walk into runs.
 *
 * The walk keeps a common suffix whole, so it can be cut off. A common prefix leaves the other
 * cells' values as they are, but the walk may enter it off the diagonal: it is finished there,
 * where a cell's value is |i - j|. */
#include "engine.h"
#include "matchable.h"

#include <stdlib.h>

enum { FEWEST_TOKENS_TO_FILTER = 256 };

static Status solve_range(Solver *solver, Range range, int64_t limit, int64_t cells, bool may_filter);

/* `box` starts after the prefix, so the walk's indices go below zero here. */
static void walk_prefix(Solver *solver, Box box, int64_t prefix) {
    while (solver->i != solver->j) {
        bool inside = least(solver->i, solver->j) > -prefix;
        if (inside && box.old[solver->i - 1] == box.new[solver->j - 1])
            solver->i--, solver->j--;
        else
            step_back(solver, solver->i > solver->j ? DELETE : INSERT);
    }
}

/* Puts the box's runs first to last, and makes their indices count from the start of the sequences. */
static void reverse_runs(Solver *solver, int32_t old_start, int32_t new_start) {
    Range *runs = solver->runs;
    for (size_t low = solver->first, high = solver->count; low + 1 < high; low++, high--) {
        Range swapped = runs[low];
        runs[low] = runs[high - 1];
        runs[high - 1] = swapped;
    }
    for (size_t k = solver->first; k < solver->count; k++) {
        runs[k].old_start += old_start, runs[k].old_end += old_start;
        runs[k].new_start += new_start, runs[k].new_end += new_start;
    }
}

static Status run_kernels(Solver *solver, Box box, int64_t limit) {
    bool gave_up = true;
    Status status = solver->tuning.wavefront ? wavefront(solver, box, limit, &gave_up) : PAST_LIMIT;
    return status == PAST_LIMIT && gave_up ? band(solver, box, limit) : status;
}

/* Solves the box without the tokens that matchable.h leaves out. */
static Status run_kernels_on_matchable(Solver *solver, Box box, int64_t limit) {
    Matchable matchable;
    Status status = NO_MEMORY;
    if (keep_matchable(&matchable, box)) {
        Box kept = matchable.kept;
        Solver inner = *solver;
        inner.old = kept.old, inner.new = kept.new, inner.runs = NULL, inner.count = inner.capacity = 0;
        limit -= box.rows + box.columns - kept.rows - kept.columns;
        Range range = {0, (int32_t)kept.rows, 0, (int32_t)kept.columns};
        status = limit < 0 ? PAST_LIMIT : solve_range(&inner, range, limit, 0, false);
        solver->strip = inner.strip, solver->effort = inner.effort;
        if (status == SOLVED) walk_whole(solver, &matchable, inner.runs, inner.count);
        free(inner.runs);
    }
    free_matchable(&matchable);
    return status;
}

static Status solve_range(Solver *solver, Range range, int64_t limit, int64_t cells, bool may_filter) {
    const Token *old = solver->old + range.old_start, *new = solver->new + range.new_start;
    int64_t rows = range.old_end - range.old_start, columns = range.new_end - range.new_start;
    while (rows && columns && old[rows - 1] == new[columns - 1]) rows--, columns--;
    int64_t prefix = 0;
    while (prefix < least(rows, columns) && old[prefix] == new[prefix]) prefix++;
    Box box = {old + prefix, new + prefix, rows - prefix, columns - prefix};

    int64_t shorter = least(box.rows, box.columns);
    limit = least(most(limit, cells / most(shorter, 1)), box.rows + box.columns);
    solver->first = solver->count;
    solver->i = box.rows;
    solver->j = box.columns;
    if (apart(box.rows, box.columns) > limit) return PAST_LIMIT;
    if (count_work_and_poll(solver, rows + columns)) return INTERRUPTED;
    if (shorter) {
        /* Under a low limit, diagonal transition takes less time than the filter would. */
        int64_t size = box.rows + box.columns;
        bool filters = may_filter && size >= FEWEST_TOKENS_TO_FILTER && limit > 4 * size / most(limit, 1);
        Status status = (filters ? run_kernels_on_matchable : run_kernels)(solver, box, limit);
        if (status != SOLVED) return status;
    }
    walk_prefix(solver, box, prefix);
    reverse_runs(solver, range.old_start + (int32_t)prefix, range.new_start + (int32_t)prefix);
    return solver->out_of_memory ? NO_MEMORY : SOLVED;
}

/* Appends the canonical script of `range`, if its distance is at most `limit` or its band covers
 * at most `cells` cells. */
Status solve(Solver *solver, Range range, int64_t limit, int64_t cells) {
    return solve_range(solver, range, limit, cells, !solver->substitutes);
}
