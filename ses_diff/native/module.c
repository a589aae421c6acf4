/* The extension module, and the engine's way in from Python. _kernels.pyi gives the signatures. */
#include "module.h"

#include "kernels/engine.h"
#include "kernels/sweep.h"
#include "ranges.h"

#include <stdlib.h>

static bool within(Range range, const Solver *solver) {
    return 0 <= range.old_start && range.old_start <= range.old_end && range.old_end <= solver->old_length &&
           0 <= range.new_start && range.new_start <= range.new_end && range.new_end <= solver->new_length;
}

/* Returns the runs of all the ranges, and each range's number of runs, which is -1 if it is past the limit. */
static PyObject *solve_all(Solver *solver, const Range *ranges, Py_ssize_t count, int64_t limit, int64_t cells) {
    for (Py_ssize_t k = 0; k < count; k++)
        if (!within(ranges[k], solver)) return PyErr_Format(PyExc_ValueError, "range %zd is out of bounds", k);
    PyObject *counts = PyBytes_FromStringAndSize(NULL, count * (Py_ssize_t)sizeof(int32_t));
    if (!counts) return NULL;
    int32_t *run_counts = (int32_t *)PyBytes_AsString(counts);
    Status status = SOLVED;
    PyThreadState *released = PyEval_SaveThread();
    solver->interrupted = interrupted;
    solver->caller = &released;
    for (Py_ssize_t k = 0; k < count && status <= PAST_LIMIT; k++) {
        status = solve(solver, ranges[k], limit, cells);
        run_counts[k] = status == SOLVED ? (int32_t)(solver->count - solver->first) : -1;
    }
    PyEval_RestoreThread(released);
    PyObject *result = NULL;
    if (status == NO_MEMORY)
        PyErr_NoMemory();
    else if (status != INTERRUPTED)
        result = Py_BuildValue("NO", range_list(solver->runs, solver->count), counts);
    Py_DECREF(counts);
    free(solver->runs);
    free_strip(solver->strip);
    return result;
}

static PyObject *py_solve(PyObject *Py_UNUSED(module), PyObject *args) {
    Py_buffer old, new, ranges;
    long long limit, cells;
    int substitutes;
    Tuning tuning;
    if (!PyArg_ParseTuple(args, "y*y*y*LLp(iipp)", &old, &new, &ranges, &limit, &cells, &substitutes, &tuning.lanes,
                          &tuning.checkpoints, &tuning.wavefront, &tuning.widening))
        return NULL;
    Solver solver = {.old = old.buf, .new = new.buf, .substitutes = substitutes, .tuning = tuning,
                     .old_length = old.len / (Py_ssize_t)sizeof(Token),
                     .new_length = new.len / (Py_ssize_t)sizeof(Token)};
    PyObject *result = solve_all(&solver, ranges.buf, ranges.len / (Py_ssize_t)sizeof(Range), limit, cells);
    PyBuffer_Release(&old);
    PyBuffer_Release(&new);
    PyBuffer_Release(&ranges);
    return result;
}

static PyObject *py_landmarks(PyObject *Py_UNUSED(module), PyObject *args) {
    Py_buffer tokens;
    int width, rarity;
    Py_ssize_t room;
    if (!PyArg_ParseTuple(args, "y*iin", &tokens, &width, &rarity, &room)) return NULL;
    PyObject *result = NULL;
    int64_t *found = NULL;
    if (width < 1 || rarity < 1 || rarity > 63 || room < 0) {
        PyErr_SetString(PyExc_ValueError, "width, rarity or room is out of range");
    } else if (!(found = calloc((size_t)room + 1, 2 * sizeof *found))) {
        PyErr_NoMemory();
    } else {
        size_t count;
        Py_BEGIN_ALLOW_THREADS
        count = landmarks(tokens.buf, tokens.len / (Py_ssize_t)sizeof(Token), width, rarity, found, (size_t)room);
        Py_END_ALLOW_THREADS
        result = PyBytes_FromStringAndSize((const char *)found, (Py_ssize_t)(count * 2 * sizeof *found));
    }
    free(found);
    PyBuffer_Release(&tokens);
    return result;
}

/* Small plain integers, in a list or a tuple, are their own ids. Anything else gives None. */
static PyObject *py_small_ints(PyObject *Py_UNUSED(module), PyObject *args) {
    PyObject *items;
    long ceiling;
    if (!PyArg_ParseTuple(args, "Ol", &items, &ceiling)) return NULL;
    if (!PyList_CheckExact(items) && !PyTuple_CheckExact(items)) return Py_NewRef(Py_None);
    PyObject *(*item_at)(PyObject *, Py_ssize_t) = PyList_CheckExact(items) ? PyList_GetItem : PyTuple_GetItem;
    Py_ssize_t count = PyObject_Length(items);
    void *memory;
    PyObject *result = new_buffer(count, sizeof(Token), &memory);
    if (!result) return NULL;
    Token *ids = memory;
    for (Py_ssize_t k = 0; k < count; k++) {
        PyObject *item = item_at(items, k);
        int overflow;
        long value = PyLong_CheckExact(item) ? PyLong_AsLongAndOverflow(item, &overflow) : -1;
        if (value < 0 || value >= ceiling) {
            Py_DECREF(result);
            return Py_NewRef(Py_None);
        }
        ids[k] = (Token)value;
    }
    return result;
}

static PyObject *py_lanes(PyObject *Py_UNUSED(module), PyObject *Py_UNUSED(args)) {
    int lanes = WORDS;
    choose_sweeper(&lanes);
    return PyLong_FromLong(lanes);
}

static PyMethodDef engine_methods[] = {
    {"solve", py_solve, METH_VARARGS, NULL},
    {"landmarks", py_landmarks, METH_VARARGS, NULL},
    {"small_ints", py_small_ints, METH_VARARGS, NULL},
    {"lanes", py_lanes, METH_NOARGS, NULL},
    {NULL, NULL, 0, NULL},
};

static struct PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "_kernels", .m_size = -1,
                                        .m_methods = engine_methods};

PyMODINIT_FUNC PyInit__kernels(void) {
    if (!load_change_type()) return NULL;
    PyObject *module = PyModule_Create(&definition);
    PyMethodDef *tables[] = {range_methods, short_methods};
    for (size_t k = 0; module && k < sizeof tables / sizeof *tables; k++)
        if (PyModule_AddFunctions(module, tables[k])) Py_CLEAR(module);
    return module;
}
