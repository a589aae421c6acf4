/* `distance` and `edit_script` of short sequences, for which the way through Python costs far more than the work.
 * Both give None for any other input, which then takes the usual way. */
#include "module.h"

#include "kernels/engine.h"
#include "ranges.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    Token tokens[2 * SHORT_LENGTH]; /* The old ones and then the new, each below SHORT_ALPHABET. */
    Py_ssize_t rows, columns;
} Pair;

typedef enum { READ, DECLINED, RAISED } Reading;

/* Open addressing, where a code point's slot becomes its number. */
static void number_code_points(Token *tokens, Py_ssize_t count) {
    Token slots[SHORT_ALPHABET] = {0};
    for (Py_ssize_t k = 0; k < count; k++) {
        Token held = tokens[k] + 1, at = (held * UINT32_C(0x9E3779B1) >> 16) % SHORT_ALPHABET;
        while (slots[at] && slots[at] != held) at = (at + 1) % SHORT_ALPHABET;
        slots[at] = held;
        tokens[k] = at;
    }
}

static Reading read_strings(Pair *pair, PyObject *old, PyObject *new) {
    if (!PyUnicode_AsUCS4(old, pair->tokens, pair->rows, 0)) return RAISED;
    if (!PyUnicode_AsUCS4(new, pair->tokens + pair->rows, pair->columns, 0)) return RAISED;
    Token bits = 0;
    for (Py_ssize_t k = 0; k < pair->rows + pair->columns; k++) bits |= pair->tokens[k];
    if (bits >= SHORT_ALPHABET) number_code_points(pair->tokens, pair->rows + pair->columns);
    return READ;
}

static void read_bytes(Token *tokens, PyObject *bytes, Py_ssize_t count) {
    const unsigned char *data = (const unsigned char *)PyBytes_AsString(bytes);
    for (Py_ssize_t k = 0; k < count; k++) tokens[k] = data[k];
}

/* Numbers items through the dict `seen`. An item's __hash__ or __eq__ may shorten the list, which raises. */
static bool read_items(Token *tokens, PyObject *items, Py_ssize_t count, PyObject *seen) {
    for (Py_ssize_t k = 0; k < count; k++) {
        PyObject *item = PySequence_GetItem(items, k);
        if (!item) return false;
        PyObject *number = Py_XNewRef(PyDict_GetItemWithError(seen, item));
        if (!number && !PyErr_Occurred()) number = PyLong_FromSsize_t(PyDict_Size(seen));
        bool stored = number && !PyDict_SetItem(seen, item, number);
        if (stored) tokens[k] = (Token)PyLong_AsLong(number);
        Py_XDECREF(number);
        Py_DECREF(item);
        if (!stored) return false;
    }
    return true;
}

static bool has_items(PyObject *sequence) { return PyList_CheckExact(sequence) || PyTuple_CheckExact(sequence); }

static Reading read_pair(Pair *pair, PyObject *const *args, Py_ssize_t count) {
    if (count != 2) return PyErr_SetString(PyExc_TypeError, "two sequences are needed"), RAISED;
    PyObject *old = args[0], *new = args[1];
    bool are_strings = PyUnicode_CheckExact(old) && PyUnicode_CheckExact(new);
    bool are_bytes = PyBytes_CheckExact(old) && PyBytes_CheckExact(new);
    if (!are_strings && !are_bytes && !(has_items(old) && has_items(new))) return DECLINED;
    pair->rows = PyObject_Length(old), pair->columns = PyObject_Length(new);
    if (pair->rows < 0 || pair->columns < 0) return RAISED;
    if (pair->rows > SHORT_LENGTH || pair->columns > SHORT_LENGTH) return DECLINED;
    if (are_strings) return read_strings(pair, old, new);
    if (are_bytes) {
        read_bytes(pair->tokens, old, pair->rows);
        read_bytes(pair->tokens + pair->rows, new, pair->columns);
        return READ;
    }
    PyObject *seen = PyDict_New();
    bool is_read = seen && read_items(pair->tokens, old, pair->rows, seen) &&
                   read_items(pair->tokens + pair->rows, new, pair->columns, seen);
    Py_XDECREF(seen);
    return is_read ? READ : RAISED;
}

static PyObject *py_short_distance(PyObject *Py_UNUSED(module), PyObject *const *args, Py_ssize_t count) {
    Pair pair;
    Reading reading = read_pair(&pair, args, count);
    if (reading != READ) return reading == DECLINED ? Py_NewRef(Py_None) : NULL;
    return PyLong_FromLong(short_distance((Box){pair.tokens, pair.tokens + pair.rows, pair.rows, pair.columns}));
}

static int never_interrupted(void *Py_UNUSED(caller)) { return 0; }

static PyObject *py_short_runs(PyObject *Py_UNUSED(module), PyObject *const *args, Py_ssize_t count) {
    Pair pair;
    Reading reading = read_pair(&pair, args, count);
    if (reading != READ) return reading == DECLINED ? Py_NewRef(Py_None) : NULL;
    Solver solver = {.old = pair.tokens, .new = pair.tokens + pair.rows, .substitutes = true,
                     .tuning = {.lanes = 4, .checkpoints = 1, .wavefront = true}, .interrupted = never_interrupted};
    Status status = solve(&solver, (Range){0, (int32_t)pair.rows, 0, (int32_t)pair.columns}, 2 * SHORT_LENGTH, 0);
    PyObject *runs = status == SOLVED ? range_list(solver.runs, solver.count) : PyErr_NoMemory();
    free(solver.runs);
    free_strip(solver.strip);
    return runs;
}

PyMethodDef short_methods[] = {
    {"short_distance", (PyCFunction)(void (*)(void))py_short_distance, METH_FASTCALL, "(old, new) -> int or None"},
    {"short_runs", (PyCFunction)(void (*)(void))py_short_runs, METH_FASTCALL, "(old, new) -> runs or None"},
    {NULL, NULL, 0, NULL},
};
