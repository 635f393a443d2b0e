/* ---- The tables of a keyed stream ---- */
#pragma once
#include "stream.h"

enum { KEY_BITS = 16, SUPPORT_BITS = 40 };

/* On the first rung, each bundle at least doubles the lifts. A flip with a bit in a support at least triples them. */
enum { MAX_FLIPS = NUMBER_BITS };
_Static_assert(MAX_FLIPS <= 64, "a word has a bit for each flip");
_Static_assert(2 * NUMBER_BITS <= 3 * SUPPORT_BITS, "3^SUPPORT_BITS must reach 2^NUMBER_BITS, and log2(3) > 3/2");

/* A flip is one bundle, or two that are negated together; `second` is -1 if there is but one. The first `bits` flips
 * each have a bit in a support: it is 1 where a bundle of two signs is not 0, or where two bundles differ.
 * A support's key is the exclusive or of `constant`, of linear[i] for each bit i, and of polar[i][j] for each two. */
typedef struct {
    int16_t first, second;
} Flip;
typedef struct Flips {
    int count, bits;
    const Flip *flip;
    uint16_t constant, linear[SUPPORT_BITS], polar[SUPPORT_BITS][SUPPORT_BITS];
} Flips;

/* The exclusive or of the two rows' keys must be `total`. Decimation d takes bit n of a key from bit source[d][n]. */
typedef struct KeyTable {
    int bits;
    uint16_t total;
    const uint8_t (*source)[KEY_BITS];
} KeyTable;
