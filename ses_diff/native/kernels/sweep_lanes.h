/* The body of a Sweeper, written once for every vector width. sweep.c includes it with:
 *   LANES          64-bit lanes in a Vector
 *   NAMED(name)    `name` with this width's suffix
 *   TARGET         the instruction set's function attribute
 *   SHIFT_IN(a, b) the last lane of a, then all lanes of b but its last
 *   GATHER(m, w)   lane k is m[-(w + k)][w + k]
 *   LAST(v)        the last lane */
#define Vector NAMED(Vector)
#define VECTORS (WORDS / LANES)

TARGET static ALWAYS_INLINE void NAMED(steps)(const Sweep *sweep, bool substitutes, bool records) {
    const Vector zero = {0};
    const uint64_t *const *matches = sweep->matches;
    Moves *moves = sweep->moves;
    Vector plus[VECTORS], minus[VECTORS], carry_plus[VECTORS], carry_minus[VECTORS];
    memcpy(plus, sweep->column->plus, sizeof plus);
    memcpy(minus, sweep->column->minus, sizeof minus);
    memcpy(carry_plus, sweep->column->carry_plus, sizeof carry_plus);
    memcpy(carry_minus, sweep->column->carry_minus, sizeof carry_minus);

    for (int block = 0; block < sweep->blocks; block++) {
        Vector top_plus = zero + sweep->top[block].plus, top_minus = zero + sweep->top[block].minus;
        Vector bottom_plus = zero, bottom_minus = zero;
        for (int step = 0; step < 64; step++, matches++) {
            /* Last to first, so that each vector reads its neighbour's carry of the step before. */
            UNROLLED for (int v = VECTORS - 1; v >= 0; v--) {
                Vector match = GATHER(matches, v * LANES), substitute = zero, insert;
                Vector in_minus = SHIFT_IN(v ? carry_minus[v - 1] : top_minus & 1, carry_minus[v]);
                if (substitutes) {
                    Vector in_plus = SHIFT_IN(v ? carry_plus[v - 1] : top_plus & 1, carry_plus[v]);
                    Vector seed = match | in_minus, vertical = match | minus[v];
                    Vector level = (((seed & plus[v]) + plus[v]) ^ plus[v]) | seed;
                    Vector rises = minus[v] | ~(level | plus[v]), falls = plus[v] & level;
                    Vector dearer_than_diagonal = ~(level | minus[v]);
                    carry_plus[v] = rises >> 63;
                    carry_minus[v] = falls >> 63;
                    insert = rises;
                    rises = rises << 1 | in_plus;
                    plus[v] = falls << 1 | in_minus | ~(vertical | rises);
                    minus[v] = rises & vertical;
                    substitute = dearer_than_diagonal & ~(plus[v] ^ insert);
                } else {
                    /* Every difference is +1 or -1, and one addition carries them (Hyyro 2004). */
                    Vector taken = plus[v] & match, sum = plus[v] + taken + in_minus;
                    Vector falls = taken | (plus[v] & ~sum);
                    plus[v] = sum | (plus[v] & ~match);
                    carry_minus[v] = falls >> 63;
                    insert = ~falls;
                }
                if (records) {
                    memcpy(&moves->substitute[v * LANES], &substitute, sizeof substitute);
                    memcpy(&moves->insert[v * LANES], &insert, sizeof insert);
                }
            }
            if (records) moves++;
            top_plus >>= 1, top_minus >>= 1;
            bottom_plus = bottom_plus >> 1 | carry_plus[VECTORS - 1] << 63;
            bottom_minus = bottom_minus >> 1 | carry_minus[VECTORS - 1] << 63;
        }
        sweep->bottom[block].plus = substitutes ? LAST(bottom_plus) : ~LAST(bottom_minus);
        sweep->bottom[block].minus = LAST(bottom_minus);
    }
    memcpy(sweep->column->plus, plus, sizeof plus);
    memcpy(sweep->column->minus, minus, sizeof minus);
    memcpy(sweep->column->carry_plus, carry_plus, sizeof carry_plus);
    memcpy(sweep->column->carry_minus, carry_minus, sizeof carry_minus);
}

/* Constant arguments give each of the four cases a loop of its own. */
TARGET static void NAMED(sweep)(const Sweep *sweep) {
    if (sweep->substitutes && sweep->moves)
        NAMED(steps)(sweep, true, true);
    else if (sweep->substitutes)
        NAMED(steps)(sweep, true, false);
    else if (sweep->moves)
        NAMED(steps)(sweep, false, true);
    else
        NAMED(steps)(sweep, false, false);
}

#undef Vector
#undef VECTORS
#undef LANES
#undef NAMED
#undef TARGET
#undef SHIFT_IN
#undef GATHER
#undef LAST
