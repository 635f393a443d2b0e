/* ---- What the streams, the sieve and its bitmaps share ---- */
#pragma once
#include "../gf2/bits.h"
#include "../lifts.h"

enum { NECKS_AT_ONCE = 64, MAX_POINTS = (MAX_WIDTH / 2 + 15) / 16 * 16, NECK = 0, TAIL = 1 };

/* Each bound is scaled to the radius. Cutting a term to a point moves it by less than the root of 2. A stream's lift
 * has three terms; a keyed stream's has one for each bundle, and the constant. Together they move it less than the
 * slack. */
enum { RADIUS = 22700, SLACK = 90, MOST_TERMS = NUMBER_BITS + 1 };
_Static_assert(2 * MOST_TERMS * MOST_TERMS < SLACK * SLACK, "a true lift must pass");

/* A transform at one frequency, scaled and cut to integers modulo 2^16: the real part, and above it the imaginary. */
typedef uint32_t Point;

/* The numbers first..last - 1. */
typedef struct {
    size_t first, last;
} Range;

typedef struct {
    Buffer rooms[2], sum_room, bytes, bit_room, batch_room, sets, passed, trail_words;
    Point *points[2]; /* `width` for each neck, and for each tail */
    Point *sums;      /* those of the head with each of the necks at work */
    size_t width;
    uint32_t low[MAX_POINTS]; /* the least square that passes */

    Range slice;    /* the tails that are being tested: all, unless memory holds the bitmaps of only some */
    size_t stride;  /* without bitmaps, the tails' bytes stand by frequency, in rows of so many */
    int grid_bits;  /* with them, a grid has 2^grid_bits rows, and as many columns */
    uint32_t *bits; /* by frequency, tile and tail */
    size_t words_in_tile;
} PointSieve;

/* sieve.c */
void scale_bounds(const Walk *walk, PointSieve *sieve);
void to_points(const Walk *walk, const float *transform, int times, Point *point);
Point *room_for_points(Walk *walk, PointSieve *sieve, int part, size_t count);
void round_tails(Walk *walk, PointSieve *sieve, size_t count);
size_t sieve_lifts(Walk *walk, PointSieve *sieve, const Point *head, Range necks, Range tails);

/* bitmaps.c */
size_t choose_grid(const Walk *walk, PointSieve *sieve, double lifts);
void make_bitmaps(Walk *walk, PointSieve *sieve);
size_t sieve_by_bitmaps(Walk *walk, PointSieve *sieve, size_t necks, Range tails);
