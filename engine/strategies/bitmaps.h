/* ---- What the stream uses of the bitmaps ---- */
#pragma once
#include "../lifts.h"

enum { NECKS_AT_ONCE = 64 };

/* A transform at one frequency, scaled and cut to integers modulo 2^16: the real part, and above it the imaginary. */
typedef uint32_t Point;

typedef struct {
    Buffer neck_room, tail_room, bit_room, batch_room, set_room, candidates;
    const Point *necks, *tails; /* `width` points for each */
    uint32_t *bits;             /* by frequency, cell and tail */
    size_t width, words_in_cell;
    int grid_bits; /* a grid has 2^grid_bits rows, and as many columns */
    float scale;
    /* For each frequency, as squares: the least that passes, how much more does, and the most that is not looked up. */
    uint32_t low[MAX_WIDTH], range[MAX_WIDTH], centre[MAX_WIDTH];

    /* For each of the necks at work: its sum with the head, the cells of that, the grids to look in, and their AND. */
    Point *sums;
    uint32_t *cells, *words;
    uint64_t grids[NECKS_AT_ONCE];
} Bitmaps;

/* The numbers first..last - 1. */
typedef struct {
    size_t first, last;
} Range;

int make_bitmaps(Walk *walk, Bitmaps *bitmaps, const Tails *necks, double lifts);
void to_points(const Walk *walk, const Bitmaps *bitmaps, const float *transform, Point *point);
size_t sieve_by_bitmaps(Walk *walk, Bitmaps *bitmaps, const Point *head, Range necks, Range tails);
