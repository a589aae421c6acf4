/* Samples windows of tokens by their content, so that both sequences sample the same ones.
 * A fingerprint only proposes a place to cut; it never stands in for equality. */
#include "engine.h"

static const uint64_t MULTIPLIER = 0x9E3779B97F4A7C15u;

size_t landmarks(const Token *tokens, int64_t length, int width, int rarity, int64_t *found, size_t room) {
    uint64_t fingerprint = 0, leaving = 1;
    size_t count = 0;
    for (int k = 0; k < width; k++) leaving *= MULTIPLIER;
    for (int64_t end = 0; end < length && count < room; end++) {
        uint64_t change = tokens[end] + (uint64_t)1;
        if (end >= width) change -= leaving * (tokens[end - width] + (uint64_t)1);
        fingerprint = (fingerprint + change) * MULTIPLIER;
        if (fingerprint >> (64 - rarity) == 0 && end + 1 >= width) {
            found[2 * count] = end + 1 - width;
            found[2 * count++ + 1] = (int64_t)fingerprint;
        }
    }
    return count;
}
