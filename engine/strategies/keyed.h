/* ---- The tables of a keyed stream ---- */
#pragma once
#include "stream.h"

enum { KEY_BITS = 16, SUPPORT_BITS = 40 };

/* On the first rung, each bundle at least doubles the lifts. A cell with a bit in a support at least triples them. */
enum { MAX_CELLS = NUMBER_BITS };
_Static_assert(MAX_CELLS <= 64, "a word has a bit for each cell");
_Static_assert(2 * NUMBER_BITS <= 3 * SUPPORT_BITS, "3^SUPPORT_BITS must reach 2^NUMBER_BITS, and log2(3) > 3/2");

/* A cell is one bundle, or two that are negated together; `second` is -1 if there is but one. The first `bits` cells
 * each have a bit in a support: it is 1 where a bundle of two signs is not 0, or where two bundles differ.
 * A support's key is the exclusive or of `constant`, of linear[i] for each bit i, and of polar[i][j] for each two. */
typedef struct {
    int16_t first, second;
} Cell;
typedef struct Cells {
    int count, bits;
    const Cell *cell;
    uint16_t constant, linear[SUPPORT_BITS], polar[SUPPORT_BITS][SUPPORT_BITS];
} Cells;

/* The exclusive or of the two rows' keys must be `total`. Decimation d takes bit n of a key from bit source[d][n]. */
typedef struct Keys {
    int bits;
    uint16_t total;
    const uint8_t (*source)[KEY_BITS];
} Keys;
