/* ---- Bitmaps: the PSD test for 512 tails at a time ----
 *
 * For each frequency, a grid covers the values that the transform of a head and a neck can take. Each tile has a bit
 * for each tail: whether any point in the tile, with that tail, is within the bound. A neck then costs one AND for each
 * frequency, and only the bits that are left are tested one by one. Points wrap round, and the grid with them, which
 * can only let more pass. */
#include "../trail.h"
#include "sieve.h"

/* A grid has 2^5 or 2^6 rows. The fine one lets fewer lifts through, and takes four times as long to make. */
enum { COARSE = 5, FINE = 6, MOST_ROWS = 1 << FINE };

/* Coarse grids repay their making from so many lifts on. Tests set it to 0. */
#ifndef LIFTS_FOR_A_BYTE
#define LIFTS_FOR_A_BYTE 1
#endif

enum { LINE_WORDS = 16, LINE_BITS = 32 * LINE_WORDS, BLOCK_WORDS = 4 * LINE_WORDS, MOST_GRIDS = 64 };
enum { WORD_VECTORS = 32 / LANES };

/* For each of the necks at work: the tiles of its sum with the head, and their AND. */
typedef struct {
    uint32_t words[NECKS_AT_ONCE][BLOCK_WORDS], tiles[NECKS_AT_ONCE][MOST_GRIDS];
} NeckTiles;

static size_t words_for(size_t tails) { return (tails + LINE_BITS - 1) / LINE_BITS * LINE_WORDS; }

static int grids_for(const Walk *walk)
{
    return RUNG[walk->r].frequencies < MOST_GRIDS ? RUNG[walk->r].frequencies : MOST_GRIDS;
}

/* Take the finest grid that repays its making for so many lifts, and say for how many tails half of the memory holds
 * it. That is 0 if there is none. */
size_t choose_grid(const Walk *walk, PointSieve *sieve, double lifts)
{
    const size_t for_a_word = (size_t)(4 << 2 * COARSE) * grids_for(walk);
    const size_t words = words_for(walk->scratch->tails.count);
    const size_t held = for_a_word ? walk->w->memory / 2 / for_a_word : 0;
    const double bytes = (double)(for_a_word * words);
    const int is_fine = lifts > 32 * bytes && 4 * words <= held;
    sieve->grid_bits = is_fine ? FINE : lifts > LIFTS_FOR_A_BYTE * bytes && held >= LINE_WORDS ? COARSE : 0;
    return sieve->grid_bits ? held / LINE_WORDS * LINE_BITS : 0;
}

/* For each row or column of the grid: the squared distances to it from minus the coordinates of some tails. */
static void measure_gaps(const Lanes *coordinate, int rows, Lanes gap[][WORD_VECTORS])
{
    const int tile = (1 << 16) / rows;
    for (int n = 0; n < rows; n++)
        for (int v = 0; v < WORD_VECTORS; v++) {
            const SignedLanes offset = (SignedLanes)((coordinate[v] + (uint32_t)(n * tile + tile / 2)) << 16) >> 16;
            const SignedLanes beyond = (offset ^ offset >> 31) - tile / 2; /* at most 1 too little */
            gap[n][v] = (Lanes)(beyond * beyond & ~(beyond >> 31));
        }
}

/* Set one word of every tile in the grid of frequency f: that of the 32 tails from `first` on. */
static void fill_word(const PointSieve *sieve, int f, size_t first, size_t tails, uint32_t *word)
{
    Lanes x[WORD_VECTORS], y[WORD_VECTORS], across[MOST_ROWS][WORD_VECTORS], down[MOST_ROWS][WORD_VECTORS];
    const int rows = 1 << sieve->grid_bits;
    for (size_t n = 0; n < 32; n++) {
        const Point tail = first + n < tails ? sieve->points[TAIL][(first + n) * sieve->width + f] : 0;
        x[n / LANES][n % LANES] = tail & 0xffff;
        y[n / LANES][n % LANES] = tail >> 16;
    }
    measure_gaps(x, rows, across);
    measure_gaps(y, rows, down);
    const Lanes bound = (Lanes){0} + (RADIUS + SLACK) * (RADIUS + SLACK);
    const size_t stride = sieve->words_in_tile;
    for (int row = 0; row < rows; row++)
        for (int column = 0; column < rows; column++, word += stride) {
            uint32_t outside = 0;
#pragma GCC unroll 8
            for (int v = 0; v < WORD_VECTORS; v++)
                outside |= lanes_above(across[column][v] + down[row][v], bound) << v * LANES;
            *word = ~outside;
        }
}

/* NULL, unless in an audit: then clear the bitmaps, and say for each word whether it holds a tail on the trail. */
static const uint8_t *words_on_trail(Walk *walk, PointSieve *sieve, size_t bytes)
{
    if (!is_audit(walk->w))
        return NULL;
    walk->planted->took_bitmaps = 1;
    const Tails *tails = &walk->scratch->tails;
    uint8_t *is_on = memset(room(walk->w, &sieve->trail_words, sieve->words_in_tile), 0, sieve->words_in_tile);
    for (size_t n = sieve->slice.first; n < sieve->slice.last; n++) {
        const Value *v = (const Value *)tails->states.data + n * walk->row->bundles;
        is_on[(n - sieve->slice.first) / 32] |=
            is_part_of_trail(walk->planted, walk->row, v, tails->first, tails->last);
    }
    memset(sieve->bits, 0, bytes);
    return is_on;
}

