/* Large bytes objects, which are filled in place. */
#include "module.h"

PyObject *new_buffer(int64_t count, size_t item_size, void **memory) {
    if ((uint64_t)count > PY_SSIZE_T_MAX / item_size) return PyErr_NoMemory();
    PyObject *bytes = PyBytes_FromStringAndSize(NULL, (Py_ssize_t)((size_t)count * item_size));
    if (bytes) prefer_huge_pages(*memory = PyBytes_AsString(bytes), (size_t)count * item_size);
    return bytes;
}

/* Reads in pieces, since Ctrl-C does not cut a read from a disk short. The file must not keep the view
 * that it is given, as no file of the io module does. */
static PyObject *read_bytes(PyObject *Py_UNUSED(module), PyObject *args) {
    const Py_ssize_t piece = 1 << 24;
    PyObject *file;
    Py_ssize_t size, filled = 0, got = 1;
    void *memory;
    if (!PyArg_ParseTuple(args, "On", &file, &size)) return NULL;
    PyObject *bytes = new_buffer(size, 1, &memory);
    if (!bytes) return NULL;
    for (; filled < size && got > 0 && !PyErr_CheckSignals(); filled += got) {
        Py_ssize_t room = size - filled < piece ? size - filled : piece;
        PyObject *view = PyMemoryView_FromMemory((char *)memory + filled, room, PyBUF_WRITE);
        PyObject *count = PyObject_CallMethod(file, "readinto", "N", view);
        got = count ? PyLong_AsSsize_t(count) : -1;
        Py_XDECREF(count);
    }
    PyObject *result = PyErr_Occurred() ? NULL : PySequence_GetSlice(bytes, 0, filled);
    Py_DECREF(bytes);
    return result;
}

PyMethodDef buffer_methods[] = {
    {"read_bytes", read_bytes, METH_VARARGS, "(file, size) -> the next size bytes, or all that are left"},
    {NULL, NULL, 0, NULL},
};
