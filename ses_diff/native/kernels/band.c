/* The banded kernel: strips top to bottom under a bound on the distance, then the walk back.
 *
 * A cell can be on a path within the bound only if its cost, plus its distance from the goal's
 * diagonal, is within it (Ukkonen 1985). That sum never rises towards the goal's diagonal, so the
 * cells that pass form one stretch of each row. In a large box, unmatched.h narrows that stretch
 * from both ends. If no cell passes, the bound grows.
 *
 * The rows between strips are the checkpoints. When they outgrow their allowance every other one
 * is dropped, and the walk computes it again from the one above. */
#include "renumber.h"
#include "strip.h"
#include "unmatched.h"

#include <stdlib.h>
#include <string.h>

enum { FEWEST_STRIPS_TO_COUNT = 4 }; /* With fewer, a band is hardly wider than a strip. */

/* A cell, and the most that a path to it may cost. */
typedef struct {
    int64_t i, j, bound;
    const Unmatched *unmatched; /* NULL unless the cell is the box's last. */
} Goal;

static size_t row_size(int64_t blocks) { return sizeof(Row) + (size_t)blocks * sizeof(Deltas); }

static void free_row(Row **row) {
    free(*row);
    *row = NULL;
}

/* The cost of the cell in column j. */
static int64_t cost_at(const Row *row, int64_t j) {
    int64_t cost = row->cost, block = row->first;
    for (; block < least(row->end, j / 64); block++) cost += rise(row->deltas[block - row->first]);
    if (block == row->end) return cost + j - 64 * block;
    Deltas deltas = row->deltas[block - row->first];
    uint64_t left = ((uint64_t)1 << j % 64) - 1;
    return cost + rise((Deltas){deltas.plus & left, deltas.minus & left});
}

/* Cuts a row down to its blocks of 64 columns from `first` up to `end`. */
static void keep_blocks(Row *row, int64_t first, int64_t end) {
    row->cost = cost_at(row, 64 * first);
    memmove(row->deltas, row->deltas + (first - row->first), (size_t)(end - first) * sizeof(Deltas));
    row->first = first;
    row->end = end;
}

/* Cuts row i down to the blocks that can lead to the goal, given the edits that unmatched tokens force.
 * Returns false if none can. The cost so far and the least cost to go each change by at most one a column,
 * so within a block their sum lies at most 64 below the mean of its two ends. */
static bool narrow(Row *row, int64_t i, Goal goal) {
    int64_t first = -1, end = -1, cost = row->cost, left = cost + least_to_go(goal.unmatched, i, 64 * row->first);
    for (int64_t block = row->first; block < row->end; block++) {
        cost += rise(row->deltas[block - row->first]);
        int64_t right = cost + least_to_go(goal.unmatched, i, 64 * (block + 1));
        if ((left + right) / 2 - 64 <= goal.bound) first = first < 0 ? block : first, end = block + 1;
        left = right;
    }
    if (first >= 0) keep_blocks(row, first, end);
    return first >= 0;
}

/* Cuts row i down to the blocks that can lead to the goal. Returns false if no cell can. */
static bool prune(Row *row, int64_t i, Goal goal) {
    int64_t diagonal = goal.j - (goal.i - i), best = most(diagonal, 64 * row->first);
    if (cost_at(row, best) + best - diagonal > goal.bound) return false;
    int64_t first = row->first, end = first, cost = row->cost;
    for (; end < row->end && (64 * end < diagonal || cost + 64 * end - diagonal <= goal.bound); end++) {
        int64_t right = 64 * (end + 1);
        cost += rise(row->deltas[end - row->first]);
        if (right <= diagonal && cost + diagonal - right > goal.bound) first = end + 1;
    }
    keep_blocks(row, first, end);
    return true;
}

/* The row below the strip that starts at row i, not yet filled. */
static Row *row_below(const Row *top, int64_t i, Goal goal) {
    /* Going right of the top row's last cell costs a step for each diagonal, and another to return. */
    int64_t last = 64 * top->end, diagonal = goal.j - (goal.i - i), spare = goal.bound - cost_at(top, last);
    int64_t reach = (spare + last + diagonal) / 2 + STRIP_ROWS;
    for (int64_t j = last + STRIP_ROWS; goal.unmatched && j < reach; j += 64, spare -= 64)
        if (least_to_go(goal.unmatched, i + STRIP_ROWS, j) > spare) reach = j - 1;
    int64_t end = most(top->first, least(reach, goal.j) / 64 + 1);
    Row *row = malloc(row_size(end - top->first));
    if (row) row->first = top->first, row->end = end, row->cost = top->cost + STRIP_ROWS;
    return row;
}

