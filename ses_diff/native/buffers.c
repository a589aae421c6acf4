/* Large bytes objects, which are filled in place. */
#include "module.h"

PyObject *new_buffer(int64_t count, size_t item_size, void **memory) {
    if ((uint64_t)count > PY_SSIZE_T_MAX / item_size) return PyErr_NoMemory();
    PyObject *bytes = PyBytes_FromStringAndSize(NULL, (Py_ssize_t)((size_t)count * item_size));
    if (bytes) prefer_huge_pages(*memory = PyBytes_AsString(bytes), (size_t)count * item_size);
    return bytes;
}
