/* ---- The innermost loop of the stream ---- */
#pragma once
#include "../kernels.h"
#include "stream.h"

/* For each lift, a hash of the set of its PSDs modulo the prime, or of what they leave of `total`. It is a sum, so
 * their order does not matter. A lane holds a transform and, above it, the conjugate. Those of the three parts
 * add up to less than 4 * prime, which is below 2^16. */
INLINE void fingerprints(Batch batch, const uint32_t *total, uint64_t *restrict out, int span, uint32_t prime)
{
    const size_t width = padded(span);
    for (size_t n = 0; n < batch.count; n++) {
        const uint32_t *neck = batch.necks + (batch.lift[n] >> TAIL_BITS) * width;
        const uint32_t *tail = batch.tails + (batch.lift[n] & TAIL_MASK) * width;
        Longs sum = {0};
#pragma GCC unroll 8
        for (int f = 0; f < span; f += LANES) {
            const Lanes both =
                *(const Lanes *)(batch.head + f) + *(const Lanes *)(neck + f) + *(const Lanes *)(tail + f);
            Lanes psd = (both & 0xffff) * (both >> 16);
            if (total)
                psd = *(const Lanes *)(total + f) + 16 * prime * prime - psd;
            Lanes mixed = psd % prime * 0x9e3779b1u;
            mixed ^= mixed >> 15;
            sum += square_of_low((Longs)mixed) + square_of_low((Longs)mixed >> 32);
        }
        uint64_t hash = 0;
        for (int f = 0; f < LANES / 2; f++)
            hash += sum[f];
        out[n] = hash;
    }
    for (size_t n = 0; n < batch.count; n++)
        out[n] = scramble(scramble(out[n]));
}
