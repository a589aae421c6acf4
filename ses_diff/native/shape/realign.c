/* The twin of `_alternatives` in shape/lines/realign.py, which says what they are for. */
#include "script.h"

#include <stdlib.h>
#include <string.h>

/* One side's runs of changed lines in a group: each one's length, by the number of kept lines above it. */
typedef int32_t *Blocks;

/* Fills `merged`, which starts as zeros, and empties `waiting`. */
static void merge_blocks(const Token *side, int32_t length, Blocks waiting, Blocks opposite, Blocks merged,
                         int32_t most_kept) {
    int32_t changed_above = 0;
    for (int32_t first = 0; first <= most_kept; first++) {
        int32_t kept = first, size = waiting[kept], start = kept + changed_above, size_before = 0, beside = -1;
        if (!size) continue;
        waiting[kept] = 0;
        while (size != size_before) {
            size_before = size;
            while (kept && side[start - 1] == side[start + size - 1]) {
                int32_t met = merged[--kept];
                merged[kept] = 0;
                start -= 1 + met, size += met, changed_above -= met;
            }
            beside = opposite[kept] ? kept : -1;
            while (start + size < length && side[start] == side[start + size]) {
                start++, size += waiting[++kept];
                waiting[kept] = 0;
                if (opposite[kept]) beside = kept;
            }
        }
        merged[beside < 0 ? kept : beside] = size;
        changed_above += size;
    }
}

/* Writes the changes to `out`, and returns how many. `blocks` has room for four times the old side, plus one. */
static size_t compact(const Solver *solver, Range within, const Range *runs, size_t count, Blocks blocks, Range *out) {
    const int32_t old_length = within.old_end - within.old_start, new_length = within.new_end - within.new_start;
    const size_t places = (size_t)old_length + 1;
    Blocks removed = memset(blocks, 0, 4 * places * sizeof *blocks), added = removed + places;
    Blocks merged_removed = added + places, merged_added = merged_removed + places;
    int32_t kept = 0, reached = within.old_start;
    for (size_t k = 0; k < count; reached = runs[k++].old_end) {
        kept += runs[k].old_start - reached;
        removed[kept] += runs[k].old_end - runs[k].old_start, added[kept] += runs[k].new_end - runs[k].new_start;
    }
    const int32_t most_kept = kept + within.old_end - reached;
    merge_blocks(solver->old + within.old_start, old_length, removed, added, merged_removed, most_kept);
    merge_blocks(solver->new + within.new_start, new_length, added, merged_removed, merged_added, most_kept);
    size_t changes = 0;
    int32_t i = within.old_start, j = within.new_start;
    for (kept = 0; kept <= most_kept; kept++) {
        Range change = {i + kept, i + kept + merged_removed[kept], j + kept, j + kept + merged_added[kept]};
        i += merged_removed[kept], j += merged_added[kept];
        if (merged_removed[kept] || merged_added[kept]) out[changes++] = change;
    }
    return changes;
}

/* Appends to `found`, if the group has an alternative. Returns false with the exception set. */
static bool try_group(Script *script, size_t first, size_t end, PyObject *found) {
    Solver *solver = &script->solver;
    const Range *group = script->ranges + first, within = span_of(group, end - first);
    const size_t places = (size_t)(within.old_end - within.old_start) + 1;
    Blocks blocks = malloc(4 * places * sizeof *blocks);
    Range *other = malloc(places * sizeof *other);
    solver->count = 0;
    script->released = PyEval_SaveThread();
    Status status = blocks && other ? solve(solver, within, INT64_MAX, 0) : NO_MEMORY;
    PyEval_RestoreThread(script->released);
    if (status == NO_MEMORY) PyErr_NoMemory();
    if (status == SOLVED) {
        size_t count = solver->count ? compact(solver, within, solver->runs, solver->count, blocks, other)
                                     : compact(solver, within, group, end - first, blocks, other);
        if (count != end - first || memcmp(other, group, count * sizeof *other)) {
            PyObject *entry = Py_BuildValue("nnN", (Py_ssize_t)first, (Py_ssize_t)end, range_list(other, count));
            if (entry) PyList_Append(found, entry);
            Py_XDECREF(entry);
        }
    }
    free(blocks);
    free(other);
    return !PyErr_Occurred();
}

static PyObject *alternatives(PyObject *Py_UNUSED(module), PyObject *args) {
    PyObject *arguments;
    int max_gap, largest_group;
    Script script;
    if (!PyArg_ParseTuple(args, "O!ii", &PyTuple_Type, &arguments, &max_gap, &largest_group)) return NULL;
    if (!open_script(&script, arguments)) return NULL;
    const Range *changes = script.ranges;
    PyObject *found = PyList_New(0);
    for (size_t first = 0, end = 1; found && end <= script.count; end++) {
        if (end < script.count && changes[end].old_start - changes[end - 1].old_end <= max_gap) continue;
        Range within = span_of(changes + first, end - first);
        int64_t size = most(within.old_end - within.old_start, within.new_end - within.new_start);
        if (end - first > 1 && size <= largest_group && !try_group(&script, first, end, found)) Py_CLEAR(found);
        first = end;
    }
    close_script(&script);
    return found;
}

PyMethodDef realign_methods[] = {
    {"alternatives", alternatives, METH_VARARGS, "(script, max_gap, largest_group) -> [(first, end, changes)]"},
    {NULL, NULL, 0, NULL},
};
