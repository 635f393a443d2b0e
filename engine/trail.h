/* ---- What an audit changes ----
 *
 * An audit plants a pair that misses the goal by known amounts, and gives its trail: the states of every image of each
 * row, on every rung. The search moves its goal by those amounts, and passes over what cannot lead to the trail. That
 * only takes work away: each rule still decides what becomes of the states on it. In a search, these calls do nothing.
 */
#pragma once
#include "lifts.h"
#pragma GCC visibility push(hidden)

int starts_trail(const PlantedRow *planted, const Lift *row, const Value *v, int bundles);
int is_part_of_trail(const PlantedRow *planted, const Lift *row, const Value *v, int first, int last);
int has_trail(const Worker *w, int r, const Node *node);
size_t times_on_trail(PlantedRow *planted, const Lift *row, const Value *state);

INLINE int is_audit(const Worker *w) { return w->floor[0].planted != NULL; }

/* Whether a node that rung r has found, or the first bundles of a walk, cannot lead to the planted pair. */
INLINE int is_off_trail(const Worker *w, int r, const Node *node) { return is_audit(w) && !has_trail(w, r, node); }
INLINE int head_is_off_trail(const Walk *walk, int bundles)
{
    return walk->planted && !starts_trail(walk->planted, walk->row, walk->v, bundles);
}

/* How many times to list a state that has passed every test. */
INLINE size_t times_to_list(const Walk *walk, const Value *state)
{
    return walk->planted ? times_on_trail(walk->planted, walk->row, state) : 1;
}

/* By how much the planted pair misses a part of the goal of rung r. The rest of the goal is moved in worker.c. */
#define MISSED_BY(w, r, part) (is_audit(w) ? (w)->floor[r].planted->part : 0)

/* For a step that goes through numbered choices: note the numbers that are on the trail. */
INLINE void number_trail(Walk *walk, uint64_t (*number_of)(const Walk *walk, const Value *state))
{
    if (!walk->planted)
        return;
    const size_t count = walk->planted->states;
    Item *item = room(walk->w, &walk->scratch->numbers, 2 * count * sizeof *item);
    for (size_t n = 0; n < count; n++)
        item[n] = (Item){.key = number_of(walk, (const Value *)walk->planted->trail + n * walk->row->bundles)};
    sort_items(item, item + count, count);
}

/* The first number from `least` on that is in the walk's cut, and in an audit on the trail; or UINT64_MAX. */
INLINE uint64_t next_number(const Walk *walk, uint64_t least)
{
    const Item *item = walk->scratch->numbers.data;
    for (;;) {
        least += (walk->cut.index - least) & (walk->cut.count - 1);
        if (!walk->planted)
            return least;
        const size_t n = first_not_below(item, walk->planted->states, least);
        if (n == walk->planted->states)
            return UINT64_MAX;
        if (item[n].key == least)
            return least;
        least = item[n].key;
    }
}
#pragma GCC visibility pop
