/* ---- The PSD test of a stream ----
 *
 * A first test, in bytes or by bitmaps, leaves few lifts, and those are tested in 16 bits. Points wrap round. That
 * cannot move a sum which is within its bound, so it only lets more pass. */
#include "sieve.h"

/* The test in bytes takes so many necks and tails at a time. Rounding both moves their sum by less than ROUNDING. */
enum { ROUNDING = 363, BYTE_LIMIT = 1 << 13, NECKS = 4, TAILS = 32, SIDE = 16 };
_Static_assert((RADIUS + SLACK + ROUNDING) * (RADIUS + SLACK + ROUNDING) < BYTE_LIMIT << 16, "a true lift must pass");

typedef VECTOR(uint8_t, 2 * WIDE) Bytes;

INLINE float scale_at(const Walk *walk, int f)
{
    return walk->w->floor[walk->r].bounds[walk->k].scale[f] * ((float)RADIUS / ROUGH_RADIUS);
}

/* Put the bounds of the walk's row in terms of points. */
void scale_bounds(const Walk *walk, PointSieve *sieve)
{
    const float *low = walk->w->floor[walk->r].bounds[walk->k].low;
    sieve->width = padded(walk->row->span);
    sieve->sums = table_room(walk->w, &sieve->sum_room, NECKS_AT_ONCE * sieve->width * sizeof(Point));
    for (int f = 0; f < (int)sieve->width; f++) {
        const float inner = f < RUNG[walk->r].frequencies && low[f] > 0 ? sqrtf(low[f]) * scale_at(walk, f) - SLACK : 0;
        sieve->low[f] = inner > 0 && inner < RADIUS ? (uint32_t)(inner * inner) : 0;
    }
}

/* The points of so many times a transform. */
void to_points(const Walk *walk, const float *transform, int times, Point *point)
{
    const int span = walk->row->span, has_sines = walk->row->parts == 2;
    memset(point, 0, padded(span) * sizeof *point);
    for (int f = 0; f < span; f++) {
        const float scale = scale_at(walk, f) * (float)times;
        point[f] = (uint16_t)(int32_t)(transform[f] * scale) |
                   (uint32_t)(int32_t)(has_sines ? transform[span + f] * scale : 0) << 16;
    }
}

Point *room_for_points(Walk *walk, PointSieve *sieve, int part, size_t count)
{
    return sieve->points[part] = table_room(walk->w, &sieve->rooms[part], count * sieve->width * sizeof(Point));
}

/* Each point as its two rounded high bytes, in both halves of its lane. */
INLINE Lanes bytes_of(Wide points)
{
    const Lanes high = (Lanes)((points + 128) >> 8), both = (high | high >> 8) & 0xffff;
    return both | both << 16;
}

/* Deal the words out to two heaps. Four such deals turn the rows of a square into its columns. */
INLINE void deal_words(const uint16_t *restrict word, uint16_t *restrict out)
{
    for (int n = 0; n < SIDE * SIDE / 2; n++) {
        out[n] = word[2 * n];
        out[SIDE * SIDE / 2 + n] = word[2 * n + 1];
    }
}

/* Make the bytes of the tails from their points, a square at a time. */
void round_tails(Walk *walk, PointSieve *sieve, size_t count)
{
    const size_t width = sieve->width, stride = sieve->stride = (count + 2 * TAILS) / TAILS * TAILS | TAILS;
    uint16_t *bytes = room(walk->w, &sieve->bytes, stride * width * sizeof *bytes);
    for (size_t first = 0; first < count; first += SIDE)
        for (size_t f = 0; f < width; f += SIDE) {
            uint16_t square[SIDE * SIDE], dealt[SIDE * SIDE];
            for (size_t n = 0; n < SIDE; n++) {
                const Point *point = sieve->points[TAIL] + (first + n < count ? first + n : first) * width + f;
                uint32_t own[SIDE];
                for (int at = 0; at < SIDE; at += LANES)
                    *(Lanes *)(own + at) = bytes_of(*(const Wide *)(point + at));
                for (int at = 0; at < SIDE; at++)
                    square[n * SIDE + at] = (uint16_t)own[at];
            }
            for (int twice = 0; twice < 2; twice++) {
                deal_words(square, dealt);
                deal_words(dealt, square);
            }
            for (size_t n = 0; n < SIDE; n++)
                memcpy(bytes + (f + n) * stride + first, square + n * SIDE, SIDE * sizeof *square);
        }
    count_listing(walk, (double)(count * width));
}

INLINE Wide power_with(const uint16_t *tails, uint32_t neck)
{
    return power_of_bytes((Wide)(*(const Bytes *)tails + (Bytes)((Lanes){0} + neck)));
}

