/* The distance alone of a short box, by the bit-parallel step (Myers 1999) with no band and no allocation.
 * It takes 64 rows at a time across all the columns. */
#include "engine.h"

int short_distance(Box box) {
    uint64_t matches[SHORT_ALPHABET];
    uint8_t rose[SHORT_LENGTH], fell[SHORT_LENGTH]; /* Each cell above these rows, against its left neighbour. */
    int distance = (int)box.columns;
    for (int64_t start = 0; start < box.rows; start += 64) {
        const Token *old = box.old + start;
        int rows = (int)least(64, box.rows - start);
        /* Only the entries that will be read are cleared, since the whole table would cost more than the rest. */
        for (int64_t j = 0; j < box.columns; j++) matches[box.new[j]] = 0;
        for (int i = 0; i < rows; i++) matches[old[i]] = 0;
        for (int i = 0; i < rows; i++) matches[old[i]] |= (uint64_t)1 << i;

        uint64_t plus = UINT64_MAX, minus = 0;
        for (int64_t j = 0; j < box.columns; j++) {
            uint64_t in_plus = start ? rose[j] : 1, in_minus = start ? fell[j] : 0;
            uint64_t seed = matches[box.new[j]] | in_minus;
            uint64_t level = (((seed & plus) + plus) ^ plus) | seed | minus;
            uint64_t rises = minus | ~(level | plus), falls = plus & level;
            rose[j] = (uint8_t)(rises >> 63), fell[j] = (uint8_t)(falls >> 63);
            rises = rises << 1 | in_plus;
            plus = falls << 1 | in_minus | ~(level | rises);
            minus = rises & level;
        }
        uint64_t used = UINT64_MAX >> (64 - rows);
        distance += (int)(count_bits(plus & used) - count_bits(minus & used));
    }
    return distance;
}
