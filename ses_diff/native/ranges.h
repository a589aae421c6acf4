/* The engine's ranges, for Python. */
#ifndef SES_RANGES_H
#define SES_RANGES_H

#include "module.h"

#include "kernels/engine.h"

/* A list with a tuple for each range. */
PyObject *range_list(const Range *ranges, size_t count);

#endif
