/* ---- Threats: the rivals that may yet beat a lift of one head ----
 *
 * Where the head has its greatest value, an image can at best agree. So most rivals need some bundles after the head to
 * be at an end of their range, and one AND tells whether they are. A threat that is missed only lists a lift too many.
 */
#pragma once
#include "../rivals.h"

typedef struct {
    uint64_t needs;
    Rival rival;
} Threat;

/* The bit which says that value_at(state, n) is as great as can be. Only the first bundles after the head have bits. */
INLINE uint64_t extreme_bit(const Walk *walk, int n)
{
    const int place = 2 * (abs(n) - 1 - walk->split) + (n < 0);
    return place < 64 ? (uint64_t)1 << place : 0;
}

/* Those bits for bundles first..last - 1 of a state. */
INLINE uint64_t extremes_of(const Walk *walk, const Value *v, int first, int last)
{
    uint64_t extremes = 0;
    for (int b = first; b < last; b++)
        extremes |= abs(v[b]) == walk->row->bundle[b].size ? extreme_bit(walk, v[b] < 0 ? -b - 1 : b + 1) : 0;
    return extremes;
}

/* Whether the image is at least the head when each bundle that it takes from after the head is as great as can be. */
INLINE int may_yet_win(const Walk *walk, Threat *threat)
{
    const int16_t *image = walk->images + threat->rival.map * walk->row->bundles;
    for (int b = threat->rival.agreed; b < walk->split; b++) {
        const int is_known = abs(image[b]) <= walk->split;
        const int best = is_known ? value_at(walk->v, image[b]) : walk->row->bundle[b].size;
        if (best != walk->v[b])
            return best > walk->v[b];
        threat->needs |= is_known ? 0 : extreme_bit(walk, image[b]);
    }
    return 1;
}

/* List the threats among the rivals that wait for the tail, and count them. */
INLINE int find_threats(Walk *walk, Buffer *threats)
{
    const int waiting = walk->waiting[walk->split];
    Threat *threat = room(walk->w, threats, waiting * sizeof *threat);
    int count = 0;
    for (int n = 0; n < waiting; n++) {
        threat[count] = (Threat){0, walk->queue[walk->split * walk->maps + n]};
        count += may_yet_win(walk, &threat[count]);
    }
    count_listing(walk, 30 * waiting);
    return count;
}

/* Whether a threat beats the state. One that does moves halfway to the front, since it may well beat the next too. */
INLINE int is_beaten(Walk *walk, Threat *threat, int count, const Value *state, uint64_t extremes)
{
    const int bundles = walk->row->bundles;
    int compared = 0, n = 0;
    for (; n < count; n++) {
        if (threat[n].needs & ~extremes)
            continue;
        Rival rival = threat[n].rival;
        compared++;
        if (compare_state(state, walk->images, &rival, bundles, bundles) > 0)
            break;
    }
    count_listing(walk, 80 + 3 * n + 60 * compared);
    if (n == count)
        return 0;
    const Threat winner = threat[n];
    threat[n] = threat[n / 2];
    threat[n / 2] = winner;
    return 1;
}
