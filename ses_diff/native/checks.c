/* The two reasons to stop long work early: Ctrl-C, and more tokens than the engine can index. */
#include "module.h"

int interrupted(void *released) {
    PyThreadState **state = released;
    PyEval_RestoreThread(*state);
    int raised = PyErr_CheckSignals();
    *state = PyEval_SaveThread();
    return raised;
}
