/* ---- Linear equations over GF(2): Gauss and Jordan's elimination ----
 *
 * There are up to 64 equations. Each unknown has a column, which is a word with a bit for each equation that it is in.
 */
#pragma once
#include "bits.h"

enum { MAX_UNKNOWNS = 1024 };

/* The caller fills in the columns. Elimination solves each of the equations in `solved` for an unknown of its own, and
 * leaves the other unknowns `free`. The column of a free unknown then names the equations whose unknowns change with
 * it. An unknown is free just when its column is a sum of earlier ones. */
typedef struct {
    uint64_t column[MAX_UNKNOWNS + LONGS];
    uint64_t solved;
    int rank, dimension;
    uint64_t pivot[64], others[64]; /* at each step: the bit of an equation, and those of the ones it was added to */
    int16_t unknown_of[64];         /* for each equation that is solved */
    int16_t free[MAX_UNKNOWNS];
} Linear;

static inline void gf2_eliminate(Linear *restrict system, int unknowns)
{
    uint64_t solved = 0;
    int rank = 0, dimension = 0;
    *(Longs *)(system->column + unknowns) = (Longs){0};
    for (int u = 0; u < unknowns; u++) {
        const uint64_t pivot = lowest_bit(system->column[u] & ~solved), others = system->column[u] ^ pivot;
        if (!pivot) {
            system->free[dimension++] = (int16_t)u;
            continue;
        }
        solved |= pivot;
        system->unknown_of[__builtin_ctzll(pivot)] = (int16_t)u;
        system->pivot[rank] = pivot;
        system->others[rank++] = others;
        for (int v = u - u % LONGS; v < unknowns; v += LONGS) {
            Longs *columns = (Longs *)(system->column + v);
            *columns ^= (Longs)((*columns & pivot) == pivot) & others;
        }
    }
    system->solved = solved;
    system->rank = rank;
    system->dimension = dimension;
}

/* Do to a right-hand side what elimination did to the columns. If all that is left of it lies in `solved`, it names
 * the equations whose unknowns are 1 when the free ones are 0. Otherwise there is no solution. */
INLINE uint64_t gf2_reduce(const Linear *system, uint64_t side)
{
    for (int step = 0; step < system->rank; step++)
        side ^= side & system->pivot[step] ? system->others[step] : 0;
    return side;
}

/* The unknowns of some solved equations, as bits: for a system with at most 64. */
INLINE uint64_t gf2_unknowns(const Linear *system, uint64_t equations)
{
    uint64_t unknowns = 0;
    EACH_BIT(e, equations)
        unknowns |= bit_at(system->unknown_of[e]);
    return unknowns;
}

/* Likewise, those that change with free unknown number `a`, and that one itself: a vector of a basis of the kernel. */
INLINE uint64_t gf2_kernel_vector(const Linear *system, int a)
{
    return bit_at(system->free[a]) | gf2_unknowns(system, system->column[system->free[a]]);
}
