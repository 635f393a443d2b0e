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

/* Some numbers: `first`, plus the place of each bit. */
typedef struct {
    uint64_t bits;
    uint32_t first;
} Numbers;

/* List the members of some sets, none of them empty. Each round takes one from every set, since a processor could not
 * guess how many each has. */
INLINE size_t list_members(Numbers *restrict set, size_t sets, uint32_t *restrict member)
{
    size_t count = 0;
    while (sets) {
        size_t more = 0;
        for (size_t n = 0; n < sets; n++) {
            const Numbers own = set[n];
            member[count++] = own.first + (uint32_t)__builtin_ctzll(own.bits);
            set[more] = (Numbers){own.bits & (own.bits - 1), own.first};
            more += (own.bits & (own.bits - 1)) != 0;
        }
        sets = more;
    }
    return count;
}

int make_bitmaps(Walk *walk, Bitmaps *bitmaps, const Tails *necks, double lifts);
void to_points(const Walk *walk, const Bitmaps *bitmaps, const float *transform, Point *point);
size_t sieve_by_bitmaps(Walk *walk, Bitmaps *bitmaps, const Point *head, Range necks, Range tails);
