/* Feeds the sweep with a strip's matches, a chunk of columns at a time.
 *
 * A strip holds at most 1,024 distinct tokens, so its match table is small whatever the alphabet.
 * Every value computed is the cost of a real path, and so never too low; cells on shortest paths
 * get their true value, and the walk looks at no others. */
#include "strip.h"

#include <stdlib.h>
#include <string.h>

enum { CHUNK = 32, CHUNK_STEPS = 64 * CHUNK, CACHE_LINE = 64 };

struct Strip {
    uint64_t table[1 + STRIP_ROWS][WORDS]; /* Entry 0 is for tokens that the strip lacks. */
    Moves moves[CHUNK_STEPS];
    const uint64_t *matches[LAG + CHUNK_STEPS];
    Deltas top[CHUNK], bottom[CHUNK];
    uint16_t entry_at[STRIP_ROWS]; /* By row. */
    uint16_t *entry_of;            /* By token. Between strips, this and the table are all zero. */
    size_t token_room;             /* The length of `entry_of`. */
    uint8_t place_of[WORDS];       /* By word. */
    Sweeper *sweeper;
    void *allocation;
};

static Strip *new_strip(int lanes) {
    char *allocation = malloc(sizeof(Strip) + CACHE_LINE);
    if (!allocation) return NULL;
    Strip *strip = (Strip *)(allocation + CACHE_LINE - (uintptr_t)allocation % CACHE_LINE);
    memset(strip->table, 0, sizeof strip->table);
    strip->entry_of = NULL;
    strip->token_room = 0;
    strip->sweeper = choose_sweeper(&lanes);
    for (int word = 0; word < WORDS; word++) strip->place_of[word] = (uint8_t)place_of_word(word, lanes);
    strip->allocation = allocation;
    return strip;
}

bool prepare_strip(Solver *solver, Token highest) {
    if (!solver->strip && !(solver->strip = new_strip(solver->tuning.lanes))) return false;
    Strip *strip = solver->strip;
    if (highest < strip->token_room) return true;
    free(strip->entry_of);
    strip->entry_of = calloc((size_t)highest + 1, sizeof *strip->entry_of);
    strip->token_room = strip->entry_of ? (size_t)highest + 1 : 0;
    return strip->entry_of != NULL;
}

void free_strip(Strip *strip) {
    if (!strip) return;
    free(strip->entry_of);
    free(strip->allocation);
}

/* For each distinct token of the strip, sets a bit for each row that holds it. */
static void fill_match_table(Strip *strip, const Token *tokens, int64_t count) {
    uint16_t entries = 0;
    for (int64_t row = 0; row < count; row++) {
        uint16_t entry = strip->entry_of[tokens[row]];
        entries += !entry;
        strip->entry_at[row] = strip->entry_of[tokens[row]] = entry = entry ? entry : entries;
        strip->table[entry][strip->place_of[row / 64]] |= (uint64_t)1 << row % 64;
    }
}

static void clear_match_table(Strip *strip, const Token *tokens, int64_t count) {
    for (int64_t row = 0; row < count; row++) {
        strip->table[strip->entry_at[row]][strip->place_of[row / 64]] = 0;
        strip->entry_of[tokens[row]] = 0;
    }
}

/* The band's left edge is reached by deletions alone. */
static Column left_edge(void) {
    Column column = {{0}, {0}, {0}, {0}};
    memset(column.plus, 0xFF, sizeof column.plus);
    for (int word = 0; word < WORDS; word++) column.carry_flat[word] = 1;
    return column;
}

/* Advances `column` over at most CHUNK blocks of steps. Returns true if the user asked to stop. */
static bool sweep_chunk(Solver *solver, Box box, const Row *top, int64_t first, int64_t end, Column *column,
                        Moves *moves) {
    Strip *strip = solver->strip;
    const uint64_t **match = strip->matches;
    int64_t j = 64 * first - LAG, stop = 64 * end;
    for (; j < 64 * top->first; j++) *match++ = strip->table[0];
    for (; j < least(stop, box.columns); j++) *match++ = strip->table[strip->entry_of[box.new[j]]];
    for (; j < stop; j++) *match++ = strip->table[0];
    for (int64_t block = first; block < end; block++)
        strip->top[block - first] = block < top->end ? top->deltas[block - top->first] : (Deltas){UINT64_MAX, 0};
    strip->sweeper(&(Sweep){column, strip->matches + LAG, strip->top, strip->bottom, moves, (int)(end - first),
                            solver->substitutes});
    return count_work_and_poll(solver, 64 * (end - first));
}

