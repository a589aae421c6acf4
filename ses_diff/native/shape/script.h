/* What the twins of shape/ share: the script that Python hands them, and a solver without substitution. */
#ifndef SES_SCRIPT_H
#define SES_SCRIPT_H

#include "../ranges.h"

typedef struct {
    Py_buffer old, new, packed;
    const Range *ranges; /* In order, in bounds, and with as many kept tokens between two on either side. */
    size_t count;
    Solver solver;
    PyThreadState *released; /* Set this with PyEval_SaveThread before solving. */
} Script;

/* Reads `(old, new, packed ranges, tuning)`. Returns false, with the exception set, if they are no script. */
bool open_script(Script *script, PyObject *arguments);
void close_script(Script *script);

/* From the start of the first range to the end of the last. */
static inline Range span_of(const Range *ranges, size_t count) {
    return (Range){ranges->old_start, ranges[count - 1].old_end, ranges->new_start, ranges[count - 1].new_end};
}

#endif
