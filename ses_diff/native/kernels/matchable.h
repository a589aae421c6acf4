/* Without substitution, a token that the other side lacks always costs one edit, so the kernels need not see it.
 *
 * The canonical walk inserts such a new token as soon as it meets it, so those are left out. At such an old
 * token it first inserts all that it can, even tokens that match further up. One token of each run of them
 * therefore stays, and the shorter problem's walk keeps the same tokens as the whole one's. */
#ifndef SES_MATCHABLE_H
#define SES_MATCHABLE_H

#include "engine.h"

typedef struct {
    Box whole, kept;
    uint8_t *sides;          /* By token: the sides of `whole` that hold it. */
    Token *numbers, *tokens; /* The memory of `whole`, if it was renumbered, and of `kept`. */
} Matchable;

/* Returns false if memory ran out. Either way, free_matchable must follow. */
bool keep_matchable(Matchable *matchable, Box box);
void free_matchable(Matchable *matchable);

/* Takes the walk through the whole box, given the script of the kept one. */
void walk_whole(Solver *solver, const Matchable *matchable, const Range *runs, size_t count);

#endif
