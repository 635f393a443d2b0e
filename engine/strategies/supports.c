/* ---- Supports: a first rung that chooses only where the zeros are ----
 *
 * At length l/2 a bundle is +-1, or 0 or +-2. A row's key does not depend on the signs, so this rung chooses only the
 * absolute values, and the next solves for the signs. Two halves that face a lone row are few enough to tabulate
 * together: that row is enumerated, and each of its keys is looked up. For four halves, see planes.c. */
#include "../gf2/quadratic.h"
#include "../rivals.h"
#include "../lifts.h"
#include "signs.h"

/* The bundles from `first` on, with a 2 wherever the next bit of the choice is set. Returns how many bits it used. */
static int spell_support(const Lift *row, int first, uint64_t choice, Value *v)
{
    int bits = 0;
    for (int b = first; b < row->bundles && b < MAX_BUNDLES; b++)
        v[b] = (Value)(row->bundle[b].size == 1 ? 1 : 2 * (choice >> bits++ & 1));
    return bits;
}

/* Whether some signs could satisfy the row's equations, as far as their sizes and powers of 2 show. */
static int may_have_signs(const Worker *w, int k, const Value *v)
{
    const Lift *row = RUNG[1].lift[k];
    for (int e = 0; e < row->equations - row->parents; e++) {
        int32_t reach = 0, bits = 0, total = w->floor[1].row_total[k][e];
        for (int m = 0; m < row->moves; m++) {
            const int32_t size = v[row->move[m].bundle[0]] ? abs(row->summand[e * row->moves + m]) : 0;
            reach += size;
            bits |= size;
        }
        if (abs(total) > reach || (reach - total) & (2 * (bits & -bits) - 1))
            return 0;
    }
    return 1;
}

enum { FILTER_BITS = 21, FILTER_WORDS = 1 << (KEY_LAGS - 6) };
_Static_assert((int)MOST_TAIL_BITS <= MOST_BLOCK_BITS, "the tails of the lone row are one block of a scan");

/* The supports of one component, with their keys; `items` orders them by the low plane. */
typedef struct {
    Buffer states, keys, items;
    size_t count;
} SupportList;

typedef struct {
    uint32_t of[2];
} SupportCouple;

typedef struct {
    SupportList component[2];
    Buffer couples, items, spare, filters; /* the couples, in order of the key that they leave */
    size_t count;
    int is_ready;
    uint8_t lag[MAX_LENGTH][KEY_LAGS];
    Buffer norms; /* for each tail of the lone row */
    int has_curve;
    Quadratic form;
    Scan scan[2]; /* of the high plane, over the tails: its low 16 bits, and the rest */
} Facing;

static Facing *facing_of(Worker *w) { return lasting(w, &w->floor[0].own, sizeof(Facing)); }

static uint64_t key_of_support(int k, const Value *v)
{
    int16_t paf[MAX_LAGS];
    RUNG[0].lift[k]->autocorrelate(v, paf);
    return RUNG[0].key(paf);
}

/* Whether no decimation turns the planes of this key into smaller ones. */
static int planes_come_first(const Facing *facing, uint64_t key)
{
    const int lags = RUNG[0].key_lags;
    for (int d = 1; d < NODE_DECIMATIONS && RUNG[0].decimates_keys; d++) {
        const uint64_t low = decimated_plane(low_plane(key), facing->lag[d], lags);
        if (low < low_plane(key) ||
            (low == low_plane(key) && decimated_plane(key & PLANE_BITS, facing->lag[d], lags) < (key & PLANE_BITS)))
            return 0;
    }
    return 1;
}

/* Two filters stand before the table: one of the high plane, and a Bloom filter of whole keys. */
INLINE uint64_t has_bit(const uint64_t *filter, uint64_t bit) { return filter[bit / 64] >> bit % 64 & 1; }
INLINE void set_bit(uint64_t *filter, uint64_t bit) { filter[bit / 64] |= (uint64_t)1 << bit % 64; }
INLINE uint64_t filter_bit(uint64_t key) { return (key ^ key >> 29) * SCATTER >> (64 - FILTER_BITS); }

