/* What every kernel does to its Solver: count the work done, and record the edits of the walk back. */
#include "engine.h"

#include <stdlib.h>

enum { STEPS_BETWEEN_POLLS = 1 << 22 };

/* Counts work, and returns true if the user has asked to stop. */
bool count_work_and_poll(Solver *solver, int64_t steps) {
    if ((solver->effort += steps) < STEPS_BETWEEN_POLLS) return false;
    solver->effort = 0;
    return solver->interrupted(solver->caller);
}

static Op op_of(const Range *run) {
    return (run->old_end > run->old_start ? DELETE : 0) | (run->new_end > run->new_start ? INSERT : 0);
}

/* Moves the walk back by one edit, which extends the last run or starts a new one. */
void step_back(Solver *solver, Op op) {
    int32_t i = (int32_t)solver->i, j = (int32_t)solver->j;
    solver->i -= (op & DELETE) != 0;
    solver->j -= (op & INSERT) != 0;
    if (solver->count > solver->first) {
        Range *last = &solver->runs[solver->count - 1];
        if (last->old_start == i && last->new_start == j && op_of(last) == op) {
            last->old_start = (int32_t)solver->i;
            last->new_start = (int32_t)solver->j;
            return;
        }
    }
    if (solver->count == solver->capacity) {
        size_t capacity = 2 * solver->capacity + 16;
        Range *runs = solver->out_of_memory ? NULL : realloc(solver->runs, capacity * sizeof *runs);
        if (!runs) {
            solver->out_of_memory = true;
            return;
        }
        solver->runs = runs;
        solver->capacity = capacity;
    }
    solver->runs[solver->count++] = (Range){(int32_t)solver->i, i, (int32_t)solver->j, j};
}
