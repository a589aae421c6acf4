/* The bit-parallel step (Myers 1999, Hyyro 2003) over a strip of 1,024 rows.
 *
 * A column of the strip is 16 words of differences between a cell and the one above it. Word w
 * needs the carry of word w - 1, so it runs w columns late: at step t it works on column t - w,
 * and all 16 words of a step are independent. A column with no match and no carry changes
 * nothing, which lets the late words idle until their first column arrives.
 *
 * Consecutive words lie in the same lane of consecutive vectors, so that only one vector's carries
 * must change lanes. `place_of_word` gives that order, which columns, matches and moves all use. */
#ifndef SES_SWEEP_H
#define SES_SWEEP_H

#include <stdbool.h>
#include <stdint.h>

enum { WORDS = 16, STRIP_ROWS = 64 * WORDS, LAG = WORDS - 1 };

static inline int place_of_word(int word, int lanes) {
    int vectors = WORDS / lanes;
    return word % vectors * lanes + word / vectors;
}

/* 64 cells of a row, each one more than, one less than, or equal to its left neighbour. */
typedef struct {
    uint64_t plus, minus;
} Deltas;

/* All that passes from one step to the next. */
typedef struct {
    uint64_t plus[WORDS], minus[WORDS], carry_flat[WORDS], carry_minus[WORDS];
} Column;

/* The canonical move out of each cell of a step whose tokens differ; with neither bit, delete. */
typedef struct {
    uint64_t substitute[WORDS], insert[WORDS];
} Moves;

typedef struct {
    Column *column;
    const uint64_t *const *matches; /* For each step from -LAG on, the rows that hold its token. */
    const Deltas *top;
    Deltas *bottom; /* By step, and so LAG columns late. */
    Moves *moves;   /* One for each step, or NULL. */
    int blocks;     /* Of 64 steps. */
    bool substitutes;
} Sweep;

typedef void Sweeper(const Sweep *sweep);

/* The widest kernel that this processor runs, up to `*lanes`, which is set to its width. */
Sweeper *choose_sweeper(int *lanes);

#endif
