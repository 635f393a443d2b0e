/* ---- Bitmaps: the PSD test for 512 tails at a time ----
 *
 * For each frequency, a grid covers the values that the transform of a head and a neck can take. Each cell has a bit
 * for each tail: whether any point in the cell, with that tail, is within the bound. A neck then costs one AND for each
 * frequency at which it is far from 0, and only the bits that are left are tested one by one. Points wrap round, and
 * the grid with them, which can only let more pass. */
#include "bitmaps.h"

/* A grid has 2^5 or 2^6 rows. The fine one lets fewer lifts through, and takes four times as long to make. */
enum { COARSE = 5, FINE = 6, MOST_ROWS = 1 << FINE, RADIUS = 5 << 12 };

/* Coarse grids repay their making from so many lifts on. Tests set it to 0. */
#ifndef LIFTS_FOR_A_BYTE
#define LIFTS_FOR_A_BYTE 1
#endif

enum { LINE_WORDS = 16, LINE_BITS = 32 * LINE_WORDS, BLOCK_WORDS = 4 * LINE_WORDS, MOST_GRIDS = 64 };
enum { WORD_VECTORS = 32 / LANES };
enum { SLACK = 10 };               /* making points moves the sum of three by less than this */
static const float CENTRE = 0.55f; /* within this share of the radius, nearly every tail passes */

static size_t words_for(size_t tails) { return (tails + LINE_BITS - 1) / LINE_BITS * LINE_WORDS; }

static int grids_for(const Walk *walk)
{
    return RUNG[walk->r].frequencies < MOST_GRIDS ? RUNG[walk->r].frequencies : MOST_GRIDS;
}

/* The finest grid that repays its making for so many lifts, and that memory holds; or 0. */
static int choose_grid(const Walk *walk, double lifts)
{
    const double bytes = (4 << 2 * COARSE) * grids_for(walk) * (double)words_for(walk->scratch->tails.count);
    if (lifts > 32 * bytes && 8 * bytes < (double)walk->w->memory)
        return FINE;
    return lifts > LIFTS_FOR_A_BYTE * bytes && 2 * bytes < (double)walk->w->memory ? COARSE : 0;
}

void to_points(const Walk *walk, const Bitmaps *bitmaps, const float *transform, Point *point)
{
    const int span = walk->row->span;
    memset(point, 0, bitmaps->width * sizeof *point);
    for (int f = 0; f < span; f++)
        point[f] = (uint16_t)(int32_t)(transform[f] * bitmaps->scale) |
                   (uint32_t)(int32_t)(transform[span + f] * bitmaps->scale) << 16;
}

static const Point *tabulate_points(Walk *walk, const Bitmaps *bitmaps, const Tails *tails, Buffer *buffer)
{
    Point *point = table_room(walk->w, buffer, tails->count * bitmaps->width * sizeof *point);
    for (size_t n = 0; n < tails->count; n++)
        to_points(walk, bitmaps, tails->transforms + n * 2 * walk->row->span, point + n * bitmaps->width);
    return point;
}

/* Choose the scale, and put the PSD's bounds in its terms. */
static void scale_bounds(const Walk *walk, Bitmaps *bitmaps)
{
    const Bounds *bounds = walk->sieve.bounds;
    const int frequencies = RUNG[walk->r].frequencies;
    float highest = 1;
    for (int f = 0; f < frequencies; f++)
        highest = fmaxf(highest, bounds->high[f]);
    bitmaps->scale = RADIUS / sqrtf(highest);
    bitmaps->width = padded(walk->row->span);
    for (int f = 0; f < (int)bitmaps->width; f++) {
        const float outer = f < frequencies ? sqrtf(fmaxf(bounds->high[f], 0)) * bitmaps->scale + SLACK : 0;
        const float inner = f < frequencies ? sqrtf(fmaxf(bounds->low[f], 0)) * bitmaps->scale - SLACK : 0;
        bitmaps->low[f] = inner > 0 && inner < outer ? (uint32_t)(inner * inner) : 0;
        bitmaps->range[f] = f < frequencies ? (uint32_t)(outer * outer) - bitmaps->low[f] : UINT32_MAX;
        bitmaps->centre[f] = f < grids_for(walk) ? (uint32_t)(CENTRE * CENTRE * outer * outer) : UINT32_MAX;
    }
}

/* For each row or column of the grid: the squared distances to it from minus the coordinates of some tails. */
static void measure_gaps(const Lanes *coordinate, int rows, Lanes gap[][WORD_VECTORS])
{
    const int cell = (1 << 16) / rows;
    for (int n = 0; n < rows; n++)
        for (int v = 0; v < WORD_VECTORS; v++) {
            const SignedLanes offset = (SignedLanes)((coordinate[v] + (uint32_t)(n * cell + cell / 2)) << 16) >> 16;
            const SignedLanes beyond = (offset ^ offset >> 31) - cell / 2; /* at most 1 too little */
            gap[n][v] = (Lanes)(beyond * beyond & ~(beyond >> 31));
        }
}

