#include "script.h"

#include <stdlib.h>

static bool is_script(const Script *script) {
    int64_t i = 0, j = 0;
    for (size_t k = 0; k < script->count; k++) {
        Range range = script->ranges[k];
        if (range.old_start < i || range.old_start - i != range.new_start - j) return false;
        if ((i = range.old_end) < range.old_start || (j = range.new_end) < range.new_start) return false;
    }
    return i <= script->solver.old_length && j <= script->solver.new_length;
}

bool open_script(Script *script, PyObject *arguments) {
    Solver *solver = &script->solver;
    *solver = (Solver){.interrupted = interrupted, .caller = &script->released};
    if (!PyArg_ParseTuple(arguments, "y*y*y*(iipp)", &script->old, &script->new, &script->packed, &solver->tuning.lanes,
                          &solver->tuning.checkpoints, &solver->tuning.wavefront, &solver->tuning.widening))
        return false;
    solver->old = script->old.buf, solver->old_length = script->old.len / (Py_ssize_t)sizeof(Token);
    solver->new = script->new.buf, solver->new_length = script->new.len / (Py_ssize_t)sizeof(Token);
    script->ranges = script->packed.buf, script->count = (size_t)script->packed.len / sizeof(Range);
    if (is_script(script)) return true;
    close_script(script);
    PyErr_SetString(PyExc_ValueError, "the ranges are out of order or out of bounds");
    return false;
}

void close_script(Script *script) {
    free(script->solver.runs);
    free_strip(script->solver.strip);
    PyBuffer_Release(&script->old);
    PyBuffer_Release(&script->new);
    PyBuffer_Release(&script->packed);
}
