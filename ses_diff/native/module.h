/* What the files that talk to Python share. Only the stable ABI of Python 3.11 is used. */
#ifndef SES_MODULE_H
#define SES_MODULE_H

/* A build on a later Python must run on 3.11. Some later headers break that for `#` formats, which then
 * fail, and for Py_RETURN_NONE, which then takes no reference. So neither is used. */
#ifndef Py_GIL_DISABLED /* A free-threaded Python has no limited API; setup.py defines this for it. */
#define Py_LIMITED_API 0x030B0000
#endif
#include <Python.h>
#include <stdint.h>

#include "kernels/huge_pages.h"

extern PyMethodDef range_methods[], short_methods[];

/* buffers.c: a bytes object with room for `count` items, to be filled through `*memory`. */
PyObject *new_buffer(int64_t count, size_t item_size, void **memory);

/* A stretch of work without the GIL: `PyThreadState *released = PyEval_SaveThread();` opens it and
 * PyEval_RestoreThread closes it. Call this every few milliseconds in between, with `&released`.
 * It returns nonzero, with the exception set, once Ctrl-C has been pressed. */
int interrupted(void *released);

#endif