/* List the lifts that pass in bytes, as sets of tails. The necks are counted from 0, and have the head in them. */
static size_t test_bytes(const PointSieve *sieve, int frequencies, const uint32_t *neck, size_t necks, Range tails,
                         Numbers *set)
{
    const size_t width = sieve->width, stride = sieve->stride;
    size_t sets = 0;
    for (size_t t = tails.first; t < tails.last; t += TAILS) {
        const size_t left = tails.last - t;
        const uint64_t wanted = left < TAILS ? ((uint64_t)1 << left * MASK_BITS) - 1 : UINT64_MAX;
        for (size_t n = 0; n < necks; n += NECKS) {
            uint64_t passing[NECKS] = {0};
            for (size_t lane = 0; lane < TAILS && lane < left; lane += WIDE) {
                const uint16_t *tail = (const uint16_t *)sieve->bytes.data + t + lane;
                const uint32_t *own = neck + n * width;
                Wide powers[NECKS] = {{0}};
                for (int f = 0; f < frequencies; f += 2, tail += 2 * stride, own += 2)
#pragma GCC unroll 4
                    for (int i = 0; i < NECKS; i++)
                        powers[i] |= power_with(tail, own[i * width]) | power_with(tail + stride, own[i * width + 1]);
#pragma GCC unroll 4
                for (int i = 0; i < NECKS; i++)
                    passing[i] |= (uint64_t)words_below(powers[i], BYTE_LIMIT) << lane * MASK_BITS;
            }
#pragma GCC unroll 4
            for (int i = 0; i < NECKS; i++) {
                set[sets] = (Numbers){passing[i] & wanted, (uint32_t)((n + i) << TAIL_BITS | t) * MASK_BITS};
                sets += ((passing[i] & wanted) != 0) & (n + i < necks);
            }
        }
    }
    return sets;
}

static size_t sieve_by_bytes(Walk *walk, PointSieve *sieve, size_t necks, Range tails)
{
    const size_t whole = (necks + NECKS - 1) / NECKS * NECKS, frequencies = RUNG[walk->r].frequencies;
    const size_t blocks = (tails.last - tails.first + TAILS - 1) / TAILS * whole;
    uint32_t bytes[NECKS_AT_ONCE * MAX_POINTS];
    for (size_t at = 0; at < whole * sieve->width; at += LANES)
        *(Lanes *)(bytes + at) = bytes_of(*(const Wide *)(sieve->sums + at));
    Numbers *set = room(walk->w, &sieve->sets, blocks * sizeof *set);
    uint32_t *lift = room(walk->w, &sieve->passed, blocks * TAILS * sizeof *lift);
    const size_t found =
        list_members(set, test_bytes(sieve, (int)frequencies, bytes, necks, tails, set), MASK_BITS, lift);
    count_listing(walk, (double)(100 + necks * sieve->width / 4 + blocks * (4 + 2 * frequencies) + 10 * found));
    return found;
}

/* Whether a lift is within the bounds at every frequency. */
INLINE int is_within(const PointSieve *sieve, uint32_t lift, int span)
{
    const Point *sum = sieve->sums + (lift >> TAIL_BITS) * padded(span);
    const Point *tail = sieve->points[TAIL] + (lift & TAIL_MASK) * padded(span);
    Lanes spare = {0}; /* negative where a bound is broken */
#pragma GCC unroll 4
    for (int f = 0; f < span; f += LANES) {
        const Lanes power = power_of((Lanes)(*(const Wide *)(sum + f) + *(const Wide *)(tail + f)));
        spare |= (power - *(const Lanes *)(sieve->low + f)) | ((RADIUS + SLACK) * (RADIUS + SLACK) - power);
    }
    return !lanes_above(spare, (Lanes){0} + INT32_MAX);
}

/* Keep the lifts that pass, and count their necks from the first of all. Testing comes before moving, since a load may
 * have to wait until the addresses of all earlier stores are known. */
INLINE size_t keep_passing(const PointSieve *restrict sieve, uint32_t *restrict lift, size_t count, size_t first_neck,
                           int span)
{
    size_t kept = 0;
    for (size_t first = 0; first < count; first += 64) {
        uint64_t passing = 0;
        for (size_t n = first + 64 < count ? first + 64 : count; n-- > first;)
            passing = 2 * passing + (uint64_t)is_within(sieve, lift[n], span);
        for (; passing; passing &= passing - 1)
            lift[kept++] = lift[first + __builtin_ctzll(passing)] + (uint32_t)(first_neck << TAIL_BITS);
    }
    return kept;
}

/* List in `passed` those of a few necks and some tails that pass with the head, each as neck << TAIL_BITS | tail. */
size_t sieve_lifts(Walk *walk, PointSieve *sieve, const Point *head, Range necks, Range tails)
{
    const size_t count = necks.last - necks.first, width = sieve->width;
    const Point *neck = sieve->points[NECK] + necks.first * width;
    for (size_t at = 0; at < count * width; at += width)
        for (size_t f = 0; f < width; f += LANES)
            *(Wide *)(sieve->sums + at + f) = *(const Wide *)(head + f) + *(const Wide *)(neck + at + f);
    const size_t found = (sieve->grid_bits ? sieve_by_bitmaps : sieve_by_bytes)(walk, sieve, count, tails);
    switch (walk->row->span) { /* a constant unrolls the loop */
    case 16:
        return keep_passing(sieve, sieve->passed.data, found, necks.first, 16);
    case 24:
        return keep_passing(sieve, sieve->passed.data, found, necks.first, 24);
    case 32:
        return keep_passing(sieve, sieve->passed.data, found, necks.first, 32);
    default:
        return keep_passing(sieve, sieve->passed.data, found, necks.first, walk->row->span);
    }
}
