/* A lower bound on the cost from a cell to the end of its box, from the tokens that only one side has. */
#ifndef SES_UNMATCHED_H
#define SES_UNMATCHED_H

#include "engine.h"

typedef struct Unmatched Unmatched;

/* `highest` is at least every token of the box. Returns NULL without memory; free() releases it. */
Unmatched *count_unmatched(Box box, Token highest, bool substitutes);

/* For a cell whose i and j are multiples of 64. Along a row, it changes by at most one a column. */
int64_t least_to_go(const Unmatched *unmatched, int64_t i, int64_t j);

#endif
