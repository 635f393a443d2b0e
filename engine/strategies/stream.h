#pragma once
#include "../tables.h"

/* Some lifts of one head, each as neck << TAIL_BITS | tail, and the exact transforms of those three parts. */
typedef struct {
    const uint32_t *head, *necks, *tails, *lift;
    size_t count;
} Batch;

/* A row's transform in the integers modulo a prime, which have the roots of unity too. `table` says what one unit of
 * each bundle, and last the constant, adds to it at each frequency, and then to its conjugate. `map` has one map for
 * each decimation. */
typedef struct Modular {
    uint32_t prime;
    int maps;
    const uint32_t *table;
    const Map *map;
    void (*fingerprints)(Batch batch, const uint32_t *total, uint64_t *out);
} Modular;
INLINE void fingerprints(Batch batch, const uint32_t *total, uint64_t *out, int span, uint32_t prime);