/* Computes rows[to] from rows[*at], and leaves `*at` at the last row that it got to. */
static Status descend(Solver *solver, Box box, Row **rows, int64_t *at, int64_t to, Goal goal) {
    int64_t from = *at, stride = 1, held = 0, allowance = solver->tuning.checkpoints * (box.columns / 64 + 1);
    for (int64_t s = from; s < to; *at = ++s) {
        if (!(rows[s + 1] = row_below(rows[s], s * STRIP_ROWS, goal))) return NO_MEMORY;
        if (cross_strip(solver, box, s * STRIP_ROWS, rows[s], rows[s + 1]) != SOLVED) return INTERRUPTED;
        if (!(goal.unmatched ? narrow : prune)(rows[s + 1], (s + 1) * STRIP_ROWS, goal)) return PAST_LIMIT;
        if ((s - from) % stride) {
            free_row(&rows[s]);
        } else if ((held += rows[s]->end - rows[s]->first + STRIP_ROWS / 64) > allowance) {
            for (int64_t odd = from + stride; odd <= s; odd += 2 * stride) free_row(&rows[odd]);
            stride *= 2;
            held /= 2;
        }
    }
    return SOLVED;
}

/* Walks back from the last cell, a strip at a time, recomputing the rows that were dropped.
 * The row below the last strip is never computed: the walk itself tells whether the bound holds. */
static Status ascend(Solver *solver, Box box, Row **rows, int64_t last, int64_t bound) {
    for (int64_t s = last; s >= 0 && solver->j; free_row(&rows[s--])) {
        Goal goal = {solver->i, solver->j, bound, NULL};
        int64_t above = s, edits = 0;
        while (!rows[above]) above--;
        Status status = descend(solver, box, rows, &above, s, goal);
        if (status != SOLVED) return status;
        if (!prune(rows[s], s * STRIP_ROWS, goal)) return PAST_LIMIT;
        if ((status = walk_strip(solver, box, s * STRIP_ROWS, rows[s], &edits)) != SOLVED) return status;
        int64_t rest = solver->j ? cost_at(rows[s], solver->j) : solver->i;
        if (rest + edits > bound) return PAST_LIMIT;
        bound = rest;
    }
    return SOLVED;
}

/* A pass ran out of `slack` after `done` of the rows. Guess that the rest is as dense; but edits
 * may be bunched, so get a far guess confirmed by a pass that is cheap beside it. A pass is never
 * narrower than a strip, so half a strip too much costs less than a near miss. */
static int64_t more_slack(int64_t slack, int64_t done, int64_t rows) {
    int64_t guess = (int64_t)(1.08 * (double)slack * (double)rows / (double)done) + STRIP_ROWS / 2;
    if (guess <= 8 * slack) return most(guess, slack + slack / 4);
    return least(most(guess / 6, 2 * slack), 8 * slack);
}

/* Tries ever larger bounds on the distance, until a path fits or the bound reaches `limit`. */
static Status widen_until_solved(Solver *solver, Box box, int64_t limit, Token highest) {
    if (!prepare_strip(solver, highest)) return NO_MEMORY;
    int64_t last = (box.rows - 1) / STRIP_ROWS;
    bool counts = last >= FEWEST_STRIPS_TO_COUNT;
    Unmatched *unmatched = counts ? count_unmatched(box, highest, solver->substitutes) : NULL;
    Row **rows = calloc((size_t)last + 1, sizeof *rows);
    int64_t floor = unmatched ? least_to_go(unmatched, 0, 0) : apart(box.rows, box.columns);
    Status status = !rows || (counts && !unmatched) ? NO_MEMORY : PAST_LIMIT;
    int64_t slack = solver->tuning.widening ? STRIP_ROWS : limit;
    while (status == PAST_LIMIT && floor <= limit) {
        Goal goal = {box.rows, box.columns, least(floor + slack, limit), unmatched};
        int64_t reached = 0;
        solver->i = box.rows, solver->j = box.columns, solver->count = solver->first;
        rows[0] = calloc(1, row_size(0));
        status = rows[0] ? descend(solver, box, rows, &reached, last, goal) : NO_MEMORY;
        if (status == SOLVED) status = ascend(solver, box, rows, last, goal.bound);
        for (int64_t s = 0; s <= last; s++) free_row(&rows[s]);
        if (goal.bound == limit) break;
        slack = more_slack(slack, least(box.rows, reached * STRIP_ROWS + STRIP_ROWS / 2), box.rows);
    }
    if (status != SOLVED) solver->count = solver->first;
    free(rows);
    free(unmatched);
    return status;
}

Status band(Solver *solver, Box box, int64_t limit) {
    Token highest, *numbers;
    if (!make_dense(&box, &highest, &numbers)) return NO_MEMORY;
    Status status = widen_until_solved(solver, box, limit, highest);
    free(numbers);
    return status;
}
