/* ---- Keyed stream: supports first, and then signs, one key at a time ----
 *
 * A support says where a compression to l/2 is not 0, or where a sequence is imaginary. It decides one bit of the PAF
 * at each lag, its key, and also the norm. So the supports are listed by key, and each key gets a stream of its own,
 * whose table is small. Decimations permute the keys, and one key of each orbit is enough. */
#include "../gf2/linear.h"
#include "../gf2/quadratic.h"
#include "signings.h"

enum { UNKNOWN = 0, FIRST = 1, LATER = 2 };

/* A support is an Item. Its key is the norm and the key that row 0 has when it is matched. Its tie-break has the
 * support in the low bits, and above them a hash that keeps together the supports whose signs are laid out alike. */
typedef struct {
    Signings signings; /* first, so that a Walk leads here */
    Buffer items[2], spare, tops;
    size_t count[2], maps; /* `tops` has a column for each of so many maps */
    Range group[2];        /* the supports with the key that is being matched */
    uint8_t place_of_key[1 << KEY_BITS];
    Quadratic form;
    Scan of_keys, of_misses;
} Keyed;

static const uint64_t SUPPORT_MASK = ((uint64_t)1 << SUPPORT_BITS) - 1;

static uint16_t total_key(const Walk *walk, int k)
{
    return (uint16_t)(RUNG[0].key_table->total ^ MISSED_BY(walk->w, 0, row[k].key));
}

/* Whether no symmetry turns row 0's key into an earlier one. A swap that keeps the key must not lower row 0's norm,
 * which exceeds the other's by `excess`. The stream is told of the symmetries that keep both. */
static int comes_first(Stream *s, uint16_t key, int excess)
{
    const Node *root = s->walk.w->floor[0].node;
    memset(s->decimates, 0, sizeof s->decimates);
    s->may_swap = 0;
    for (const Symmetry *g = root->symmetry; g < root->symmetry + root->symmetries; g++) {
        const unsigned own = g->exchange ? key ^ total_key(&s->walk, 0) : key;
        unsigned image = 0;
        for (int n = 0; n < RUNG[0].key_table->bits; n++)
            image |= (own >> RUNG[0].key_table->source[g->decimation][n] & 1) << n;
        if (comes_before(image, key) || (image == key && g->exchange && excess > 0))
            return 0;
        s->decimates[g->decimation] |= image == key && !g->exchange;
        s->may_swap |= image == key && g->exchange && !excess;
    }
    return 1;
}

/* The lift with this support in which the first bundle of each flip is positive. */
static void spell_flips(const Lift *row, uint64_t support, Value *v)
{
    for (const Flip *flip = row->flips->flip; flip < row->flips->flip + row->flips->count; flip++, support /= 2) {
        v[flip->first] = (Value)(row->bundle[flip->first].size == 2 ? 2 * (support & 1) : 1);
        if (flip->second >= 0)
            v[flip->second] = (Value)(1 - 2 * (int)(support & 1));
    }
}

INLINE int bit_of(Flip flip, int first, int second) { return flip.second < 0 ? first != 0 : first != second; }

static uint64_t support_of(const Walk *walk, const Value *v)
{
    uint64_t support = 0;
    for (int c = 0; c < walk->row->flips->bits; c++) {
        const Flip flip = walk->row->flips->flip[c];
        support |= (uint64_t)bit_of(flip, v[flip.first], flip.second < 0 ? 0 : v[flip.second]) << c;
    }
    return support;
}

/* Bit c of the support of a lift's image under one of the walk's maps. */
INLINE int bit_of_image(const Walk *walk, int g, const Value *v, int c)
{
    const int16_t *image = walk->images + g * walk->row->bundles;
    const Flip flip = walk->row->flips->flip[c];
    return bit_of(flip, value_at(v, image[flip.first]), flip.second < 0 ? 0 : value_at(v, image[flip.second]));
}

/* Whether that support is greater (> 0) than the lift's own, less (< 0), or the same. */
INLINE int compare_support(const Walk *walk, int g, const Value *v, uint64_t support)
{
    int order = 0;
    for (int c = walk->row->flips->bits; c-- && !order;)
        order = bit_of_image(walk, g, v, c) - (int)(support >> c & 1);
    return order;
}

INLINE int below_top(const Flips *flips) { return flips->bits > 16 ? flips->bits - 16 : 0; }

/* The top 16 bits of an image are an exclusive or, with one term for each 4 bits of the support. Tabulate the terms. */
static void tabulate_tops(Keyed *keyed, Walk *walk)
{
    const Flips *flips = walk->row->flips;
    const size_t maps = keyed->maps = (size_t)(walk->maps + 31) / 32 * 32, bytes = 4 * SUPPORT_BITS * maps * 2;
    uint16_t *top = memset(room(walk->w, &keyed->tops, bytes), 0, bytes);
    for (int term = 0; term < (flips->bits + 3) / 4 * 16; term++) {
        Value v[MAX_BUNDLES];
        spell_flips(walk->row, (uint64_t)(term % 16) << term / 16 * 4, v);
        for (int g = 0; g < walk->maps; g++) {
            top[term * maps + g] = term < 16 ? 0 : top[g]; /* the image of the empty support counts once */
            for (int c = below_top(flips); c < flips->bits; c++)
                top[term * maps + g] ^= (uint16_t)(bit_of_image(walk, g, v, c) << (c - below_top(flips)));
        }
    }
    count_work(walk->w, FIRST_SIDE, 300.0 * flips->bits * walk->maps);
}

