/* ---- Finding states on the trail of a planted pair ---- */
#include "trail.h"

INLINE int compare_trail(const PlantedRow *planted, const Lift *row, size_t n, const Value *v, int bundles)
{
    return memcmp((const Value *)planted->trail + n * row->bundles, v, bundles * sizeof *v);
}

/* The first state on the trail that is not below these values of the first bundles. */
static size_t find_on_trail(const PlantedRow *planted, const Lift *row, const Value *v, int bundles)
{
    size_t low = 0;
    for (size_t high = planted->states; low < high;) {
        const size_t middle = (low + high) / 2;
        if (compare_trail(planted, row, middle, v, bundles) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* Whether some state on the trail has these values in its first bundles. */
int starts_trail(const PlantedRow *planted, const Lift *row, const Value *v, int bundles)
{
    const size_t n = find_on_trail(planted, row, v, bundles);
    return n < planted->states && !compare_trail(planted, row, n, v, bundles);
}

/* Whether some state on the trail has these values in bundles first..last - 1. */
int is_part_of_trail(const PlantedRow *planted, const Lift *row, const Value *v, int first, int last)
{
    for (size_t n = 0; n < planted->states; n++)
        if (!memcmp((const Value *)planted->trail + n * row->bundles + first, v + first, (last - first) * sizeof *v))
            return 1;
    return 0;
}

/* Whether each row of a node that rung r has found has a state on the trail. */
int has_trail(const Worker *w, int r, const Node *node)
{
    for (int k = 0; k < ROWS; k++) {
        const Lift *row = RUNG[r].lift[k];
        int found = 0;
        for (size_t n = 0; n < node->count[k] && !found; n++)
            found = starts_trail(&w->floor[r].planted->row[k], row, node->states[k] + n * row->bundles, row->bundles);
        if (!found)
            return 0;
    }
    return 1;
}

/* How many times to list a state that has passed every test. */
size_t times_on_trail(PlantedRow *planted, const Lift *row, const Value *state)
{
    const size_t first = find_on_trail(planted, row, state, row->bundles);
    size_t last = first;
    while (last < planted->states && !compare_trail(planted, row, last, state, row->bundles))
        last++;
    planted->was_listed |= last > first;
    return planted->trail_alone ? last - first : 1;
}
