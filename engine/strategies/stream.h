#pragma once
#include "../tables.h"

/* Some lifts of one head, each as neck << TAIL_BITS | tail, and the exact transforms of those three parts. */
typedef struct {
    const uint32_t *head, *necks, *tails, *lift;
    size_t count;
} Batch;

/* A compression to a second length that has a partner: its hash, and its part of the matches. A list of them ends
 * with one of 0 parts. */
typedef struct Second {
    uint64_t sum, part, parts;
} Second;

/* A row's transform in the integers modulo a prime, which have the roots of unity too. `table` says what one unit of
 * each bundle, and last the constant, adds to it at each frequency, and then to its conjugate. `map` has one map for
 * each decimation. `second_coefficient` says the same of the hash of a second compression, if one cuts the stream. */
typedef struct Modular {
    uint32_t prime;
    int maps;
    const uint32_t *table;
    const Map *map;
    const uint64_t *second_coefficient;
    void (*fingerprints)(Batch batch, const uint32_t *total, uint64_t *out);
} Modular;
INLINE void fingerprints(Batch batch, const uint32_t *total, uint64_t *out, int span, uint32_t prime);
