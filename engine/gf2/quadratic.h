/* ---- Quadratic equations over GF(2): a scan of every point ----
 *
 * A word holds 16 equations. The points come in blocks that share their high variables, and a block in runs of 128.
 * Within a block, the value at x is the exclusive or of a curve, which is the same in every block, and of a function
 * that is linear in x. So a run takes three operations for each vector, and the next block changes only the slopes. */
#pragma once
#include "bits.h"

enum { MAX_VARIABLES = 64, RUN_BITS = 7, MOST_BLOCK_BITS = 13 };
enum { RUN = 1 << RUN_BITS, MOST_BLOCK = 1 << MOST_BLOCK_BITS, MOST_RUNS = MOST_BLOCK / RUN };
_Static_assert(MOST_RUNS == 64, "a word has a bit for each run");

/* The value at a point is the exclusive or of `constant`, of linear[i] for each variable i that is 1, and of
 * polar[i][j] for each two. The table is symmetric, with zeros on its diagonal. */
typedef struct {
    int variables;
    uint16_t constant, linear[MAX_VARIABLES], polar[MAX_VARIABLES][MAX_VARIABLES];
} Quadratic;

/* A linear function: its values at the places in a run, at the start of each run, and at each variable alone. */
typedef struct {
    _Alignas(64) uint16_t in_run[RUN];
    uint16_t of_run[MOST_RUNS], of_variable[MAX_VARIABLES];
} Slopes;

typedef struct {
    int variables, bits; /* of all points, and of those in a block */
    uint64_t block;      /* the first point of the block at hand */
    uint16_t constant;   /* the value there */
    Slopes slopes;
    Slopes turn[MAX_VARIABLES]; /* what changing each high variable adds to those */
    _Alignas(64) uint16_t curve[MOST_BLOCK];
} Scan;

#pragma GCC visibility push(hidden)
void gf2_start_scan(Scan *scan, const Quadratic *form, int bits);
void gf2_set_linear(Scan *scan, uint16_t constant, const uint16_t *linear);
void gf2_move_to(Scan *scan, uint64_t point);
size_t gf2_list_zeros(const Scan *scan, uint64_t runs, uint32_t *place);
#pragma GCC visibility pop

/* The value at a place in the block. */
INLINE uint16_t gf2_value(const Scan *scan, size_t x)
{
    return scan->constant ^ scan->slopes.of_run[x / RUN] ^ scan->slopes.in_run[x % RUN] ^ scan->curve[x];
}

/* A bit for each run of a block. */
INLINE uint64_t gf2_all_runs(const Scan *scan)
{
    return scan->bits > RUN_BITS ? UINT64_MAX >> (64 - (1 << (scan->bits - RUN_BITS))) : 1;
}

/* Go to the block in which one high variable has the other value. */
INLINE void gf2_turn(Scan *restrict scan, int variable)
{
    Wide *slopes = (Wide *)&scan->slopes;
    const Wide *turn = (const Wide *)&scan->turn[variable];
    scan->block ^= bit_at(variable);
    scan->constant ^= scan->slopes.of_variable[variable];
#pragma GCC unroll 32
    for (size_t n = 0; n < sizeof(Slopes) / sizeof *slopes; n++)
        slopes[n] ^= turn[n];
}

/* Those of some runs that have a zero. This is where the time goes, if zeros are rare. */
INLINE uint64_t gf2_runs_with_zeros(const Scan *restrict scan, uint64_t runs)
{
    const Wide *in_run = (const Wide *)scan->slopes.in_run;
    Wide own[RUN / WIDE];
    uint64_t found = 0;
#pragma GCC unroll 16
    for (int n = 0; n < RUN / WIDE; n++)
        own[n] = in_run[n] ^ scan->constant;
    EACH_BIT(run, runs) {
        const Wide *curve = (const Wide *)(scan->curve + run * RUN);
        const Wide level = (Wide){0} + scan->slopes.of_run[run];
        Wide zeros = own[0] ^ curve[0] ^ level;
#pragma GCC unroll 16
        for (int n = 1; n < RUN / WIDE; n++)
            zeros = zeros_of_both(zeros, own[n] ^ curve[n] ^ level);
        if (__builtin_expect(words_below(zeros, 1) != 0, 0))
            found |= bit_at((int)run);
    }
    return found;
}
