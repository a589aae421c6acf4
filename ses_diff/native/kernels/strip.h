/* One strip of the matrix: from the row above it to the row below it, and the walk back up. */
#ifndef SES_STRIP_H
#define SES_STRIP_H

#include "engine.h"
#include "sweep.h"

/* The part of a row that may hold a shortest path: blocks of 64 columns, from `first` up to `end`.
 * Right of them, each cell counts as one more than its neighbour. */
typedef struct {
    int64_t first, end;
    int64_t cost; /* Of the cell in column 64 * first. */
    Deltas deltas[];
} Row;

/* How much more the cell right of these deltas costs than the one left of them. */
static inline int64_t rise(Deltas deltas) { return count_bits(deltas.plus) - count_bits(deltas.minus); }

/* Makes the solver's tables fit tokens up to `highest`. Returns false if memory ran out. */
bool prepare_strip(Solver *solver, Token highest);

/* Fills the deltas of `bottom`, whose extent is set, from `top`, which is row `start`. */
Status cross_strip(Solver *solver, Box box, int64_t start, const Row *top, Row *bottom);

/* Walks from the solver's cell up to `top`, which is row `start`, and counts the edits taken. */
Status walk_strip(Solver *solver, Box box, int64_t start, const Row *top, int64_t *edits);

#endif