/* Set one word of every cell in the grid of frequency f: that of the 32 tails from `first` on. */
static void fill_word(const Bitmaps *bitmaps, int f, size_t first, size_t tails, uint32_t *word)
{
    Lanes x[WORD_VECTORS], y[WORD_VECTORS], across[MOST_ROWS][WORD_VECTORS], down[MOST_ROWS][WORD_VECTORS];
    const int rows = 1 << bitmaps->grid_bits;
    for (size_t n = 0; n < 32; n++) {
        const Point tail = first + n < tails ? bitmaps->tails[(first + n) * bitmaps->width + f] : 0;
        x[n / LANES][n % LANES] = tail & 0xffff;
        y[n / LANES][n % LANES] = tail >> 16;
    }
    measure_gaps(x, rows, across);
    measure_gaps(y, rows, down);
    const Lanes bound = (Lanes){0} + bitmaps->low[f] + bitmaps->range[f];
    const size_t stride = bitmaps->words_in_cell;
    for (int row = 0; row < rows; row++)
        for (int column = 0; column < rows; column++, word += stride) {
            uint32_t outside = 0;
#pragma GCC unroll 8
            for (int v = 0; v < WORD_VECTORS; v++)
                outside |= lanes_above(across[column][v] + down[row][v], bound) << v * LANES;
            *word = ~outside;
        }
}

/* Make the bitmaps of the walk's tails if they pay for so many lifts, and say whether they do. */
int make_bitmaps(Walk *walk, Bitmaps *bitmaps, const Tails *necks, double lifts)
{
    if (!(bitmaps->grid_bits = choose_grid(walk, lifts)))
        return 0;
    const Tails *tails = &walk->scratch->tails;
    const size_t words = (bitmaps->words_in_cell = words_for(tails->count)) << 2 * bitmaps->grid_bits;
    scale_bounds(walk, bitmaps);
    bitmaps->necks = tabulate_points(walk, bitmaps, necks, &bitmaps->neck_room);
    bitmaps->tails = tabulate_points(walk, bitmaps, tails, &bitmaps->tail_room);
    bitmaps->bits = table_room(walk->w, &bitmaps->bit_room, grids_for(walk) * words * sizeof *bitmaps->bits);
    bitmaps->sums = table_room(walk->w, &bitmaps->batch_room, NECKS_AT_ONCE * (2 * bitmaps->width + BLOCK_WORDS) * 4);
    bitmaps->cells = bitmaps->sums + NECKS_AT_ONCE * bitmaps->width;
    bitmaps->words = bitmaps->cells + NECKS_AT_ONCE * bitmaps->width;
    room(walk->w, &bitmaps->set_room, NECKS_AT_ONCE * BLOCK_WORDS * sizeof(Numbers));
    for (int f = 0; f < grids_for(walk); f++) {
        for (size_t n = 0; 32 * n < tails->count; n++) /* the words after the last tail are never wanted */
            fill_word(bitmaps, f, 32 * n, tails->count, bitmaps->bits + f * words + n);
        charge(walk, 4.0 * (double)words);
    }
    return 1;
}

INLINE Lanes sum_of(const Point *one, const Point *other) { return (Lanes)(*(const Wide *)one + *(const Wide *)other); }

