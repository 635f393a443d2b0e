/* ---- Supports: a first rung that chooses only where the zeros are ----
 *
 * At length l/2 a bundle is +-1, or 0 or +-2. A row's key does not depend on the signs, so this rung chooses only the
 * absolute values, and the next solves for the signs. Four components are listed and joined by key alone. Two that
 * face a lone row are few enough to tabulate together: that row is enumerated, and each of its keys is looked up. */
#include "../rivals.h"
#include "../trail.h"

/* The bundles from `first` on, with a 2 wherever the next bit of the choice is set. Returns how many bits it used. */
static int spell_support(const Lift *row, int first, uint64_t choice, Value *v)
{
    int bits = 0;
    for (int b = first; b < row->bundles && b < MAX_BUNDLES; b++)
        v[b] = (Value)(row->bundle[b].size == 1 ? 1 : 2 * (choice >> bits++ & 1));
    return bits;
}

static uint64_t number_of_support(const Walk *walk, const Value *v)
{
    uint64_t choice = 0, bit = 1;
    for (int b = 0; b < walk->row->bundles; b++)
        if (walk->row->bundle[b].size == 2) {
            choice |= v[b] ? bit : 0;
            bit *= 2;
        }
    return choice * GATHER & (bit - 1);
}

/* Whether some signs could satisfy the row's equations, as far as their sizes and powers of 2 show. */
static int may_have_signs(const Worker *w, int k, const Value *v)
{
    const Lift *row = RUNG[1].lift[k];
    for (int e = row->parents; e < row->equations; e++) {
        int32_t reach = 0, bits = 0, total = w->floor[1].row_total[k][e - row->parents];
        for (int b = 0; b < row->bundles; b++)
            for (int n = row->bundle[b].first_term; n < row->bundle[b + 1].first_term; n++)
                if (row->term[n].equation == e) {
                    reach += abs(row->term[n].factor) * v[b];
                    bits |= abs(row->term[n].factor) * v[b];
                }
        if (abs(total) > reach || (reach - total) & (2 * (bits & -bits) - 1))
            return 0;
    }
    return 1;
}

/* Keep each support of a component that could have signs. They are numbered in a scattered order. */
void enumerate_supports(Walk *walk, const Value *parent, size_t paths)
{
    Value v[MAX_BUNDLES];
    const uint64_t supports = (uint64_t)1 << spell_support(walk->row, 0, 0, v);
    (void)parent;
    number_trail(walk, number_of_support);
    const int at_random = is_estimating(walk);
    walk->paths = at_random ? (double)supports / (double)paths : 1;
    for (uint64_t n = next_number(walk, 0); n < (at_random ? paths : supports); n = next_number(walk, n + 1)) {
        spell_support(walk->row, 0, at_random ? next_random(walk) : n * SCATTER, v);
        count_listing(walk, 150);
        if (may_have_signs(walk->w, walk->k, v))
            keep_state(walk, v, NO_PSD);
    }
}

enum { FILTER_BITS = 21, FILTER_WORDS = 1 << (KEY_LAGS - 6) };

/* The supports of one component, with their keys; `items` orders them by the low plane. */
typedef struct {
    Buffer states, keys, items;
    size_t count;
} Supports;

typedef struct {
    uint32_t of[2];
} SupportCouple;

typedef struct {
    Supports component[2];
    Buffer couples, items, spare, filters; /* the couples, in order of the key that they leave */
    size_t count;
    int is_ready;
    uint8_t lag[MAX_LENGTH][KEY_LAGS];
    Buffer planes, curve, norms, passed; /* for each tail of the lone row */
    int has_curve;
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

static void add_support(Walk *walk, const Value *v, const uint8_t *psd)
{
    Worker *w = walk->w;
    Supports *own = &facing_of(w)->component[walk->k == SLOT[3]];
    const size_t n = own->count++, bytes = walk->row->bundles * sizeof *v;
    const uint64_t key = key_of_support(walk->k, v);
    (void)psd;
    memcpy((char *)room(w, &own->states, own->count * bytes) + n * bytes, v, bytes);
    ((uint64_t *)room(w, &own->keys, own->count * sizeof key))[n] = key;
    ((Item *)room(w, &own->items, own->count * sizeof(Item)))[n] = (Item){low_plane(key), 0, (uint32_t)n};
}

/* Tabulate the keys that couples of components leave for the lone row, all of whose keys have the same low plane. Of
 * the keys that decimation permutes, one is enough. */
static void tabulate_couples(Worker *w, Facing *facing)
{
    const uint64_t total = w->floor[0].key;
    Supports *first = &facing->component[0], *second = &facing->component[1];
    for (int c = 0; c < 2; c++) {
        Walk walk;
        start_walk(&walk, w, 0, SLOT[2 + c], WHOLE);
        walk.keep = add_support;
        facing->component[c].count = 0;
        enumerate_supports(&walk, NULL, 0);
    }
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

/* The high plane of the lone row's key is a quadratic function over GF(2) of the choice of the tail. So it follows, for
 * all tails, from the tails with one bit and from what the bits add in twos, which like their norm ignores the head. */
static void complete_support(Walk *walk, uint64_t sum)
{
    const Lift *row = walk->row;
    Facing *facing = facing_of(walk->w);
    Value state[MAX_BUNDLES];
    (void)sum; /* supports have no equations */
    memcpy(state, walk->v, sizeof state);
    const int bits = spell_support(row, walk->split, 0, state);
    const size_t tails = (size_t)1 << bits;
    uint32_t *restrict plane = room(walk->w, &facing->planes, tails * sizeof *plane);
    uint32_t *restrict curve = room(walk->w, &facing->curve, tails * sizeof *curve);
    uint32_t *restrict passed = room(walk->w, &facing->passed, tails * sizeof *passed);
    uint64_t *restrict norm = room(walk->w, &facing->norms, tails * sizeof *norm);
    count_listing(walk, 300 * (bits + 1) + 6.0 * tails);
    if (is_estimating(walk)) {
        walk->work += walk->paths * 4.0 * tails; /* about what the lookups cost */
        return;
    }
    const uint64_t start = key_of_support(LONE, state);
    plane[0] = start & PLANE_BITS;
    for (int bit = 0; bit < bits; bit++) {
        spell_support(row, walk->split, 1 << bit, state);
        const uint32_t step = (key_of_support(LONE, state) ^ start) & PLANE_BITS;
        for (size_t x = 0, half = (size_t)1 << bit; x < half; x++)
            plane[half + x] = plane[x] ^ step;
    }
    for (size_t x = 0; x < tails && !facing->has_curve; x++) {
        spell_support(row, walk->split, x, state);
        const uint64_t key = key_of_support(LONE, state);
        curve[x] = (key & PLANE_BITS) ^ plane[x];
        norm[x] = key_sum(key, key_negative(start)) >> NORM_AT << NORM_AT;
    }
    facing->has_curve = 1;

    const uint64_t *planes = facing->filters.data, *keys = planes + FILTER_WORDS;
    const int unused = KEY_LAGS - RUNG[0].key_lags;
    size_t count = 0;
    for (size_t x = 0; x < tails; x++) {
        passed[count] = (uint32_t)x;
        count += has_bit(planes, (plane[x] ^ curve[x]) >> unused);
    }
    for (const uint32_t *x = passed; x < passed + count; x++) {
        const uint64_t key = key_sum(start & ~PLANE_BITS, norm[*x]) | (plane[*x] ^ curve[*x]);
        if (has_bit(keys, filter_bit(key))) {
            spell_support(row, walk->split, *x, state);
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
