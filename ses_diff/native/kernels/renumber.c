/* A block of a large file holds few tokens, but their numbers may run into millions. A table that long,
 * made for each of many blocks, would take time that grows with the square of the file's size. */
#include "renumber.h"

#include <stdlib.h>

enum { SPARSE = 32 }; /* A box is renumbered if a token is this many times its length. */

typedef struct {
    Token token, number; /* Numbers count from 1 here, since 0 marks a free slot. */
} Slot;

static Token *renumber(Box box, Token *highest) {
    size_t count = (size_t)(box.rows + box.columns);
    int bits = 4;
    while ((size_t)1 << bits < 2 * count) bits++;
    size_t mask = ((size_t)1 << bits) - 1;
    Slot *slots = calloc(mask + 1, sizeof *slots);
    Token *numbers = slots ? malloc(count * sizeof *numbers) : NULL, used = 0;
    for (size_t k = 0; numbers && k < count; k++) {
        Token token = k < (size_t)box.rows ? box.old[k] : box.new[k - (size_t)box.rows];
        size_t at = (size_t)(token * UINT64_C(0x9E3779B97F4A7C15) >> (64 - bits));
        while (slots[at].number && slots[at].token != token) at = (at + 1) & mask;
        if (!slots[at].number) slots[at] = (Slot){token, ++used};
        numbers[k] = slots[at].number - 1;
    }
    free(slots);
    *highest = used - 1;
    return numbers;
}

static Token highest_of(const Token *tokens, int64_t count) {
    Token highest = 0;
    for (int64_t k = 0; k < count; k++) highest = highest > tokens[k] ? highest : tokens[k];
    return highest;
}

bool make_dense(Box *box, Token *highest, Token **numbers) {
    *highest = (Token)most(highest_of(box->old, box->rows), highest_of(box->new, box->columns));
    *numbers = NULL;
    if (*highest <= SPARSE * (box->rows + box->columns)) return true;
    if (!(*numbers = renumber(*box, highest))) return false;
    box->old = *numbers, box->new = *numbers + box->rows;
    return true;
}
