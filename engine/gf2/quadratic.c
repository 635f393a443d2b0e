/* ---- The tables of a scan, and the listing of zeros ---- */
#include <string.h>
#include "quadratic.h"

enum { LANE_BITS = WIDE == 32 ? 5 : WIDE == 16 ? 4 : 3 };

/* All ones in the lanes whose number has this bit. */
INLINE Wide lanes_with(int bit) { return -(lane_numbers() >> bit & 1); }

/* In lane x, the exclusive or of those of the first factors that the bits of x select. */
INLINE Wide span_lanes(const uint16_t *factor, int bits)
{
    Wide sum = {0};
#pragma GCC unroll 5
    for (int bit = 0; bit < bits; bit++)
        sum ^= lanes_with(bit) & factor[bit];
    return sum;
}

/* The same for a table of 2^bits entries, which fill at least one vector. */
INLINE void span(uint16_t *restrict table, const uint16_t *restrict factor, int bits)
{
    Wide *vector = (Wide *)table;
    vector[0] = span_lanes(factor, LANE_BITS);
#pragma GCC unroll 4
    for (int bit = LANE_BITS; bit < bits; bit++)
        for (int n = 0, half = 1 << (bit - LANE_BITS); n < half; n++)
            vector[half + n] = vector[n] ^ factor[bit];
}

static void find_slopes(Slopes *restrict slopes, const uint16_t *restrict factor)
{
    span(slopes->in_run, factor, RUN_BITS);
    span(slopes->of_run, factor + RUN_BITS, MOST_BLOCK_BITS - RUN_BITS);
    memcpy(slopes->of_variable, factor, sizeof slopes->of_variable);
}

/* The curve has the products of two variables of a block. Each further variable adds a linear function to a copy. */
static void find_curve(Scan *restrict scan, const Quadratic *restrict form)
{
    Wide *curve = (Wide *)scan->curve;
    curve[0] = (Wide){0};
#pragma GCC unroll 5
    for (int v = 1; v < LANE_BITS; v++)
        curve[0] ^= lanes_with(v) & span_lanes(form->polar[v], v);
    for (int v = LANE_BITS; v < RUN_BITS; v++) {
        span(scan->curve + (1 << v), form->polar[v], v);
        for (int n = 0, half = 1 << (v - LANE_BITS); n < half; n++)
            curve[half + n] ^= curve[n];
    }
    for (int v = RUN_BITS; v < scan->bits; v++) {
        Slopes added;
        find_slopes(&added, form->polar[v]);
        const Wide *in_run = (const Wide *)added.in_run, *from = curve;
        Wide *to = (Wide *)(scan->curve + (1 << v));
        for (int run = 0; run < 1 << (v - RUN_BITS); run++)
#pragma GCC unroll 16
            for (int n = 0; n < RUN / WIDE; n++)
                *to++ = *from++ ^ in_run[n] ^ added.of_run[run];
    }
}

/* Go to the first block of a quadratic with the same products, and these other terms. */
void gf2_set_linear(Scan *scan, uint16_t constant, const uint16_t *linear)
{
    scan->block = 0;
    scan->constant = constant;
    find_slopes(&scan->slopes, linear);
}

/* Go to the first block. A block has so many variables, from RUN_BITS to MOST_BLOCK_BITS, or all if they are fewer. */
void gf2_start_scan(Scan *scan, const Quadratic *form, int bits)
{
    scan->variables = form->variables;
    scan->bits = bits < form->variables ? bits : form->variables;
    find_curve(scan, form);
    for (int v = scan->bits; v < form->variables; v++)
        find_slopes(&scan->turn[v], form->polar[v]);
    gf2_set_linear(scan, form->constant, form->linear);
}

/* Go to the block that has this point. */
void gf2_move_to(Scan *scan, uint64_t point)
{
    EACH_BIT(variable, (point ^ scan->block) >> scan->bits << scan->bits)
        gf2_turn(scan, (int)variable);
}

/* List the places of the zeros in some runs of the block, and count them. Their order is the same on every machine. */
size_t gf2_list_zeros(const Scan *scan, uint64_t runs, uint32_t *place)
{
    Numbers set[MOST_BLOCK / 64];
    const uint64_t wanted = scan->bits < 6 ? bit_at(1 << scan->bits) - 1 : UINT64_MAX;
    size_t sets = 0;
    EACH_BIT(run, runs) {
        const Wide level = (Wide){0} + (uint16_t)(scan->constant ^ scan->slopes.of_run[run]);
        for (uint32_t first = 0; first < (scan->bits < RUN_BITS ? 64 : RUN); first += 64) {
            const Wide *in_run = (const Wide *)(scan->slopes.in_run + first);
            const Wide *curve = (const Wide *)(scan->curve + run * RUN + first);
            uint64_t zeros = 0;
#pragma GCC unroll 4
            for (int n = 0; n < 64 / WIDE; n += 2)
                zeros |= equal_words(in_run[n] ^ curve[n], in_run[n + 1] ^ curve[n + 1], level) << n * WIDE;
            set[sets] = (Numbers){zeros & wanted, (uint32_t)run * RUN + first};
            sets += (zeros & wanted) != 0;
        }
    }
    return list_members(set, sets, 1, place);
}
