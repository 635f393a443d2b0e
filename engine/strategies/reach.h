/* ---- Reach: the runs of a scan in which a known sum can still be met ----
 *
 * The unknowns of the first row come last, so most of them are free, and are the high variables of the scan. A run
 * decides those. The rest of the row can move its sum only so far. */
#pragma once
#include "../gf2/quadratic.h"
#include "moves.h"

/* Sums are taken modulo 2^16, which can only let more runs pass. */
typedef struct {
    uint16_t width;    /* of the window in which the decided terms must lie; 0 if every run passes */
    uint16_t least[2]; /* its lower end, for the total and for any mirror image; less the sum in the block at hand */
    uint16_t step[MAX_VARIABLES], of_run[MOST_RUNS]; /* what each variable and each run adds */
} Reach;

/* The first equation of the first row that has this unknown, or -1. */
INLINE int equation_with(const System *s, int u)
{
    const Lift *row = RUNG[s->r].lift[0];
    for (int e = 0; e < row->equations - row->parents && u >= s->row[0].first; e++)
        if (row->summand[e * row->moves + s->number[u]])
            return e;
    return -1;
}

/* For the first block of a space. */
static inline void find_reach(const Worker *w, const System *s, const Space *space, Reach *reach)
{
    const Linear *linear = &s->linear;
    const int can_skip = RUNG[s->r].equations->has_reach && space->dimension > RUN_BITS;
    const int e = can_skip ? equation_with(s, linear->free[space->dimension - 1]) : -1;
    reach->width = 0;
    if (e < 0)
        return;
    const int32_t *summand = RUNG[s->r].lift[0]->summand + e * RUNG[s->r].lift[0]->moves;
    int32_t decided = 0, loose = 0, parts = 0, pins = 0;
    for (int u = s->row[0].first; u < s->row[0].last; u++) {
        loose += abs(summand[s->number[u]]);
        parts |= (summand[s->number[u]] != 0) << move_of(s, 0, u)->part;
    }
    for (int part = 0; part < PARTS; part++)
        if (s->row[0].pin[part] >= 0 && parts >> part & 1) {
            decided += summand[s->number[s->row[0].pin[part]]];
            loose -= abs(summand[s->number[s->row[0].pin[part]]]);
            pins++;
        }
    for (int a = RUN_BITS; a < linear->dimension; a++) {
        const int u = linear->free[a], term = u < s->row[0].first ? 0 : summand[s->number[u]];
        decided += space->is_made[u] ? -term : term;
        loose -= abs(term);
        if (a < space->dimension)
            reach->step[a] = (uint16_t)(-2 * term);
    }
    if (loose > INT16_MAX || (pins && parts & (parts - 1))) /* a mirror image would negate only some of the terms */
        return;
    const int32_t total = w->floor[s->r].row_total[0][e];
    reach->width = (uint16_t)(2 * loose + 1);
    reach->least[0] = (uint16_t)(total - loose - decided);
    reach->least[1] = (uint16_t)((pins ? -total : total) - loose - decided);
    for (int first = 0; first < MOST_RUNS; first += WIDE) {
        Wide sum = {0};
        for (int a = RUN_BITS; a < MOST_BLOCK_BITS && a < space->dimension; a++)
            sum += -((lane_numbers() + (uint16_t)first) >> (a - RUN_BITS) & 1) & reach->step[a];
        *(Wide *)(reach->of_run + first) = sum;
    }
}

/* The scan has just turned this variable. */
INLINE void turn_reach(Reach *reach, const Scan *scan, int variable)
{
    const int added = scan->block >> variable & 1 ? reach->step[variable] : -reach->step[variable];
    reach->least[0] = (uint16_t)(reach->least[0] - added);
    reach->least[1] = (uint16_t)(reach->least[1] - added);
}

/* All ones for those of some runs that are within reach. */
INLINE Wide is_in_reach(const Reach *reach, int first)
{
    const Wide sum = *(const Wide *)(reach->of_run + first);
    return (Wide)(sum - reach->least[0] < reach->width) | (Wide)(sum - reach->least[1] < reach->width);
}

/* A bit for each such run of the block at hand. */
INLINE uint64_t runs_within(const Reach *reach)
{
    uint64_t runs = 0;
    for (int first = 0; first < MOST_RUNS; first += 2 * WIDE)
        runs |= equal_words(is_in_reach(reach, first), is_in_reach(reach, first + WIDE), ~(Wide){0}) << first;
    return runs;
}
