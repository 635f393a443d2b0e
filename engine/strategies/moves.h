/* ---- The linear equations on the moves that a node has open ---- */
#pragma once
#include "../engine.h"
#include "../gf2/linear.h"
#include "signs.h"
#pragma GCC visibility push(hidden)

_Static_assert(MAX_MOVES <= MAX_UNKNOWNS + 16, "each move may be an unknown; the rest is padding");

/* A bit for each lag of the equations. A search that is compiled as a whole has the shortest word that will do. */
typedef __typeof__(__builtin_choose_expr(MAX_LAGS <= 32, (uint32_t)0, (uint64_t)0)) Plane;

/* A number modulo 4 at each lag: the two bits of a PAF above those that all lifts share. */
typedef struct {
    Plane low, high;
} Bits;

/* The moves that can cross each other: those of one row, or of two mates. Their tables are measured once. */
typedef struct {
    int count, stride, is_mirrored;
    Move move[MAX_MOVES];
    uint8_t row[MAX_MOVES];
    Plane *effect;      /* on what each move changes: that of lowering each bundle by 2, and last the rest */
    uint16_t *crossing; /* what two moves add to the high bits beyond their own changes: at 16 lags, then the next 16 */
    Buffer effects, crossings;
    Plane low[MAX_MOVES + WIDE], high[MAX_MOVES + WIDE]; /* what making each alone does to the PAFs of the start */
} Moves;

/* The unknowns of a row, from `first` up to `last`; and one of each part that is never made, or -1. */
typedef struct {
    int first, last, pin[PARTS];
} Unknowns;

/* Each move that is open at the start is an unknown. Those of the last row come first. */
typedef struct {
    int r, is_ready, unknowns;
    Moves moves[MAX_ROWS]; /* those of two mates stand with the first */
    Value start[MAX_ROWS][MAX_BUNDLES];
    Unknowns row[MAX_ROWS];
    int16_t number[MAX_MOVES];  /* for each unknown, its number among its Moves */
    Bits offset;                /* by how much the start misses the totals */
    Linear linear;              /* its free unknowns are without the pins */
    uint64_t side;              /* the right-hand side, for the prefix 0 */
    int prefix_at, prefix_bits; /* the equations that fix the prefix */
} System;

/* Some solutions of the linear equations: those in which all but the first free unknowns are as in `is_made`. */
typedef struct {
    int dimension;
    uint64_t origin; /* the solved equations whose unknowns are made when those first ones are not */
    uint8_t is_made[MAX_MOVES];
} Space;

int solve_linear(Worker *w, System *s, int r, const Node *single);
uint32_t prefix_of(const System *s, const Value *state);

INLINE int is_second_mate(int k) { return ROW[k].mate != NO_ROW && ROW[k].mate < k; }

/* Whether the solver is giving signs to a support. */
INLINE int is_signing(const System *s) { return s->r && RUNG[s->r - 1].signless; }

INLINE const Move *move_of(const System *s, int k, int u) { return &s->moves[k].move[s->number[u]]; }

/* Bit `plane` of the difference of two PAFs, from the first that varies, at the lags of the rung's equations. */
INLINE uint64_t plane_between(const Rung *rung, const int16_t *paf, const int16_t *less, int plane)
{
    uint64_t bits = 0;
    for (int n = rung->equations->lags; n--;) {
        const int t = rung->equations->lag[n];
        bits = 2 * bits + ((uint16_t)(paf[t] - less[t]) >> (rung->shift[t] + plane) & 1);
    }
    return bits;
}

/* Whether two PAFs agree in the bits that all lifts share. */
INLINE int agree_below(const Rung *rung, const int16_t *paf, const int16_t *other)
{
    int differ = 0;
    for (int t = 0; t < rung->lags; t++)
        differ |= (paf[t] - other[t]) & ((1 << rung->shift[t]) - 1);
    return !differ;
}

/* Further linear equations, and their right-hand sides. They take the bits that the lags leave. */
typedef struct {
    int next;
    uint64_t side;
} Parities;

/* Each unknown chooses one of two terms, and the terms add up to the total. Add the linear equation in their lowest
 * bit. If that decides one term, go on to the next bit; but where terms are `up_to_sign`, only if it was 0. Says
 * whether the total may be within reach. */
INLINE int add_parities(Parities *parities, uint64_t *column, int32_t (*term)[2], int count, int32_t total,
                        int up_to_sign)
{
    while (parities->next < 64) {
        int32_t any = 0;
        for (int u = 0; u < count; u++)
            any |= term[u][0] | term[u][1];
        const int32_t unit = any & -any;
        if (!any || total & (unit - 1))
            return !total;
        const uint64_t bit = bit_at(parities->next++);
        int32_t side = total;
        int odd = 0, last = 0;
        for (int u = 0; u < count; u++) {
            const int is_odd = ((term[u][0] | term[u][1]) & unit) != 0;
            column[u] |= (term[u][0] ^ term[u][1]) & unit ? bit : 0;
            side ^= term[u][0];
            odd += is_odd;
            last = is_odd ? u : last;
        }
        parities->side |= side & unit ? bit : 0;
        const int32_t decided = term[last][(side & unit) != 0];
        if (odd > 1 || (up_to_sign && decided))
            break;
        total -= decided;
        term[last][0] = term[last][1] = 0;
    }
    return 1;
}
#pragma GCC visibility pop