/* Make the bitmaps of the slice. */
void make_bitmaps(Walk *walk, PointSieve *sieve)
{
    const Range slice = sieve->slice;
    const size_t words = (sieve->words_in_tile = words_for(slice.last - slice.first)) << 2 * sieve->grid_bits;
    const size_t bytes = grids_for(walk) * words * sizeof *sieve->bits;
    sieve->bits = table_room(walk->w, &sieve->bit_room, bytes);
    const uint8_t *is_needed = words_on_trail(walk, sieve, bytes);
    for (int f = 0; f < grids_for(walk); f++) {
        for (size_t n = 0; slice.first + 32 * n < slice.last; n++) /* the words after the last tail are never wanted */
            if (!is_needed || is_needed[n])
                fill_word(sieve, f, slice.first + 32 * n, slice.last, sieve->bits + f * words + n);
        count_listing(walk, 4.0 * (double)words);
    }
}

/* Find the word at which a neck's tile starts in each grid. */
INLINE void find_tiles(const PointSieve *sieve, const Point *sum, uint32_t *tile)
{
    static const uint32_t lane[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    const int bits = sieve->grid_bits;
    for (uint32_t f = 0; f < sieve->width && f < MOST_GRIDS; f += LANES) {
        const Lanes point = *(const Lanes *)(sum + f), grid = *(const Lanes *)lane + f;
        const Lanes number = (grid << bits | point >> (32 - bits)) << bits | point << 16 >> (32 - bits);
        *(Lanes *)(tile + f) = number * (uint32_t)sieve->words_in_tile;
    }
}

/* The AND of `wanted` and so many words of a tile in each of the grids. Returns which of those words are not 0. */
INLINE uint64_t and_tiles(const uint32_t *bits, const uint32_t *tile, int grids, const uint32_t *wanted, int words,
                          uint32_t *out)
{
    const int vectors = words / LANES;
    Lanes left[BLOCK_WORDS / LANES];
    uint64_t filled = 0;
#pragma GCC unroll 16
    for (int v = 0; v < vectors; v++)
        left[v] = ((const Lanes *)wanted)[v];
    for (int f = 0; f < grids; f++)
#pragma GCC unroll 16
        for (int v = 0; v < vectors; v++)
            left[v] &= ((const Lanes *)(bits + tile[f]))[v];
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

/* For each neck at work, list the tails that all its tiles allow, in the block of words from `first` on. */
static size_t sieve_block(PointSieve *sieve, NeckTiles *own, int grids, size_t necks, Range tails, size_t first,
                          uint32_t *candidate)
{
    const size_t words = words_for(tails.last) - first;
    const uint32_t *bits = sieve->bits + (first - sieve->slice.first / 32);
    uint32_t wanted[BLOCK_WORDS], *word = (uint32_t *)own->words;
    Numbers *set = sieve->sets.data;
    size_t sets = 0;
    mark_range(tails, first, wanted);
    for (size_t n = 0; n < necks; n++) {
        const uint32_t *tile = own->tiles[n];
        uint32_t *out = word + n * BLOCK_WORDS;
        uint64_t filled;
        if (words == LINE_WORDS) /* with a constant, the words stay in registers */
            filled = and_tiles(bits, tile, grids, wanted, LINE_WORDS, out);
        else if (words == 2 * LINE_WORDS)
            filled = and_tiles(bits, tile, grids, wanted, 2 * LINE_WORDS, out);
        else if (words == 3 * LINE_WORDS)
            filled = and_tiles(bits, tile, grids, wanted, 3 * LINE_WORDS, out);
        else
            filled = and_tiles(bits, tile, grids, wanted, BLOCK_WORDS, out);
        set[sets] = (Numbers){filled, (uint32_t)(n * BLOCK_WORDS)};
        sets += filled != 0;
    }
    sets = list_members(set, sets, 1, candidate); /* first the words that are not 0, then their bits */
    for (size_t n = 0; n < sets; n++) {
        const uint32_t at = candidate[n], tail = 32 * ((uint32_t)first + at % BLOCK_WORDS);
        set[n] = (Numbers){word[at], at / BLOCK_WORDS << TAIL_BITS | tail};
    }
    return list_members(set, sets, 1, candidate);
}

/* List the lifts that every grid allows, with the necks counted from 0. */
size_t sieve_by_bitmaps(Walk *walk, PointSieve *sieve, size_t necks, Range tails)
{
    const size_t start = tails.first / LINE_BITS * LINE_WORDS, end = words_for(tails.last);
    NeckTiles *own = table_room(walk->w, &sieve->batch_room, sizeof *own);
    uint32_t *candidate = room(walk->w, &sieve->passed, necks * (end - start) * 32 * sizeof *candidate);
    room(walk->w, &sieve->sets, NECKS_AT_ONCE * BLOCK_WORDS * sizeof(Numbers));
    const int grids = grids_for(walk);
    size_t found = 0;
    for (size_t n = 0; n < necks; n++)
        find_tiles(sieve, sieve->sums + n * sieve->width, own->tiles[n]);
    for (size_t first = start; first < end; first += BLOCK_WORDS)
        found += sieve_block(sieve, own, grids, necks, tails, first, candidate + found);
    count_listing(walk, (double)(300 + necks * (40 + grids * (end - start) / 8) + 20 * found));
    return found;
}