/* List the supports of row k that could have signs. */
static void list_supports(Worker *w, int k, SupportList *own)
{
    Value v[MAX_BUNDLES];
    const int bits = spell_support(RUNG[0].lift[k], 0, 0, v);
    own->count = 0;
    for (uint64_t choice = 0; choice >> bits == 0; choice++) {
        spell_support(RUNG[0].lift[k], 0, choice, v);
        count_work(w, LISTING + k, 150);
        if (!may_have_signs(w, k, v))
            continue;
        const size_t n = own->count++, bytes = RUNG[0].lift[k]->bundles * sizeof *v;
        const uint64_t key = key_of_support(k, v);
        memcpy((char *)room(w, &own->states, own->count * bytes) + n * bytes, v, bytes);
        ((uint64_t *)room(w, &own->keys, own->count * sizeof key))[n] = key;
        ((Item *)room(w, &own->items, own->count * sizeof(Item)))[n] = (Item){low_plane(key), 0, (uint32_t)n};
    }
}

/* Tabulate the keys that couples of components leave for the lone row, all of whose keys have the same low plane. Of
 * the keys that decimation permutes, one is enough. */
static void tabulate_couples(Worker *w, Facing *facing)
{
    const uint64_t total = w->floor[0].key;
    SupportList *first = &facing->component[0], *second = &facing->component[1];
    list_supports(w, SLOT[2], first);
    list_supports(w, SLOT[3], second);
    for (int d = 0; d < NODE_DECIMATIONS; d++)
        decimated_lags(&RUNG[0], DECIMATION[d], facing->lag[d]);
    const Item *sorted = second->items.data;
    sort_items(second->items.data, room(w, &facing->spare, second->count * sizeof(Item)), second->count);
    const size_t bytes = 8 * FILTER_WORDS + (1 << FILTER_BITS) / 8;
    uint64_t *filter = memset(room(w, &facing->filters, bytes), 0, bytes);
    Value v[MAX_BUNDLES];
    spell_support(RUNG[0].lift[LONE], 0, 0, v);
    const uint64_t plane = low_plane(total ^ key_of_support(LONE, v));
    facing->count = 0;
    for (uint32_t i = 0; i < first->count; i++) {
        const uint64_t own = ((const uint64_t *)first->keys.data)[i], wanted = plane ^ low_plane(own);
        for (size_t j = first_not_below(sorted, second->count, wanted); j < second->count && sorted[j].key == wanted;
             j++) {
            const uint64_t other = ((const uint64_t *)second->keys.data)[sorted[j].index];
            const uint64_t key = key_sum(total, key_negative(key_sum(own, other)));
            count_work(w, SECOND_SIDE, 400);
            if (!planes_come_first(facing, key))
                continue;
            const size_t n = facing->count++;
            SupportCouple *couple = room(w, &facing->couples, facing->count * sizeof *couple);
            Item *item = room(w, &facing->items, facing->count * sizeof *item);
            couple[n] = (SupportCouple){{i, sorted[j].index}};
            item[n] = (Item){key, 0, (uint32_t)n};
            set_bit(filter, (key & PLANE_BITS) >> (KEY_LAGS - RUNG[0].key_lags));
            set_bit(filter + FILTER_WORDS, filter_bit(key));
        }
    }
    sort_items(facing->items.data, room(w, &facing->spare, facing->count * sizeof(Item)), facing->count);
    facing->is_ready = 1;
}

/* The lone row has a key that may be in the table. Go on with each couple that leaves that key. */
static void match_support(Walk *walk, const Facing *facing, const Value *state, uint64_t key)
{
    Worker *w = walk->w;
    const Item *item = facing->items.data;
    size_t n = first_not_below(item, facing->count, key);
    count_listing(walk, 300);
    if (n == facing->count || item[n].key != key || !is_in(cut_of(w, 0, NODE_CUT), scramble(key)) ||
        rivals_passed(walk, state) < walk->waiting[walk->split] || !may_have_signs(w, LONE, state))
        return;
    for (; n < facing->count && item[n].key == key; n++) {
        const SupportCouple couple = ((const SupportCouple *)facing->couples.data)[item[n].index];
        Node node = *w->floor[0].node; /* one state for each row, and the identity as its first symmetry */
        node.symmetries = 1;
        node.states[LONE] = state;
        for (int c = 0; c < 2; c++) {
            const size_t at = (size_t)couple.of[c] * RUNG[0].lift[SLOT[2 + c]]->bundles;
            node.states[SLOT[2 + c]] = (const Value *)facing->component[c].states.data + at;
        }
        descend(w, 0, &node);
    }
}

/* The key of the lone row's support with this head and this choice of the tail. */
static uint64_t key_with_tail(const Walk *walk, uint64_t tail)
{
    Value state[MAX_BUNDLES];
    memcpy(state, walk->v, sizeof state);
    spell_support(walk->row, walk->split, tail, state);
    return key_of_support(LONE, state);
}

