/* ---- Prefixes: leaving out the lifts that a decimation of the node would bring earlier ----
 *
 * Among their images, lifts are ordered by the `Prefix` of one row before all but their norms. Its bits are linear in
 * the moves, so each value of them is one more right-hand side. Most values show by themselves that they are not first.
 */
#pragma once
#include "moves.h"

enum { NOT_IN_PREFIX = MOST_PREFIX_BITS };

/* For each decimation that fixes the node and exchanges no rows: where it takes each bit of a prefix from. */
typedef struct {
    int bits, count;
    uint8_t source[MAX_LENGTH][MOST_PREFIX_BITS];
} Decimations;

static inline void find_decimations(const System *s, const Node *node, Decimations *found)
{
    const Rung *rung = &RUNG[s->r];
    found->bits = s->prefix_bits;
    found->count = 0;
    for (int g = 1; g < node->symmetries && found->bits; g++) {
        if (node->symmetry[g].exchange)
            continue;
        uint8_t *source = memset(found->source[found->count++], NOT_IN_PREFIX, MOST_PREFIX_BITS);
        for (int n = 0; n < found->bits; n++) {
            const int lag = DECIMATION[node->symmetry[g].decimation] * rung->prefix->lag[n] % rung->length;
            for (int from = 0; from < found->bits; from++)
                if (rung->prefix->lag[from] == lag || rung->prefix->lag[from] == rung->length - lag)
                    source[n] = (uint8_t)from;
        }
    }
}

/* Whether some image has a 0 where it first differs from the prefix, as far as the prefix decides that image. */
INLINE int has_earlier_image(const Decimations *decimations, uint32_t prefix)
{
    for (int d = 0; d < decimations->count; d++) {
        const uint8_t *source = decimations->source[d];
        for (int n = 0; n < decimations->bits && source[n] != NOT_IN_PREFIX; n++) {
            const int own = prefix >> n & 1, image = prefix >> source[n] & 1;
            if (image < own)
                return 1;
            if (image > own)
                break;
        }
    }
    return 0;
}
