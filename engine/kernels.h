/* ---- The innermost loops. Each is compiled once for every row and rung, with its sizes as constants ---- */
#pragma once
#include "tables.h"
#include "vectors.h"

/* A key is what a join can see of a row at a glance, and it is additive. From the top it holds the norm of a short
 * compression, the norm, and two planes: the lowest bit that varies in the PAF at lags 1, 2, ..., then the next bit. */
enum { KEY_LAGS = 23, NORM_AT = 46, COARSE_AT = 54 };
_Static_assert(NORM_AT == 2 * KEY_LAGS && COARSE_AT == NORM_AT + 8, "the fields of a key must fill it and not overlap");

/* The rough test scales each bound to this radius. Cutting head and tail to integers moves their sum by under 3. */
enum { ROUGH_RADIUS = 125, ROUGH_LIMIT = 128 };
_Static_assert(ROUGH_RADIUS + 3 <= ROUGH_LIMIT && !(ROUGH_LIMIT & (ROUGH_LIMIT - 1)), "a true lift must pass");

/* Less the margin, a PSD is stored in 127ths of the total, rounded down. */
enum { PSD_QUANTA = 127, MAX_PSD_BYTES = 32, TAIL_BITS = 16, TAIL_MASK = (1 << TAIL_BITS) - 1 };

typedef struct {
    float low[MAX_WIDTH], high[MAX_WIDTH], scale[MAX_WIDTH], quanta[MAX_WIDTH], margin;
} Bounds;

/* The transforms of a table of tails: one after the other, and rounded in blocks of WIDE tails. The PSD test lists
 * the tails that pass, and their PSDs. */
struct Sieve {
    const Bounds *bounds;
    const float *exact;
    const Wide *rough;
    uint32_t *passed;
    uint8_t *psd;
};

/* The real or the imaginary parts of the PAF of y, written out twice, in vectors of one type. */
#define CORRELATE(Vector)                                                                                              \
    do {                                                                                                               \
        for (int first = 0; first < lags; first += sizeof(Vector) / 2) {                                               \
            const size_t left = (lags - first + 7) / 8 * sizeof(EightWords);                                           \
            Vector sum[2] = {{0}, {0}};                                                                                \
            for (int t = 0; t < (part && components == 1 ? 0 : components); t++) {                                     \
                const uint16_t *own = y[t], *other = y[t ^ part] + first;                                              \
                for (int j = 0; j + 1 < period; j += 2) {                                                              \
                    sum[0] += own[j] * *(const Vector *)(other + j);                                                   \
                    sum[1] += own[j + 1] * *(const Vector *)(other + j + 1);                                           \
                }                                                                                                      \
                if (period % 2)                                                                                        \
                    sum[0] += own[period - 1] * *(const Vector *)(other + period - 1);                                 \
                if (part) /* the second component's products count against the first's */                              \
                    sum[0] = -sum[0], sum[1] = -sum[1];                                                                \
            }                                                                                                          \
            sum[0] = (sum[0] + sum[1]) * (uint16_t)weight;                                                             \
            __builtin_memcpy(paf + part * lags + first, sum, left < sizeof *sum ? left : sizeof *sum);                 \
        }                                                                                                              \
    } while (0)

/* The PAF of a compression x. Arithmetic is modulo 2^16; the PAF of a row of a pair is far smaller. */
INLINE void autocorrelate(const int16_t *x, int16_t *paf, PafShape shape)
{
    const int components = shape.components, weight = shape.weight, period = shape.period, folded = shape.folded;
    const int lags = shape.lags, imaginary = shape.imaginary;
    uint16_t y[2][2 * MAX_LENGTH + WIDE];
    for (int t = 0; t < components; t++) {
        for (int j = 0; j < period; j++) {
            y[t][j] = (uint16_t)(folded ? x[2 * t * period + j] - x[(2 * t + 1) * period + j] : x[t * period + j]);
            y[t][period + j] = (uint16_t)(folded ? -y[t][j] : y[t][j]);
        }
        __builtin_memset(y[t] + 2 * period, 0, sizeof(Wide));
    }
    for (int part = 0; part <= imaginary; part++)
        if (lags <= 8)
            CORRELATE(EightWords);
        else if (lags <= WORDS)
            CORRELATE(Words);
        else
            CORRELATE(Wide);
}

/* The PSD of head + tail at the frequencies from f on, one vector of them. */
#define POWER(power, head, tail, f)                                                                                    \
    do {                                                                                                               \
        Floats part_ = *(const Floats *)((head) + (f)) + *(const Floats *)((tail) + (f));                              \
        power = part_ * part_;                                                                                         \
        if (parts == 2) {                                                                                              \
            part_ = *(const Floats *)((head) + span + (f)) + *(const Floats *)((tail) + span + (f));                   \
            power += part_ * part_;                                                                                    \
        }                                                                                                              \
    } while (0)