/* Whether the top bits of some image show it to be greater. That leaves few supports that are not the greatest. */
INLINE int has_greater_top(const Keyed *keyed, const Flips *flips, uint64_t support)
{
    Wide greater = {0};
    for (size_t g = 0; g < keyed->maps; g += WIDE) {
        const uint16_t *terms = (const uint16_t *)keyed->tops.data + g;
        Wide top = {0};
        for (int bit = 0; bit < flips->bits; bit += 4)
            top ^= *(const Wide *)(terms + (4 * bit + (support >> bit & 15)) * keyed->maps);
        greater |= (Wide)(top > (uint16_t)(support >> below_top(flips)));
    }
    return words_below(~greater, 1) != 0;
}

/* List a support that could meet this key of row 0, unless the key or the support has an image that stands for it. */
static void add_keyed(Keyed *keyed, uint64_t support, uint16_t key)
{
    Stream *s = &keyed->signings.stream;
    Walk *walk = &s->walk;
    const int k = walk->k;
    if (keyed->place_of_key[key] == UNKNOWN)
        keyed->place_of_key[key] = comes_first(s, key, 0) ? FIRST : LATER;
    if (keyed->place_of_key[key] == LATER)
        return;
    count_listing(walk, 50);
    if (has_greater_top(keyed, walk->row->flips, support) ||
        !is_in(cut_of(walk->w, 0, k), scramble(scramble(support))) || next_number(walk, support) != support)
        return;
    Value v[MAX_BUNDLES];
    int16_t paf[MAX_LAGS];
    spell_flips(walk->row, support, v);
    uint64_t layout = 0;
    for (int c = 0; c < walk->row->flips->count; c++)
        layout += (uint64_t)llabs(coefficient_of_flip(walk, c, v));
    walk->row->autocorrelate(v, paf);
    const uint64_t norm = (uint16_t)(k ? walk->w->floor[0].total[0] - paf[0] : paf[0]);
    Item *item = room(walk->w, &keyed->items[k], ++keyed->count[k] * sizeof *item);
    item[keyed->count[k] - 1] = (Item){norm << KEY_BITS | key, layout << SUPPORT_BITS | support, 0};
    count_listing(walk, 700);
}

/* Start a scan of some bits of the key that row 0 has when a support of the walk's row is matched, less `less`. */
static void start_key_scan(Keyed *keyed, Scan *scan, uint16_t bits, uint16_t less)
{
    const Walk *walk = &keyed->signings.stream.walk;
    const Flips *flips = walk->row->flips;
    Quadratic *form = &keyed->form;
    form->variables = flips->bits;
    form->constant = (flips->constant ^ (walk->k ? total_key(walk, 1) : 0) ^ less) & bits;
    for (int i = 0; i < flips->bits; i++) {
        form->linear[i] = flips->linear[i] & bits;
        for (int j = 0; j < flips->bits; j++)
            form->polar[i][j] = flips->polar[i][j] & bits;
    }
    gf2_start_scan(scan, form, MOST_BLOCK_BITS);
}

/* Go through all the supports of the walk's row, and list those whose key is in the part. */
static void scan_supports(Keyed *keyed, Cut part)
{
    Walk *walk = &keyed->signings.stream.walk;
    Scan *keys = &keyed->of_keys, *misses = &keyed->of_misses;
    if (part.index >> KEY_BITS)
        return;
    start_key_scan(keyed, keys, UINT16_MAX, 0);
    start_key_scan(keyed, misses, (uint16_t)(part.count - 1), (uint16_t)part.index);
    number_trail(walk, support_of);
    for (uint64_t next = next_number(walk, 0); next >> keys->variables == 0;
         next = next_number(walk, keys->block + bit_at(keys->bits))) {
        uint32_t place[MOST_BLOCK];
        gf2_move_to(keys, next);
        gf2_move_to(misses, next);
        const size_t count = gf2_list_zeros(misses, gf2_all_runs(misses), place);
        count_work(walk->w, FIRST_SIDE, 100 + (1 << keys->bits) / 16);
        count_listing(walk, 15.0 * (double)count);
        for (size_t n = 0; n < count; n++)
            add_keyed(keyed, keys->block | place[n], gf2_value(keys, place[n]));
    }
}

/* Whether a map does nothing to the lifts with the support of v but negate some flips; and if so, which. */
static int only_negates(const Walk *walk, int g, const Value *v, uint64_t *negated)
{
    uint64_t flips = 0;
    for (int c = 0; c < walk->row->flips->count; c++) {
        const Flip flip = walk->row->flips->flip[c];
        const int source = walk->images[g * walk->row->bundles + flip.first];
        if (abs(source) - 1 != flip.first && abs(source) - 1 != flip.second)
            return 0;
        flips |= (uint64_t)(value_at(v, source) != v[flip.first]) << c;
    }
    *negated = flips;
    return 1;
}

