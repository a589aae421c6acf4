/* Ranges as Python holds them: a list of `Change`, the named tuple of model/changes.py. */
#include "ranges.h"

static PyTypeObject *change_type;
static newfunc new_tuple; /* tuple.__new__, which makes a Change without running any Python. */

bool load_change_type(void) {
    PyObject *model = PyImport_ImportModule("ses_diff.model.changes");
    if (!model) return false;
    change_type = (PyTypeObject *)PyObject_GetAttrString(model, "Change");
    Py_DECREF(model);
    new_tuple = (newfunc)PyType_GetSlot(&PyTuple_Type, Py_tp_new);
    return change_type != NULL;
}

static PyObject *new_change(Range range) {
    const int32_t numbers[] = {range.old_start, range.old_end, range.new_start, range.new_end};
    PyObject *tuple = PyTuple_New(4), *number = NULL;
    for (int k = 0; tuple && k < 4; k++) {
        /* An empty side shares one object, which the tuple already holds. */
        number = k && numbers[k] == numbers[k - 1] ? Py_NewRef(number) : PyLong_FromLong(numbers[k]);
        if (!number || PyTuple_SetItem(tuple, k, number)) Py_CLEAR(tuple);
    }
    PyObject *arguments = tuple ? PyTuple_Pack(1, tuple) : NULL;
    PyObject *change = arguments ? new_tuple(change_type, arguments, NULL) : NULL;
    Py_XDECREF(arguments);
    Py_XDECREF(tuple);
    if (change) PyObject_GC_UnTrack(change); /* Integers make no cycles, so the collector need not look. */
    return change;
}

PyObject *range_list(const Range *ranges, size_t count) {
    PyObject *list = PyList_New((Py_ssize_t)count);
    for (size_t k = 0; list && k < count; k++) {
        PyObject *change = k % 65536 == 65535 && PyErr_CheckSignals() ? NULL : new_change(ranges[k]);
        if (!change || PyList_SetItem(list, (Py_ssize_t)k, change)) Py_CLEAR(list);
    }
    return list;
}

/* Returns false, with the exception set, unless `tuple` holds four integers of 32 bits. */
static bool read_range(PyObject *tuple, Range *range) {
    int32_t numbers[4];
    if (!PyTuple_Check(tuple) || PyTuple_Size(tuple) != 4)
        return PyErr_SetString(PyExc_TypeError, "a range is a tuple of four integers"), false;
    for (int k = 0; k < 4; k++) {
        Py_ssize_t number = PyLong_AsSsize_t(PyTuple_GetItem(tuple, k));
        if (number == -1 && PyErr_Occurred()) return false;
        if (number < INT32_MIN || number > INT32_MAX)
            return PyErr_SetString(PyExc_OverflowError, "a range's index does not fit in 32 bits"), false;
        numbers[k] = (int32_t)number;
    }
    *range = (Range){numbers[0], numbers[1], numbers[2], numbers[3]};
    return true;
}

static PyObject *pack_ranges(PyObject *Py_UNUSED(module), PyObject *list) {
    if (!PyList_Check(list)) return PyErr_Format(PyExc_TypeError, "ranges must come in a list");
    void *memory = NULL;
    PyObject *packed = new_buffer(PyList_Size(list), sizeof(Range), &memory);
    Range *ranges = memory;
    for (Py_ssize_t k = 0; packed && k < PyList_Size(list); k++)
        if (!read_range(PyList_GetItem(list, k), &ranges[k])) Py_CLEAR(packed);
    return packed;
}

PyMethodDef range_methods[] = {
    {"pack_ranges", pack_ranges, METH_O, "(ranges) -> four native 32-bit integers for each"},
    {NULL, NULL, 0, NULL},
};
