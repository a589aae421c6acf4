/* Small token numbers for one box, so that the tables that they index are no larger than the box. */
#ifndef SES_RENUMBER_H
#define SES_RENUMBER_H

#include "engine.h"

/* Sets `*highest` to the box's highest token, after renumbering it from 0 if that is far above its length.
 * `*numbers` is then the new tokens' memory, for the caller to free, and otherwise NULL.
 * Returns false if memory ran out. */
bool make_dense(Box *box, Token *highest, Token **numbers);

#endif
