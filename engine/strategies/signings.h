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
 * each flip of a neck or a tail, which is 1 if that is negated. */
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
    uint64_t pinned; /* the flips of the support at hand whose first bundle stays positive */
} Signings;

void start_signings(Signings *signings);
void list_signings(Signings *signings, Value *v);

/* What a flip adds to the walk's combination of the equations. */
INLINE int64_t coefficient_of_flip(const Walk *walk, int c, const Value *v)
{
    const Flip flip = walk->row->flips->flip[c];
    const uint64_t first = walk->coefficient[flip.first] * (uint64_t)v[flip.first];
    return (int64_t)(first + (flip.second < 0 ? 0 : walk->coefficient[flip.second] * (uint64_t)v[flip.second]));
}
