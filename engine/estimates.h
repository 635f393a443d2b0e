/* ---- Estimating a list, for the planner. No result rests on this ----
 *
 * A walk that estimates follows random paths to some heads, and completes those as a search would. What it counts on a
 * path stands for `paths` paths, and it lists nothing. Only lifts.c includes this file. */
#pragma once
#include "rivals.h"

/* Roughly in proportion to how many ways the other bundles have to meet the equations, if bundle b has this value. */
static double promise_of(const Walk *walk, int b, int value)
{
    const Bundle *bundle = &walk->row->bundle[b];
    double promise = 1;
    for (int n = bundle[0].first_term; n < bundle[1].first_term; n++) {
        const Term term = walk->row->term[n];
        const double need = walk->need[term.equation] - term.factor * value;
        const double reach = walk->reach[term.equation] - abs(term.factor) * bundle->size;
        const double x = reach ? 1.5 * need * need / (reach * abs(term.factor) * (bundle->size + 2)) : 0;
        promise /= 1 + x * (1 + x / 2 * (1 + x / 3)); /* a bell curve that is the same in every C library */
    }
    return promise;
}

/* Knuth's estimate: follow one random path, multiplied by the inverse of its chance. A head that beats many rivals is
 * likely to start with the greatest values. */
static void sample_bundle(Walk *walk, int b, uint64_t sum)
{
    count_listing(walk, 50);
    if (b == walk->split) {
        walk->complete(walk, sum);
        return;
    }
    int least, most, taken = 0;
    double all = 0, own = 0;
    range_of(walk, b, &least, &most);
    for (int value = least; value <= most; value += walk->step) {
        const int is_likely = value == most && b < 16 && walk->maps >> b > 2 && walk->waiting[b];
        const double promise = may_take(walk, b, value) ? promise_of(walk, b, value) * (is_likely ? 3 : 1) : 0;
        all += promise;
        if ((double)(next_random(walk) >> 11) * all < ldexp(promise, 53))
            taken = value, own = promise;
    }
    if (!own)
        return;
    assign(walk, b, taken, 1);
    survives(walk, b);
    walk->paths *= all / own;
    sample_bundle(walk, b + 1, sum + walk->coefficient[b] * (uint64_t)taken);
    retreat(walk, b);
    assign(walk, b, -taken, -1);
}

static void sample_paths(Walk *walk, double share, size_t paths)
{
    for (size_t n = 0; n < paths; n++) {
        walk->paths = share / (double)paths;
        sample_bundle(walk, 0, 0);
    }
}

/* Random paths seldom end in a lift that beats all its rivals. So the lifts are counted without rivals, and divided by
 * the order of the group. That is a floor under the work too, since a rival prunes only once it is decided. */
static void sample_heads(Walk *walk, size_t paths)
{
    const double share = walk->paths, items = walk->items, work = walk->work;
    int waiting[MAX_BUNDLES + 1], rivals = 0;
    for (int b = 0; b <= walk->split; b++)
        rivals += walk->waiting[b];
    sample_paths(walk, share, paths);
    if (!rivals)
        return;
    const double with_rivals = walk->work;
    walk->items = items;
    walk->work = work;
    memcpy(waiting, walk->waiting, sizeof waiting);
    memset(walk->waiting, 0, sizeof waiting);
    sample_paths(walk, share / (rivals + 1), paths);
    memcpy(walk->waiting, waiting, sizeof waiting);
    walk->work = fmax(walk->work, with_rivals);
}

/* Estimate the length and the cost of the row's list. A long one is sampled until some lifts have passed. */
void measure_row(Walk *walk, double *items, double *work)
{
    enum { MOST_STATES = 8, ENOUGH = 32, MOST_PATHS = 1 << 14 };
    const Node *node = walk->w->floor[walk->r].node;
    const size_t count = node->count[walk->k], states = count < MOST_STATES ? count : MOST_STATES;
    walk->random = 1;
    for (size_t paths = walk->r ? 64 : 1024;; paths *= 16) {
        walk->items = walk->work = 0;
        walk->kept = 0;
        for (size_t n = 0; n < states; n++)
            RUNG[walk->r].enumerate(walk, node->states[walk->k] + n * count / states * walk->row->parents,
                                    paths / states);
        if ((walk->kept >= ENOUGH && (paths >= 1024 || walk->work < 2e9)) || paths >= MOST_PATHS ||
            walk->work < 1e6 * (double)paths)
            break;
    }
    *items = walk->items * (double)count / (double)states;
    *work = walk->work * (double)count / (double)states;
}
