/* The body of a Sweeper, written once for every vector width. sweep.c includes it with:
 *   LANES          64-bit lanes in a Vector
 *   NAMED(name)    `name` with this width's suffix
 *   TARGET         the instruction set's function attribute
 *   SHIFT_IN(a, b) the last lane of a, then all lanes of b but its last
 *   GATHER(m, v)   lane k is m[-(k * VECTORS + v)][v * LANES + k]
 *   AND_NOT(a, b)  a & ~b, which GCC would otherwise rearrange into more instructions
 *   LAST(v)        the last lane */
#define Vector NAMED(Vector)
#define VECTORS (WORDS / LANES)

/* A cell is flat if it costs no more than its left neighbour, and falls if it costs less. */
TARGET static ALWAYS_INLINE void NAMED(steps)(const Sweep *sweep, bool substitutes, bool records) {
    const Vector zero = {0};
    const uint64_t *const *matches = sweep->matches;
    Moves *moves = sweep->moves;
    Vector plus[VECTORS], minus[VECTORS], carry_flat[VECTORS], carry_minus[VECTORS];
    memcpy(plus, sweep->column->plus, sizeof plus);
    memcpy(minus, sweep->column->minus, sizeof minus);
    memcpy(carry_flat, sweep->column->carry_flat, sizeof carry_flat);
    memcpy(carry_minus, sweep->column->carry_minus, sizeof carry_minus);

    for (int block = 0; block < sweep->blocks; block++) {
        /* The top row's bits leave these at the low end, as the bottom row's enter at the high end. */
        Vector edge_flat = zero + ~sweep->top[block].plus, edge_minus = zero + sweep->top[block].minus;
        for (int step = 0; step < 64; step++, matches++) {
            Vector first_flat = SHIFT_IN(edge_flat & 1, carry_flat[VECTORS - 1]);
            Vector first_minus = SHIFT_IN(edge_minus & 1, carry_minus[VECTORS - 1]);
            /* Last to first, so that each vector reads its neighbour's carry of the step before. */
            UNROLLED for (int v = VECTORS - 1; v >= 0; v--) {
                Vector match = GATHER(matches, v), substitute = zero, insert;
                Vector in_flat = v ? carry_flat[v - 1] : first_flat, in_minus = v ? carry_minus[v - 1] : first_minus;
                /* The carries of this sum are the cells that fall (Hyyro 2004). */
                Vector taken = plus[v] & match, left = plus[v] ^ taken, sum = plus[v] + taken + in_minus;
                if (substitutes) {
                    Vector falls_above = sum ^ left, level = falls_above | match, vertical = match | minus[v];
                    Vector flat = AND_NOT(level | plus[v], minus[v]), flat_above = flat << 1 | in_flat;
                    carry_flat[v] = flat >> 63;
                    carry_minus[v] = (plus[v] & level) >> 63;
                    plus[v] = falls_above | AND_NOT(flat_above, vertical);
                    minus[v] = AND_NOT(vertical, flat_above);
                    insert = ~flat;
                    substitute = AND_NOT(plus[v] ^ flat, falls_above | vertical);
                } else { /* Every difference is +1 or -1. */
                    Vector falls = taken | AND_NOT(plus[v], sum);
                    plus[v] = sum | left;
                    carry_minus[v] = falls >> 63;
                    insert = ~falls;
                }
                if (records) {
                    memcpy(&moves->substitute[v * LANES], &substitute, sizeof substitute);
                    memcpy(&moves->insert[v * LANES], &insert, sizeof insert);
                }
            }
            if (records) moves++;
            edge_flat = edge_flat >> 1 | carry_flat[VECTORS - 1] << 63;
            edge_minus = edge_minus >> 1 | carry_minus[VECTORS - 1] << 63;
        }
        sweep->bottom[block].plus = ~(substitutes ? LAST(edge_flat) : LAST(edge_minus));
        sweep->bottom[block].minus = LAST(edge_minus);
    }
    memcpy(sweep->column->plus, plus, sizeof plus);
    memcpy(sweep->column->minus, minus, sizeof minus);
    memcpy(sweep->column->carry_flat, carry_flat, sizeof carry_flat);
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
#undef AND_NOT
