/* ---- The tables of the solver for signs ---- */
#pragma once
#include "../tables.h"

/* A move is open when its one or two bundles have these values, and making it negates them. In a `mirrored` row, the
 * PAF stays the same when all the open moves of one part are made. */
enum { PARTS = 2 };
typedef struct Move {
    int16_t width, bundle[2], value[2], part;
} Move;

/* The lags whose PAFs can differ, one for each bit of a word; whether the rows' sums and seeds add bits to that;
 * and whether they let the scan skip runs. */
typedef struct Equations {
    int lags, has_parities, has_reach;
    const int16_t *lag;
} Equations;

/* From so many variables on, the zeros of a scan are tested at 16 more lags before they are checked. */
enum { SECOND_SCAN_FROM = 20 };

/* What mates use. */
Visit solve_signs, count_solutions;
void note_solutions(const Worker *w, int r, double *items, double *work);
