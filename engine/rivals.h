/* ---- Rivals: of the lifts that a row's maps permute, only the greatest is kept ----
 *
 * A rival is an image that agrees with the lift so far. It waits for the bundle that decides its next comparison, so a
 * head is dropped as soon as some image is sure to be greater. */
#pragma once
#include "lifts.h"

/* Go on comparing a state with an image, as far as the first `known` bundles allow. Says whether the image is
 * greater (> 0) or less (< 0). */
INLINE int compare_state(const Value *v, const int16_t *images, Rival *rival, int bundles, int known)
{
    const int16_t *image = images + rival->map * bundles;
    for (int b = rival->agreed; b < known && abs(image[b]) <= known; rival->agreed = (int16_t)++b)
        if (value_at(v, image[b]) != v[b])
            return value_at(v, image[b]) - v[b];
    return 0;
}

/* Put a rival in the queue of the bundle that it waits for. Those that wait for the tail share one queue. */
INLINE int enqueue(Walk *walk, Rival rival)
{
    int b = rival.agreed, source = abs(walk->images[rival.map * walk->row->bundles + b]) - 1;
    b = source > b ? source : b;
    b = b < walk->split ? b : walk->split;
    walk->queue[b * walk->maps + walk->waiting[b]++] = rival;
    return b;
}

/* How many of the rivals that waited for the tail a whole state gets past, before one beats it. A join's
 * head has too few survivors to repay sorting out its threats, as a stream's does in threats.h. */
INLINE int rivals_passed(const Walk *walk, const Value *state)
{
    const int bundles = walk->row->bundles;
    int n = 0;
    for (; n < walk->waiting[walk->split]; n++) {
        Rival rival = walk->queue[walk->split * walk->maps + n];
        if (compare_state(state, walk->images, &rival, bundles, bundles) > 0)
            break;
    }
    return n;
}

INLINE void empty_queues(Walk *walk)
{
    walk->queue = room(walk->w, &walk->scratch->queue, (walk->split + 1) * walk->maps * sizeof(Rival));
    walk->went = room(walk->w, &walk->scratch->went, walk->split * walk->maps * sizeof(int16_t));
    memset(walk->waiting, 0, (walk->row->bundles + 1) * sizeof *walk->waiting);
}

INLINE void enqueue_all(Walk *walk)
{
    for (int g = 0; g < walk->maps; g++)
        enqueue(walk, (Rival){(int16_t)g, 0});
}

/* Bundle b has its value: go on with the rivals that waited for it, and say whether none has won. Where they went is
 * noted, so that `retreat` can take them out again. */
static inline int survives(Walk *walk, int b)
{
    const int bundles = walk->row->bundles, count = walk->waiting[b];
    int16_t *went = walk->went + b * walk->maps;
    int moved = 0, n = 0;
    for (; n < count; n++) {
        Rival rival = walk->queue[b * walk->maps + n];
        int order = compare_state(walk->v, walk->images, &rival, bundles, b + 1);
        if (order > 0)
            break;
        if (order == 0 && rival.agreed < bundles)
            went[moved++] = (int16_t)enqueue(walk, rival);
    }
    walk->moved[b] = moved;
    count_listing(walk, 16 * n);
    return n == count;
}

INLINE void retreat(Walk *walk, int b)
{
    while (walk->moved[b])
        walk->waiting[walk->went[b * walk->maps + --walk->moved[b]]]--;
}

/* Whether bundle b may take the value without a rival winning. */
static inline int may_take(Walk *walk, int b, int value)
{
    assign(walk, b, value, 1);
    const int alive = survives(walk, b);
    retreat(walk, b);
    assign(walk, b, -value, -1);
    return alive;
}
