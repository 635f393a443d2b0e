/* ---- The tables for solving for supports ---- */
#pragma once
#include "signs.h"

/* A support has a word for each row, and a plane is a word with room left for some parities. */
enum { MOST_SUPPORT_BUNDLES = 64, MOST_PLANE_LAGS = 48 };

/* The supports decide so many `bits` of the PAF at each lag: 1 or 2. `side` has a bit for each row of the first side.
 * A slice also decides the bundles that are `held`. Decimation d takes bit n of a plane from bit source[d][n]. */
typedef struct Planes {
    int bits, side;
    uint64_t held[MAX_ROWS];
    const uint8_t (*source)[MOST_PLANE_LAGS];
} Planes;