/* Whether the PSD of head + tail is within its bounds. */
INLINE int fits(const float *head, const float *tail, int parts, int span, const Bounds *bounds, int has_low)
{
    Floats power;
    Ints outside = {0};
#pragma GCC unroll 8
    for (int f = 0; f < span; f += FLOATS) {
        POWER(power, head, tail, f);
        outside |= power > *(const Floats *)(bounds->high + f);
        if (has_low)
            outside |= power < *(const Floats *)(bounds->low + f);
    }
    return !ANY(outside);
}

/* A transform at the first few frequencies, as integers modulo 2^16, `stride` apart. */
INLINE void roughen(const float *exact, const float *scale, PsdShape shape, uint16_t *rough, int stride)
{
    for (int part = 0; part < shape.parts; part++)
        for (int f = 0; f < shape.rough; f++)
            rough[(part * shape.rough + f) * stride] = (uint16_t)(int32_t)(exact[part * shape.span + f] * scale[f]);
}

/* List the tails that stay within ROUGH_LIMIT with the head, WIDE at a time. An overflow can only let more pass. */
INLINE size_t test_roughly(const Sieve *sieve, const uint16_t *head, size_t first, size_t last, PsdShape shape)
{
    uint32_t *restrict passed = sieve->passed, wanted = UINT32_MAX << first % WIDE * MASK_BITS;
    size_t count = 0;
    for (size_t start = first - first % WIDE; start < last; start += WIDE, wanted = UINT32_MAX) {
        const Wide *block = sieve->rough + start / WIDE * shape.parts * shape.rough;
        Wide powers = {0};
#pragma GCC unroll 32
        for (int f = 0; f < shape.rough; f++) {
            Wide power = {0};
#pragma GCC unroll 2
            for (int at = f; at < shape.parts * shape.rough; at += shape.rough)
                power += (block[at] + head[at]) * (block[at] + head[at]);
            powers |= power;
        }
        for (uint32_t mask = words_below(powers, ROUGH_LIMIT * ROUGH_LIMIT) & wanted; mask; mask &= mask - 1)
            passed[count++] = (uint32_t)start + __builtin_ctz(mask) / MASK_BITS;
    }
    while (count && passed[count - 1] >= last)
        count--;
    return count;
}

/* The PSD test: keep the tails that fit with the head, with the first `bytes` of their PSDs. */
INLINE size_t test_psd(const Sieve *sieve, const float *head, size_t first, size_t last, PsdShape shape)
{
    const int parts = shape.parts, span = shape.span;
    const Bounds *restrict bounds = sieve->bounds;
    const float *restrict tails = sieve->exact;
    uint32_t *restrict passed = sieve->passed;
    uint8_t *restrict psd = sieve->psd;
    uint16_t rough[MAX_WIDTH];
    roughen(head, bounds->scale, shape, rough, 1);
    const size_t tried = test_roughly(sieve, rough, first, last, shape);
    size_t count = 0;
    for (size_t k = 0; k < tried; k++) {
        const size_t tail = passed[count] = passed[k];
        count += fits(head, tails + tail * parts * span, parts, span, bounds, shape.has_low);
    }
    for (size_t k = 0; k < count && shape.bytes; k++) {
        Floats power;
        float quanta[MAX_PSD_BYTES] = {0};
        for (int f = 0; f < span && f < shape.bytes; f += FLOATS) {
            POWER(power, head, tails + (size_t)passed[k] * parts * span, f);
            power = (power - bounds->margin) * *(const Floats *)(bounds->quanta + f);
            *(Ints *)(quanta + f) = (Ints)power & (power > 0);
        }
        for (int f = 0; f < shape.bytes; f++)
            psd[k * shape.bytes + f] = (uint8_t)(int32_t)quanta[f];
    }
    return count;
}

/* The key of a row, from the varying bits of its PAF. */
INLINE uint64_t key_of(const int16_t *paf, const uint8_t *shift, const int16_t *coarse, int lags, int key_lags)
{
    uint64_t norm = 0, planes = 0;
#pragma GCC unroll 32
    for (int t = 0; t < lags; t++) {
        uint64_t bits = (uint64_t)(paf[t] >> shift[t]);
        norm += bits * (uint64_t)coarse[t];
        if (t >= 1 && t <= key_lags)
            planes |= (bits & 1) << (2 * KEY_LAGS - t) | (bits >> 1 & 1) << (KEY_LAGS - t);
    }
    return norm << COARSE_AT | (uint64_t)(paf[0] >> shift[0] & 255) << NORM_AT | planes;
}

/* The hash of two rows together is the sum of their hashes. */
INLINE uint64_t hash_of(const int16_t *paf, int lags)
{
    uint64_t hash = 0;
#pragma GCC unroll 64
    for (int t = 0; t < lags; t++)
        hash += (scramble(scramble(t + 1)) | 1) * (uint64_t)paf[t];
    return hash;
}
