/* The twin of shape/tighten.py, which says what this is for.
 *
 * It also skips each search that cannot gain: if no token is both removed and added, no script is shorter. */
#include "script.h"

#include <stdlib.h>

typedef struct {
    Range *items;
    size_t count, capacity;
} Changes;

typedef struct {
    Solver *solver;
    int max_gap, largest_group, small_group;
    uint8_t *is_removed; /* By the low bits of a token. All zero between uses. */
    Token mask;
} Tightener;

/* Appends runs, and merges those that have no kept token between them. */
static Status append_joined(Changes *changes, const Range *runs, size_t count) {
    if (changes->count + count > changes->capacity) {
        size_t capacity = 2 * changes->count + count;
        Range *items = realloc(changes->items, capacity * sizeof *items);
        if (!items) return NO_MEMORY;
        changes->items = items, changes->capacity = capacity;
    }
    for (size_t k = 0; k < count; k++) {
        Range *last = changes->count ? &changes->items[changes->count - 1] : NULL;
        if (last && last->old_end == runs[k].old_start)
            last->old_end = runs[k].old_end, last->new_end = runs[k].new_end;
        else
            changes->items[changes->count++] = runs[k];
    }
    return SOLVED;
}

static int64_t count_changed(const Range *changes, size_t count) {
    int64_t size = 0;
    for (const Range *at = changes; count--; at++)
        size += (int64_t)at->old_end - at->old_start + at->new_end - at->new_start;
    return size;
}

static void mark_removed(Tightener *tightener, const Range *changes, size_t count, uint8_t mark) {
    for (size_t k = 0; k < count; k++)
        for (int32_t i = changes[k].old_start; i < changes[k].old_end; i++)
            tightener->is_removed[tightener->solver->old[i] & tightener->mask] = mark;
}

/* Two tokens that share their low bits only cost a search. */
static bool may_gain(Tightener *tightener, const Range *changes, size_t count) {
    bool found = false;
    mark_removed(tightener, changes, count, 1);
    for (size_t k = 0; k < count && !found; k++)
        for (int32_t j = changes[k].new_start; j < changes[k].new_end && !found; j++)
            found = tightener->is_removed[tightener->solver->new[j] & tightener->mask];
    mark_removed(tightener, changes, count, 0);
    return found;
}

/* Appends a script of `within` that is shorter than `changes`, or else `changes`. */
static Status append_shortest(Tightener *tightener, Changes *out, const Range *changes, size_t count, Range within) {
    Solver *solver = tightener->solver;
    solver->count = 0;
    solver->tuning.widening = within.old_end - within.old_start <= tightener->small_group;
    Status status = may_gain(tightener, changes, count) ? solve(solver, within, count_changed(changes, count) - 1, 0)
                                                        : PAST_LIMIT;
    if (status == PAST_LIMIT) return append_joined(out, changes, count);
    return status == SOLVED ? append_joined(out, solver->runs, solver->count) : status;
}

static Status tighten_groups(Tightener *tightener, Changes in, Changes *out) {
    Status status = SOLVED;
    int64_t substitutions = 0, start = 0, reached = 0;
    for (size_t first = 0, index = 0; in.count && index <= in.count && status == SOLVED; index++) {
        const Range *change = &in.items[index], *group = &in.items[first];
        if (index == in.count || change->old_start - reached > tightener->max_gap ||
            change->old_start - start > tightener->largest_group) {
            if (substitutions > 1) {
                status = append_shortest(tightener, out, group, index - first, span_of(group, index - first));
            } else {
                status = append_joined(out, group, index - first);
            }
            if (index == in.count) break;
            first = index, substitutions = 0, start = change->old_start;
        }
        substitutions += least(change->old_end - change->old_start, change->new_end - change->new_start);
        reached = change->old_end;
    }
    return status;
}

/* Leaves the answer in `*changes`. With `cells` of zero, the whole is not searched again. */
static Status tighten(Tightener *tightener, const Range *runs, size_t count, int64_t cells, Changes *changes) {
    const int64_t old_length = tightener->solver->old_length, new_length = tightener->solver->new_length;
    while (tightener->mask < least(old_length + new_length, INT32_MAX)) tightener->mask = 2 * tightener->mask + 1;
    if (!(tightener->is_removed = calloc((size_t)tightener->mask + 1, 1))) return NO_MEMORY;
    Changes earlier = {0};
    Status status = append_joined(&earlier, runs, count);
    if (status == SOLVED) status = tighten_groups(tightener, earlier, changes);
    free(earlier.items);
    earlier = *changes;
    if (status == SOLVED && earlier.count >= 2 &&
        count_changed(earlier.items, earlier.count) <= cells / most(least(old_length, new_length), 1)) {
        Range whole = {0, (int32_t)old_length, 0, (int32_t)new_length};
        *changes = (Changes){0};
        tightener->small_group = -1; /* The whole is seldom much shorter, so the band starts at its full width. */
        status = append_shortest(tightener, changes, earlier.items, earlier.count, whole);
        free(earlier.items);
    }
    free(tightener->is_removed);
    return status;
}

static PyObject *py_tighten(PyObject *Py_UNUSED(module), PyObject *args) {
    PyObject *arguments;
    long long cells;
    Script script;
    Tightener tightener = {.solver = &script.solver};
    if (!PyArg_ParseTuple(args, "O!Liii", &PyTuple_Type, &arguments, &cells, &tightener.max_gap,
                          &tightener.largest_group, &tightener.small_group))
        return NULL;
    if (!open_script(&script, arguments)) return NULL;
    Changes changes = {0};
    script.released = PyEval_SaveThread();
    Status status = tighten(&tightener, script.ranges, script.count, cells, &changes);
    PyEval_RestoreThread(script.released);
    close_script(&script);
    if (status == NO_MEMORY) PyErr_NoMemory();
    PyObject *result = status == SOLVED ? range_list(changes.items, changes.count) : NULL;
    free(changes.items);
    return result;
}

PyMethodDef tighten_methods[] = {
    {"tighten", py_tighten, METH_VARARGS, "(script, cells, max_gap, largest_group, small_group) -> changes"},
    {NULL, NULL, 0, NULL},
};
