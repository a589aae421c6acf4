/* Small token numbers for one box, so that the tables that they index are no larger than the box. */
#ifndef SES_RENUMBER_H
#define SES_RENUMBER_H

#include "engine.h"

/* Returns the box's old tokens and then its new ones, numbered from 0 up to `*highest`, for the caller
 * to free. Two numbers are equal exactly when their tokens are. Returns NULL if memory ran out. */
Token *renumber(Box box, Token *highest);

#endif
