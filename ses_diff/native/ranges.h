/* The engine's ranges, for Python. */
#ifndef SES_RANGES_H
#define SES_RANGES_H

#include "module.h"

#include "kernels/engine.h"

/* Call once, before `range_list`. Returns false, with the exception set, if it fails. */
bool load_change_type(void);

/* A list with a Change for each range. */
PyObject *range_list(const Range *ranges, size_t count);

#endif
