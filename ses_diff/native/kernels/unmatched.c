/* A token that the other side lacks is never kept. So no path keeps more than the fewer matchable
 * tokens of the two sides, and every other token costs an edit. Most changed lines of a real file are
 * of this kind, which leaves the band to cover only the edits that are in doubt. */
#include "unmatched.h"

#include <stdlib.h>

enum { IN_OLD, IN_NEW };

struct Unmatched {
    int64_t rows, columns;
    bool substitutes;
    int32_t *old, *new; /* For each block of 64 tokens, the matchable ones from its start on. */
    int32_t counts[];
};

static void count_matchable(const Token *tokens, int64_t length, const uint8_t *other, int32_t *counts) {
    counts[length / 64 + 1] = 0;
    for (int64_t block = length / 64; block >= 0; block--) {
        int32_t count = counts[block + 1];
        for (int64_t k = 64 * block; k < least(64 * block + 64, length); k++) count += other[2 * (size_t)tokens[k]];
        counts[block] = count;
    }
}

Unmatched *count_unmatched(Box box, Token highest, bool substitutes) {
    size_t old_blocks = (size_t)box.rows / 64 + 2, new_blocks = (size_t)box.columns / 64 + 2;
    Unmatched *unmatched = malloc(sizeof *unmatched + (old_blocks + new_blocks) * sizeof(int32_t));
    uint8_t *seen = calloc((size_t)highest + 1, 2);
    if (!unmatched || !seen) {
        free(unmatched);
        free(seen);
        return NULL;
    }
    *unmatched = (Unmatched){box.rows, box.columns, substitutes, unmatched->counts, unmatched->counts + old_blocks};
    for (int64_t i = 0; i < box.rows; i++) seen[2 * (size_t)box.old[i] + IN_OLD] = 1;
    for (int64_t j = 0; j < box.columns; j++) seen[2 * (size_t)box.new[j] + IN_NEW] = 1;
    count_matchable(box.old, box.rows, seen + IN_NEW, unmatched->old);
    count_matchable(box.new, box.columns, seen + IN_OLD, unmatched->new);
    free(seen);
    return unmatched;
}

int64_t least_to_go(const Unmatched *unmatched, int64_t i, int64_t j) {
    int64_t rows = unmatched->rows - i, columns = unmatched->columns - j;
    if (columns < 0) return rows - columns;
    int64_t kept = least(unmatched->old[i / 64], unmatched->new[j / 64]);
    return unmatched->substitutes ? most(rows, columns) - kept : rows + columns - 2 * kept;
}