/* Say whether the support of v is the greatest of its images, and see what the maps that fix it can save. One that only
 * negates some flips lets one of those be pinned to its sign. The others are rivals. */
static int is_greatest_support(Signings *signings, const Value *v, uint64_t support)
{
    Walk *walk = &signings->stream.walk;
    Linear negations;
    int count = 0;
    walk->split = 0;
    empty_queues(walk);
    count_listing(walk, 100 + 30 * walk->maps);
    for (int g = 0; g < walk->maps; g++) {
        const int order = compare_support(walk, g, v, support);
        if (order > 0)
            return 0;
        uint64_t negated = 0;
        if (order == 0 && !only_negates(walk, g, v, &negated))
            enqueue(walk, (Rival){(int16_t)g, 0});
        if (negated && count < MAX_UNKNOWNS)
            negations.column[count++] = negated;
    }
    gf2_eliminate(&negations, count);
    signings->pinned = negations.solved;
    return 1;
}

/* List the lifts of the row's supports with the key at hand, up to the maps that fix that key. */
void enumerate_keyed(Walk *walk, const Value *parent, size_t paths)
{
    Keyed *keyed = (Keyed *)walk;
    (void)paths;
    start_state(walk, parent);
    start_signings(&keyed->signings);
    for (size_t n = keyed->group[walk->k].first; n < keyed->group[walk->k].last; n++) {
        const uint64_t support = ((const Item *)keyed->items[walk->k].data)[n].tie_break & SUPPORT_MASK;
        Value v[MAX_BUNDLES];
        spell_flips(walk->row, support, v);
        if (is_greatest_support(&keyed->signings, v, support))
            list_signings(&keyed->signings, v);
    }
}

/* Take the supports of row k that have this norm and key, and count their lifts, equations aside. */
static double take_group(Keyed *keyed, int k, uint64_t key)
{
    const Item *item = keyed->items[k].data;
    const Lift *row = RUNG[0].lift[k];
    const size_t first = first_not_below(item, keyed->count[k], key);
    keyed->group[k] = (Range){first, first_not_below(item, keyed->count[k], key + 1)};
    double lifts = (double)(keyed->group[k].last - first);
    Value v[MAX_BUNDLES];
    spell_flips(row, lifts ? item[first].tie_break & SUPPORT_MASK : 0, v);
    for (int c = 0; c < row->flips->count; c++)
        lifts *= v[row->flips->flip[c].first] ? 2 : 1;
    return lifts;
}

/* Match all the keys in a part. If memory might not hold their supports, each half takes a scan of its own. */
static void match_keys(Keyed *keyed, Worker *w, Cut part)
{
    static const uint8_t no_decimation[MAX_LENGTH] = {1};
    Stream *s = &keyed->signings.stream;
    const double supports = ldexp(1, RUNG[0].lift[0]->flips->bits) + ldexp(1, RUNG[0].lift[1]->flips->bits);
    const double bytes = 2 * sizeof(Item) * supports / (double)part.count / (RUNG[0].lift[0]->maps + 1);
    if (4 * bytes > (double)w->memory && part.count >> RUNG[0].key_table->bits == 0 && !is_audit(w)) {
        match_keys(keyed, w, (Cut){part.index, 2 * part.count});
        match_keys(keyed, w, (Cut){part.index + part.count, 2 * part.count});
        return;
    }
    for (int k = 0; k < 2; k++) {
        keyed->count[k] = 0;
        start_row(s, w, 0, k, WHOLE);
        s->walk.decimates = no_decimation;
        start_state(&s->walk, w->floor[0].node->states[k]);
        tabulate_tops(keyed, &s->walk);
        scan_supports(keyed, part);
        sort_items(keyed->items[k].data, room(w, &keyed->spare, keyed->count[k] * sizeof(Item)), keyed->count[k]);
    }
    for (size_t n = 0; n < keyed->count[0]; n = keyed->group[0].last) {
        const uint64_t key = ((const Item *)keyed->items[0].data)[n].key;
        const double lifts[2] = {take_group(keyed, 0, key), take_group(keyed, 1, key)};
        const int stored = lifts[1] < lifts[0] && lifts[1], norm = (int)(key >> KEY_BITS);
        s->contents.is_whole = 0;
        /* An audit asks which images of row 0 are listed, whether or not they have partners. */
        if ((lifts[1] || is_audit(w)) && comes_first(s, (uint16_t)key, 2 * norm - w->floor[0].total[0]))
            match_rows(s, w, 0, stored, lifts[stored], WHOLE);
    }
}

/* This is always the first rung. Its cut of matches is by the low bits of row 0's key. */
void climb_keyed(Worker *w, int r)
{
    Keyed *keyed = lasting(w, &w->floor[r].own, sizeof *keyed);
    start_stream(w, r);
    match_keys(keyed, w, cut_of(w, r, MATCH_CUT));
}