/* The high plane of the lone row's key is a quadratic function over GF(2) of the choice of the tail. What the bits add
 * to it in twos ignores the head, and so does what they add to the norm. */
static void find_curves(Walk *walk, Facing *facing, int bits)
{
    const uint64_t start = key_with_tail(walk, 0);
    uint64_t *norm = room(walk->w, &facing->norms, sizeof *norm << bits);
    for (uint64_t x = 0; x >> bits == 0; x++)
        norm[x] = key_sum(key_with_tail(walk, x), key_negative(start)) >> NORM_AT << NORM_AT;
    facing->form.variables = bits;
    for (int half = 0; half < 2; half++) {
        for (int i = 0; i < bits; i++)
            for (int j = 0; j < bits; j++) {
                const uint64_t alone = key_with_tail(walk, bit_at(i)) ^ key_with_tail(walk, bit_at(j));
                const uint64_t added = key_with_tail(walk, bit_at(i) ^ bit_at(j)) ^ alone ^ start;
                facing->form.polar[i][j] = (uint16_t)((added & PLANE_BITS) >> 16 * half);
            }
        gf2_start_scan(&facing->scan[half], &facing->form, MOST_BLOCK_BITS);
    }
    facing->has_curve = 1;
}

INLINE uint32_t high_plane_at(const Facing *facing, size_t x)
{
    return gf2_value(&facing->scan[0], x) | (uint32_t)gf2_value(&facing->scan[1], x) << 16;
}

/* Look up the keys of all the supports with this head. */
static void complete_support(Walk *walk, uint64_t sum)
{
    Facing *facing = facing_of(walk->w);
    Value state[MAX_BUNDLES];
    (void)sum; /* supports have no equations */
    memcpy(state, walk->v, sizeof state);
    const int bits = spell_support(walk->row, walk->split, 0, state);
    const size_t tails = (size_t)1 << bits;
    count_listing(walk, 300 * (bits + 1) + 6.0 * tails);
    if (is_estimating(walk)) {
        walk->work += walk->paths * 4.0 * tails; /* about what the lookups cost */
        return;
    }
    if (!facing->has_curve)
        find_curves(walk, facing, bits);
    const uint64_t start = key_with_tail(walk, 0);
    uint16_t linear[2][MAX_VARIABLES] = {{0}};
    for (int bit = 0; bit < bits; bit++) {
        const uint64_t step = (key_with_tail(walk, bit_at(bit)) ^ start) & PLANE_BITS;
        linear[0][bit] = (uint16_t)step;
        linear[1][bit] = (uint16_t)(step >> 16);
    }
    for (int half = 0; half < 2; half++)
        gf2_set_linear(&facing->scan[half], (uint16_t)((start & PLANE_BITS) >> 16 * half), linear[half]);

    const uint64_t *planes = facing->filters.data, *keys = planes + FILTER_WORDS, *norm = facing->norms.data;
    const int unused = KEY_LAGS - RUNG[0].key_lags;
    uint32_t plane[MOST_BLOCK], passed[MOST_BLOCK];
    size_t count = 0;
    for (size_t run = 0; run < tails; run += RUN)
        for (size_t x = 0; x < RUN; x++)
            plane[run + x] = high_plane_at(facing, run + x);
    for (size_t x = 0; x < tails; x++) {
        passed[count] = (uint32_t)x;
        count += has_bit(planes, plane[x] >> unused);
    }
    for (const uint32_t *x = passed; x < passed + count; x++) {
        const uint64_t key = key_sum(start & ~PLANE_BITS, norm[*x]) | plane[*x];
        if (has_bit(keys, filter_bit(key))) {
            spell_support(walk->row, walk->split, *x, state);
            match_support(walk, facing, state, key);
        }
    }
}

void climb_supports(Worker *w, int r)
{
    Walk walk;
    if (!facing_of(w)->is_ready)
        tabulate_couples(w, facing_of(w));
    start_walk(&walk, w, r, LONE, cut_of(w, r, LONE));
    walk.complete = complete_support;
    walk_row(&walk);
}

void measure_supports(Worker *w, int r, double *items, double *work)
{
    Walk walk;
    start_walk(&walk, w, r, LONE, WHOLE);
    walk.complete = complete_support;
    measure_row(&walk, items + LONE, work + LONE);
}
