/* ---- Finding the equal hashes in two arrays of couples ---- */
#include "lists.h"

/* Drop most couples of one side that have no partner: those that miss a one-bit Bloom filter of the other side. */
static void sift(Worker *w, Meeting *m, int side, size_t *count, int skip)
{
    const Couple *own = m->side[side], *other = m->side[!side];
    const size_t owns = count[side], others = count[!side];
    int bits = 64 - __builtin_clzll((12 * others + owns / 4) | 511);
    const int shift = 64 - bits - skip;
    const uint64_t mask = ((uint64_t)1 << bits) - 1;
    uint64_t *restrict filter = memset(room(w, &m->bits, mask / 8 + 1), 0, mask / 8 + 1);
    Couple *restrict kept = room(w, &m->kept[side], owns * sizeof *kept);
    for (size_t k = 0; k < others; k++) {
        uint64_t bit = other[k].hash >> shift;
        filter[(bit & mask) / 64] |= (uint64_t)1 << bit % 64;
    }
    size_t n = 0;
    for (size_t k = 0; k < owns; k++) {
        uint64_t bit = own[k].hash >> shift;
        kept[n] = own[k];
        n += filter[(bit & mask) / 64] >> bit % 64 & 1;
    }
    m->side[side] = kept;
    count[side] = n;
}

/* Chain together the couples of each hash that both sides have, and return how many such hashes there are. */
size_t meet(Worker *w, Meeting *m)
{
    size_t count[2] = {m->count[0], m->count[1]}, matches = 0;
    for (int side = 0; side < 2; side++) {
        m->side[side] = m->couples[side].data;
        count_work(w, FIRST_SIDE + side, 100 + 5.0 * count[side]);
    }
    int larger = count[1] > count[0];
    sift(w, m, larger, count, 0);
    if (!count[larger])
        return 0;
    sift(w, m, !larger, count, 24);
    if (!count[!larger])
        return 0;
    int few = count[1] < count[0], bits = 64 - __builtin_clzll(3 * count[few]);
    const size_t mask = ((size_t)1 << bits) - 1;
    Match *table = memset(room(w, &m->table, (mask + 1) * sizeof *table), 0xff, (mask + 1) * sizeof *table);
    Match *match = room(w, &m->matches, count[few] * sizeof *match);
    for (int pass = 0, side = few; pass < 2; pass++, side = !side) {
        uint32_t *next = room(w, &m->next[side], count[side] * sizeof *next);
        count_work(w, FIRST_SIDE + side, 20.0 * count[side]);
        for (size_t k = 0; k < count[side]; k++) {
            uint64_t hash = m->side[side][k].hash;
            size_t at = scramble(hash) >> (64 - bits);
            while (table[at].first[few] != NONE && m->side[few][table[at].first[few]].hash != hash)
                at = (at + 1) & mask;
            if (pass && table[at].first[few] == NONE)
                continue;
            if (pass && table[at].first[side] == NONE)
                match[matches++].first[0] = (uint32_t)at;
            next[k] = table[at].first[side];
            table[at].first[side] = (uint32_t)k;
        }
    }
    for (size_t k = 0; k < matches; k++)
        match[k] = table[match[k].first[0]];
    return matches;
}
