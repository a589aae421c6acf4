/* Diagonal transition (Ukkonen 1985), O(n + d^2), for a small distance d.
 *
 * Costs never fall along a diagonal k = j - i, so the furthest row reached at cost d settles every
 * row before it: cell (i, j) is at most d exactly when front d reaches row i on its diagonal.
 * That is all that the walk back asks. */
#include "engine.h"
#include "huge_pages.h"

#include <math.h>
#include <stdlib.h>

/* Two unreached diagonals stand on either side of each front, so that no read needs a check. */
enum { UNREACHED = -2, MARGIN = 2 };
enum { ROOMY_LIMIT = 4096 }; /* The fronts up to this distance take 32 MiB. */

typedef struct {
    int64_t low, high, start; /* Diagonal k is at rows[start + k]. */
} Front;

static int64_t reach(const int32_t *rows, Front front, int64_t k) {
    return k < front.low || k > front.high ? UNREACHED : rows[front.start + k];
}

static void walk(Solver *solver, Box box, const int32_t *rows, const Front *fronts, int64_t cost) {
    while (solver->i && solver->j) {
        int64_t i = solver->i, k = solver->j - i;
        if (box.old[i - 1] == box.new[solver->j - 1]) {
            solver->i--, solver->j--;
            continue;
        }
        Front cheaper = fronts[--cost];
        bool deletes = reach(rows, cheaper, k + 1) >= i - 1;
        bool inserts = reach(rows, cheaper, k - 1) >= i;
        bool substitutes = solver->substitutes && reach(rows, cheaper, k) >= i - 1;
        step_back(solver, substitutes && deletes == inserts ? SUBSTITUTE : inserts ? INSERT : DELETE);
    }
}

static int64_t furthest(const int32_t *rows, Front front) {
    int64_t row = 0;
    for (int64_t k = front.low; k <= front.high; k++) row = most(row, rows[front.start + k]);
    return row;
}

/* Fills `front` from the one before it, and returns how many matches it slid over. */
static int64_t advance(Box box, int32_t *rows, Front before, Front front, int substitutes) {
    const int32_t *from = rows + (before.start + front.low);
    int32_t *to = rows + (front.start + front.low);
    int64_t count = front.high - front.low + 1, slid = 0;
    for (int64_t n = 0; n < count; n++) { /* A loop of its own, which compilers turn into vector code. */
        int32_t inserted = from[n - 1], deleted = from[n + 1] + 1, substituted = from[n] + substitutes;
        int32_t row = inserted > deleted ? inserted : deleted;
        to[n] = row > substituted ? row : substituted;
    }
    for (int64_t n = 0, k = front.low; n < count; n++, k++) {
        int64_t end = least(box.rows, box.columns - k), i = to[n];
        if (i < end && box.old[i] != box.new[i + k]) continue;
        for (i = least(i, end); i < end && box.old[i] == box.new[i + k]; i++) slid++;
        to[n] = (int32_t)i;
    }
    return slid;
}

Status wavefront(Solver *solver, Box box, int64_t given_limit, bool *gave_up) {
    /* Past three times `root` the band kernel is quicker, and past `root` the fronts outgrow the input.
     * The band kernel is also quicker on periodic input, where every diagonal slides far. */
    int64_t size = box.rows + box.columns, goal = box.columns - box.rows, root = (int64_t)sqrt((double)size);
    int64_t slides_left = 4 * size + 1024;
    int64_t limit = least(given_limit, 32 + most(root, least(3 * root, ROOMY_LIMIT)));
    *gave_up = true;
    if (apart(goal, 0) > limit) return PAST_LIMIT;

    Front *fronts = malloc((size_t)(limit + 1) * sizeof *fronts);
    /* A front widens by two with each edit, and narrows by two with each edit towards the limit. */
    size_t room = (size_t)((limit + 1) * (limit / 2 + 2 + 2 * MARGIN)) * sizeof(int32_t);
    int32_t *rows = malloc(room);
    prefer_huge_pages(rows, room);
    if (!fronts || !rows) slides_left = 0; /* Give up, since the band kernel needs less memory. */
    Status status = PAST_LIMIT;
    for (int64_t cost = 0, used = 0; status == PAST_LIMIT && cost <= limit && slides_left > 0; cost++) {
        /* Only diagonals from which the goal is within the limit. */
        int64_t low = most(most(-cost, -box.rows), goal - (limit - cost));
        int64_t high = least(least(cost, box.columns), goal + (limit - cost));
        Front front = fronts[cost] = (Front){low, high, used + MARGIN - low};
        used += high - low + 1 + 2 * MARGIN;
        for (int side = 1; side <= MARGIN; side++)
            rows[front.start + low - side] = rows[front.start + high + side] = UNREACHED;
        int64_t slid = 0;
        if (cost)
            slid = advance(box, rows, fronts[cost - 1], front, solver->substitutes);
        else
            rows[front.start] = 0; /* The box has no common prefix. */
        slides_left -= slid;
        if (count_work_and_poll(solver, slid + high - low)) {
            status = INTERRUPTED;
        } else if (reach(rows, front, goal) == box.rows) {
            walk(solver, box, rows, fronts, cost);
            status = SOLVED;
        } else if (cost == given_limit) {
            *gave_up = false;
        } else if (cost % 64 == 0 && cost >= most(64, root / 4) &&
                   furthest(rows, front) < 2 * box.rows * cost / (3 * limit)) {
            break; /* At this pace the goal lies well past the limit. */
        }
    }
    free(fronts);
    free(rows);
    return status;
}