/* Add a neck to the head, and find the word at which its cell starts in each grid. Returns the grids to look in. */
INLINE uint64_t find_cells(const Bitmaps *bitmaps, const Point *head, const Point *neck, Point *sum, uint32_t *cell)
{
    static const uint32_t lane[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    const int bits = bitmaps->grid_bits;
    uint64_t grids = 0;
    for (uint32_t f = 0; f < bitmaps->width; f += LANES) {
        const Lanes point = *(Lanes *)(sum + f) = sum_of(head + f, neck + f), grid = *(const Lanes *)lane + f;
        const Lanes number = (grid << bits | point >> (32 - bits)) << bits | point << 16 >> (32 - bits);
        *(Lanes *)(cell + f) = number * (uint32_t)bitmaps->words_in_cell;
        grids |= (uint64_t)lanes_above(power_of(point), *(const Lanes *)(bitmaps->centre + f)) << f % MOST_GRIDS;
    }
    return grids;
}

/* The AND of `wanted` and so many words of a cell in each of the grids. Returns which of those words are not 0. */
INLINE uint64_t and_cells(const uint32_t *bits, const uint32_t *cell, uint64_t grids, const uint32_t *wanted, int words,
                          uint32_t *out)
{
    const int vectors = words / LANES;
    Lanes left[BLOCK_WORDS / LANES];
    uint64_t filled = 0;
#pragma GCC unroll 16
    for (int v = 0; v < vectors; v++)
        left[v] = ((const Lanes *)wanted)[v];
    for (; grids; grids &= grids - 1)
#pragma GCC unroll 16
        for (int v = 0; v < vectors; v++)
            left[v] &= ((const Lanes *)(bits + cell[__builtin_ctzll(grids)]))[v];
#pragma GCC unroll 16
    for (int v = 0; v < vectors; v++)
        filled |= (uint64_t)lanes_above(((Lanes *)out)[v] = left[v], (Lanes){0}) << v * LANES;
    return filled;
}

/* A bit for each of the tails in the range, in a block of words from word `first` on. */
static void mark_range(Range tails, size_t first, uint32_t *wanted)
{
    for (size_t n = 0, at = 32 * first; n < BLOCK_WORDS; n++, at += 32) {
        const size_t from = tails.first > at ? tails.first - at : 0, to = tails.last > at ? tails.last - at : 0;
        wanted[n] = (from < 32 ? UINT32_MAX << from : 0) & ~(to < 32 ? UINT32_MAX << to : 0);
    }
}

/* For each neck at work, list the tails that all its cells allow, in the block of words from `first` on. */
static size_t sieve_block(Bitmaps *bitmaps, size_t necks, Range tails, size_t first, uint32_t *candidate)
{
    const size_t words = words_for(tails.last) - first;
    const uint32_t *bits = bitmaps->bits + first;
    uint32_t wanted[BLOCK_WORDS], *word = bitmaps->words;
    Numbers *set = bitmaps->set_room.data;
    size_t sets = 0;
    mark_range(tails, first, wanted);
    for (size_t n = 0; n < necks; n++) {
        const uint32_t *cell = bitmaps->cells + n * bitmaps->width;
        uint32_t *out = word + n * BLOCK_WORDS;
        uint64_t filled;
        if (words == LINE_WORDS) /* with a constant, the words stay in registers */
            filled = and_cells(bits, cell, bitmaps->grids[n], wanted, LINE_WORDS, out);
        else if (words == 2 * LINE_WORDS)
            filled = and_cells(bits, cell, bitmaps->grids[n], wanted, 2 * LINE_WORDS, out);
        else if (words == 3 * LINE_WORDS)
            filled = and_cells(bits, cell, bitmaps->grids[n], wanted, 3 * LINE_WORDS, out);
        else
            filled = and_cells(bits, cell, bitmaps->grids[n], wanted, BLOCK_WORDS, out);
        set[sets] = (Numbers){filled, (uint32_t)(n * BLOCK_WORDS)};
        sets += filled != 0;
    }
    sets = list_members(set, sets, candidate); /* first the words that are not 0, then their bits */
    for (size_t n = 0; n < sets; n++) {
        const uint32_t at = candidate[n], tail = 32 * ((uint32_t)first + at % BLOCK_WORDS);
        set[n] = (Numbers){word[at], at / BLOCK_WORDS << TAIL_BITS | tail};
    }
    return list_members(set, sets, candidate);
}

/* Keep the candidates that are within the bounds at every frequency, and count their necks from the first of all. */
INLINE size_t keep_passing(const Bitmaps *restrict bitmaps, uint32_t *restrict candidate, size_t count,
                           size_t first_neck, size_t width)
{
    size_t kept = 0;
    for (size_t n = 0; n < count; n++) {
        const uint32_t both = candidate[n];
        const Point *sum = bitmaps->sums + (both >> TAIL_BITS) * width;
        const Point *tail = bitmaps->tails + (both & TAIL_MASK) * width;
        uint32_t outside = 0;
#pragma GCC unroll 4
        for (size_t f = 0; f < width; f += LANES)
            outside |= lanes_above(power_of(sum_of(sum + f, tail + f)) - *(const Lanes *)(bitmaps->low + f),
                                   *(const Lanes *)(bitmaps->range + f));
        candidate[kept] = both + (uint32_t)(first_neck << TAIL_BITS);
        kept += !outside;
    }
    return kept;
}

/* List the necks and tails that pass the PSD test with the head, each as neck << TAIL_BITS | tail. */
size_t sieve_by_bitmaps(Walk *walk, Bitmaps *bitmaps, const Point *head, Range necks, Range tails)
{
    const size_t count = necks.last - necks.first, width = bitmaps->width;
    const size_t start = tails.first / LINE_BITS * LINE_WORDS, end = words_for(tails.last);
    Point *sums = bitmaps->sums;
    uint32_t *candidate = room(walk->w, &bitmaps->candidates, count * (end - start) * 32 * sizeof *candidate);
    size_t found = 0, cells = 0;
    for (size_t n = 0; n < count; n++) {
        const Point *neck = bitmaps->necks + (necks.first + n) * width;
        bitmaps->grids[n] = find_cells(bitmaps, head, neck, sums + n * width, bitmaps->cells + n * width);
        cells += (size_t)__builtin_popcountll(bitmaps->grids[n]);
    }
    for (size_t first = start; first < end; first += BLOCK_WORDS)
        found += sieve_block(bitmaps, count, tails, first, candidate + found);
    charge(walk, 300 + 40.0 * (double)count + (double)(cells * (end - start)) / 4 + 20.0 * (double)found);
    if (width == 16) /* a constant unrolls the loop */
        return keep_passing(bitmaps, candidate, found, necks.first, 16);
    if (width == 32)
        return keep_passing(bitmaps, candidate, found, necks.first, 32);
    return keep_passing(bitmaps, candidate, found, necks.first, width);
}