Status cross_strip(Solver *solver, Box box, int64_t start, const Row *top, Row *bottom) {
    Strip *strip = solver->strip;
    Column column = left_edge();
    Deltas earlier = {0, 0};
    bool stopped = false;
    fill_match_table(strip, box.old + start, STRIP_ROWS);
    /* One block more than the row has, for the late words to finish. */
    for (int64_t first = top->first; first <= bottom->end && !stopped; first += CHUNK) {
        int64_t end = least(first + CHUNK, bottom->end + 1);
        stopped = sweep_chunk(solver, box, top, first, end, &column, NULL);
        for (int64_t block = first; block < end; block++) {
            Deltas later = strip->bottom[block - first];
            if (block > top->first)
                bottom->deltas[block - 1 - top->first] = (Deltas){earlier.plus >> LAG | later.plus << (64 - LAG),
                                                                  earlier.minus >> LAG | later.minus << (64 - LAG)};
            earlier = later;
        }
    }
    clear_match_table(strip, box.old + start, STRIP_ROWS);
    return stopped ? INTERRUPTED : SOLVED;
}

/* Follows the recorded moves, which begin at step `first_step`, as far as they go. */
static void follow_moves(Solver *solver, Box box, int64_t start, int64_t edge, int64_t first_step, int64_t *edits) {
    for (;;) {
        int64_t i = solver->i, j = solver->j;
        while (i > start && j > edge && box.old[i - 1] == box.new[j - 1]) i--, j--;
        solver->i = i, solver->j = j;
        if (i == start || j == edge) return;
        int64_t row = i - 1 - start, word = row / 64, step = j - 1 + word;
        if (step < first_step) return;
        const Moves *moves = &solver->strip->moves[step - first_step];
        int place = solver->strip->place_of[word];
        bool substitutes = moves->substitute[place] >> row % 64 & 1, inserts = moves->insert[place] >> row % 64 & 1;
        step_back(solver, substitutes ? SUBSTITUTE : inserts ? INSERT : DELETE);
        ++*edits;
    }
}

Status walk_strip(Solver *solver, Box box, int64_t start, const Row *top, int64_t *edits) {
    /* Chunks are counted from the right, where the walk begins. Only the column before each is
     * kept, and its moves are computed when the walk gets there. */
    Strip *strip = solver->strip;
    int64_t rows = solver->i - start, edge = 64 * top->first;
    int64_t end = (solver->j + LAG + 63) / 64, chunks = (end - top->first + CHUNK - 1) / CHUNK;
    Column *before = malloc((size_t)chunks * sizeof *before);
    if (!before) return NO_MEMORY;
    bool stopped = false;
    fill_match_table(strip, box.old + start, rows);
    before[chunks - 1] = left_edge();
    for (int64_t c = chunks - 1; c > 0 && !stopped; c--) {
        before[c - 1] = before[c];
        int64_t first = most(top->first, end - (c + 1) * CHUNK);
        stopped = sweep_chunk(solver, box, top, first, end - c * CHUNK, &before[c - 1], NULL);
    }
    for (int64_t c = 0; c < chunks && !stopped && solver->i > start && solver->j > edge; c++) {
        int64_t first = most(top->first, end - (c + 1) * CHUNK);
        stopped = sweep_chunk(solver, box, top, first, end - c * CHUNK, &before[c], strip->moves);
        follow_moves(solver, box, start, edge, 64 * first, edits);
    }
    for (; !stopped && solver->j && solver->i > start; ++*edits) step_back(solver, DELETE);
    clear_match_table(strip, box.old + start, rows);
    free(before);
    return stopped ? INTERRUPTED : SOLVED;
}
