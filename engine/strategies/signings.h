/* ---- What the keyed stream uses to list the lifts of one support ---- */
#pragma once
#include "keyed.h"
#include "streaming.h"

/* In a neck, and in a tail. Tests set it lower. */
#ifndef MOST_SIGNS
#define MOST_SIGNS 13
#endif

/* What some bundles add to a lift: to its scaled transform, to the one modulo the prime, and to its number. */
typedef struct {
    Point point[MAX_POINTS];
    uint32_t exact[MAX_POINTS];
    uint64_t number;
} Sum;

/* Some necks, and the tails with which they meet the equations. */
typedef struct {
    Range of[2];
} Run;

/* The choices of signs that meet the equations: it serves all supports with these coefficients. A code has a bit for
 * each cell of a neck or a tail, which is 1 if that is negated. */
typedef struct {
    uint64_t wanted, coefficient[2 * MOST_SIGNS];
    int signs;
    size_t runs, count[2];
    uint16_t code[2][1 << MOST_SIGNS];
    Buffer run, items[2];
} Layout;

typedef struct {
    Stream stream; /* first, so that a Walk leads here */
    Sum constant, of_value[MAX_BUNDLES][3], halves[2][1 << (MOST_SIGNS + 1) / 2];
    Layout layout;
    uint64_t pinned; /* the cells of the support at hand whose first bundle stays positive */
} Signings;

void start_signings(Signings *signings);
void list_signings(Signings *signings, Value *v);

/* What a cell adds to the walk's combination of the equations. */
INLINE int64_t coefficient_of_cell(const Walk *walk, int c, const Value *v)
{
    const Cell cell = walk->row->cells->cell[c];
    const uint64_t first = walk->coefficient[cell.first] * (uint64_t)v[cell.first];
    return (int64_t)(first + (cell.second < 0 ? 0 : walk->coefficient[cell.second] * (uint64_t)v[cell.second]));
}
