/* The exact kernels. They know nothing of Python or of text.
 *
 * Row i of the matrix stands for old[:i] and column j for new[:j]. Each kernel finds the distance
 * of a Box and then takes the canonical walk back from its last cell, until the walk meets row 0
 * or column 0. reference.py states that walk. */
#ifndef SES_ENGINE_H
#define SES_ENGINE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef uint32_t Token;

typedef enum { SOLVED, PAST_LIMIT, NO_MEMORY, INTERRUPTED } Status;

/* Which of the two indices an edit moves. */
typedef enum { DELETE = 1, INSERT = 2, SUBSTITUTE = DELETE | INSERT } Op;

/* A stretch of each sequence: a problem to solve, or a run of edits of one kind. */
typedef struct {
    int32_t old_start, old_end, new_start, new_end;
} Range;

typedef struct {
    const Token *old, *new;
    int64_t rows, columns;
} Box;

/* Choices that change the speed and never the result. Tests set them to reach every path. */
typedef struct {
    int lanes;       /* The widest SIMD kernel allowed, in 64-bit lanes. */
    int checkpoints; /* How many whole rows' worth of memory the band kernel may keep. */
    int wavefront;   /* Whether diagonal transition is tried first. */
    int widening;    /* Whether the band starts narrow. If not, it starts at the limit. */
} Tuning;

typedef struct Strip Strip;

typedef struct {
    const Token *old, *new;
    int64_t old_length, new_length;
    bool substitutes; /* Without substitution, the distance counts removed plus added tokens. */
    Tuning tuning;
    int (*interrupted)(void *);
    void *caller;

    int64_t effort;     /* Steps since Ctrl-C was last looked for. */
    Strip *strip;       /* The band kernel's tables, made on first use. */
    int64_t i, j;       /* Where the walk stands in its box. */
    Range *runs;        /* The result. A box's runs are gathered last to first, then reversed. */
    size_t count, capacity, first; /* `first` is the current box's first run. */
    bool out_of_memory; /* A run could not be stored. */
} Solver;

/* exact.c */
Status solve(Solver *solver, Range range, int64_t limit, int64_t cells);

/* solver.c */
void step_back(Solver *solver, Op op);
bool count_work_and_poll(Solver *solver, int64_t steps);

/* Sets `*gave_up` if it stops short of `limit`, where the band kernel would be quicker. */
Status wavefront(Solver *solver, Box box, int64_t limit, bool *gave_up);
Status band(Solver *solver, Box box, int64_t limit);
void free_strip(Strip *strip);

/* short_distance.c: for a box of at most SHORT_LENGTH tokens a side, each below SHORT_ALPHABET. */
enum { SHORT_LENGTH = 256, SHORT_ALPHABET = 4 * SHORT_LENGTH };
int short_distance(Box box);

/* anchors.c: writes (position, fingerprint) pairs, at most `room` of them, and returns how many. */
size_t landmarks(const Token *tokens, int64_t length, int width, int rarity, int64_t *found, size_t room);

/* Minimum, maximum and absolute difference. Some platforms define `min` and `max` as macros. */
static inline int64_t least(int64_t a, int64_t b) { return a < b ? a : b; }
static inline int64_t most(int64_t a, int64_t b) { return a > b ? a : b; }
static inline int64_t apart(int64_t a, int64_t b) { return a > b ? a - b : b - a; }

static inline int64_t count_bits(uint64_t bits) {
    bits -= bits >> 1 & 0x5555555555555555u;
    bits = (bits & 0x3333333333333333u) + (bits >> 2 & 0x3333333333333333u);
    return (int64_t)(((bits + (bits >> 4)) & 0x0F0F0F0F0F0F0F0Fu) * 0x0101010101010101u >> 56);
}

#endif
