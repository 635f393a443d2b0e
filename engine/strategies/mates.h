#pragma once
#include "signs.h"

/* What the last rung tries for each node: orders of the rows, and maps of each row. A first mate is `mirrored` if its
 * sequence may be shifted by l/2. */
typedef struct Mates {
    int orders;
    const uint8_t (*order)[MAX_ROWS];
    int maps[MAX_ROWS], mirrored[MAX_ROWS];
    const Map *map[MAX_ROWS];
} Mates;
