/* ---- Vectors over GF(2), as the bits of a word. No file in this folder knows of sequences ---- */
#pragma once
#include "../vectors.h"

/* Go through the places of the bits that are set, from the lowest. */
#define EACH_BIT(u, set)                                                                                               \
    for (uint64_t rest_##u = (set), u; rest_##u && (u = __builtin_ctzll(rest_##u), 1); rest_##u &= rest_##u - 1)

INLINE uint64_t bit_at(int place) { return (uint64_t)1 << place; }
INLINE uint64_t lowest_bit(uint64_t bits) { return bits & -bits; }

/* Some numbers: `first`, plus the place of each bit. */
typedef struct {
    uint64_t bits;
    uint32_t first;
} Numbers;

/* List the members of some sets, none of them empty, over `step`. Each round takes one from every set, since a
 * processor could not guess how many each has. */
INLINE size_t list_members(Numbers *restrict set, size_t sets, uint32_t step, uint32_t *restrict member)
{
    size_t count = 0;
    while (sets) {
        size_t more = 0;
        for (size_t n = 0; n < sets; n++) {
            const Numbers own = set[n];
            member[count++] = (own.first + (uint32_t)__builtin_ctzll(own.bits)) / step;
            set[more] = (Numbers){own.bits & (own.bits - 1), own.first};
            more += (own.bits & (own.bits - 1)) != 0;
        }
        sets = more;
    }
    return count;
}
