/* The two reasons to stop long work early: Ctrl-C, and more tokens than the engine can index. */
#include "module.h"

int interrupted(void *released) {
    PyThreadState **state = released;
    PyEval_RestoreThread(*state);
    int raised = PyErr_CheckSignals();
    *state = PyEval_SaveThread();
    return raised;
}

int too_many_tokens(int64_t tokens) {
    if (tokens < 1 << 20) return 0; /* Not worth a call. */
    PyObject *runs = PyImport_ImportModule("ses_diff.engine.runs");
    PyObject *passed = runs ? PyObject_CallMethod(runs, "check_count", "L", (long long)tokens) : NULL;
    Py_XDECREF(runs);
    Py_XDECREF(passed);
    return !passed;
}
