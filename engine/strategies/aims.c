/* ---- Aims: listing only those lifts of a lone row that the two components facing it could meet ---- */
#include "../gf2/linear.h"
#include "../lists.h"
#include "../rivals.h"
#include "../trail.h"
#include "aims.h"
#include "mates.h"

/* A group of the second component: its key negated, and where those with its low plane end. */
typedef struct {
    uint64_t negative_key;
    size_t end;
} Partner;

/* What the components leave for the lone row: a table of the `most` norm, or `count` keys. It is made `from` two lists
 * and a node's key, and `serves` the states with one low plane, or with one autocorrelation of their skeletons. */
typedef struct {
    Buffer most, sorted, partners, psd, keys, skeletons, sets;
    uint64_t from[3], serves;
    size_t count;
    int ready;
    int is_blind; /* when measuring: the components were too many to list */
} Aiming;

static Aiming *aiming_of(Worker *w, int r) { return lasting(w, &w->floor[r].own, sizeof(Aiming)); }

static int is_aimed(const Walk *walk)
{
    const Aim *aim = RUNG[walk->r].aim;
    return (aim->by_norms || aim->by_keys) && !(is_estimating(walk) && aiming_of(walk->w, walk->r)->is_blind);
}

/* -- Bounding the lone row's norm by the couples of components --
 *
 * Most lifts of a row have a norm near the most that the total allows, and few couples of components have so little. So
 * the components are listed first, and a table says how much norm those couples leave whose keys could meet a lift. */

INLINE size_t table_index(const Aim *aim, uint64_t key) { return (key & aim->second) >> (KEY_LAGS - TABLE_LAGS); }

/* For each value of the high plane, one more than the most norm that a couple leaves whose planes 0 add up to `plane`.
 */
static void tabulate_norms(Worker *w, int r, uint64_t plane)
{
    Floor *floor = &w->floor[r];
    Aiming *aiming = aiming_of(w, r);
    const Aim *aim = RUNG[r].aim;
    const List *first = lists_of(w, r)->list[0], *second = lists_of(w, r)->list[1];
    const Group *group = second->groups.data;
    const size_t count = second->group_count, bytes = (table_index(aim, aim->second) + 1) * sizeof(uint16_t);
    uint16_t *most = memset(room(w, &aiming->most, bytes), 0, bytes);
    Item *sorted = room(w, &aiming->sorted, 2 * count * sizeof *sorted);
    Partner *partner = room(w, &aiming->partners, count * sizeof *partner);
    uint8_t *psd = room(w, &aiming->psd, count * PSD_BYTES);
    for (size_t j = 0; j < count; j++)
        sorted[j] = (Item){low_plane(group[j].key) & aim->first, 0, (uint32_t)j};
    sort_items(sorted, sorted + count, count);
    for (size_t j = count; j--;) {
        const size_t end = j + 1 < count && sorted[j + 1].key == sorted[j].key ? partner[j + 1].end : j + 1;
        partner[j] = (Partner){key_negative(group[sorted[j].index].key), end};
        memcpy(psd + j * PSD_BYTES, (const uint8_t *)second->group_psd.data + (size_t)sorted[j].index * PSD_BYTES,
               PSD_BYTES);
    }
    count_work(w, LISTING + LONE, 200 + bytes / 16 + 50.0 * count);
    for (size_t i = 0; i < first->group_count; i++) {
        const uint64_t key = ((const Group *)first->groups.data)[i].key,
                       wanted = (plane ^ key >> KEY_LAGS) & aim->first;
        const uint64_t rest = key_sum(floor->key, key_negative(key));
        const size_t start = first_not_below(sorted, count, wanted);
        const size_t end = start < count && sorted[start].key == wanted ? partner[start].end : start;
        const uint8_t *own = (const uint8_t *)first->group_psd.data + i * PSD_BYTES;
        for (size_t j = start; j < end; j++)
            if (fit_together(own, psd + j * PSD_BYTES, PSD_BYTES)) {
                const uint64_t left = key_sum(rest, partner[j].negative_key);
                uint16_t *entry = &most[table_index(aim, left)];
                if (norm_in(left) <= norm_in(floor->key) && norm_in(left) >= *entry)
                    *entry = (uint16_t)(norm_in(left) + 1);
            }
        count_work(w, LISTING + LONE, 40 + 4.0 * (end - start));
    }
}

/* The most norm that a lift can have and meet a couple, or less than 0, given its pattern v. */
static int32_t norm_allowed(Worker *w, int r, const Value *v)
{
    const Rung *rung = &RUNG[r];
    const Lift *row = rung->lift[LONE];
    Floor *floor = &w->floor[r];
    Aiming *aiming = aiming_of(w, r);
    int16_t paf[MAX_LAGS];
    row->autocorrelate(v, paf);
    const uint64_t key = rung->key(paf), plane = (floor->key ^ key) >> KEY_LAGS & rung->aim->first;
    if (!aiming->ready || aiming->serves != plane) {
        aiming->ready = 0;
        tabulate_norms(w, r, plane);
        aiming->serves = plane;
        aiming->ready = 1;
    }
    const int above = ((const uint16_t *)aiming->most.data)[table_index(rung->aim, key)];
    if (!above)
        return -1;

    int32_t norm = ((above << rung->shift[0]) - 1 - paf[0]) / ROW[LONE].weight; /* lag 0 is the weighted norm */
    for (int b = 0; b < row->bundles; b++)
        norm += row->bundle[b].norm * v[b] * v[b];
    return norm < floor->norm[LONE] ? norm : floor->norm[LONE];
}

/* -- Listing the lone row: patterns first --
 *
 * A pattern gives every bundle its value modulo 4. Patterns are few enough to compare with all their images, so most
 * of the row's maps are used up before any lift is made. A pattern also fixes more of the key than a state does. */

static int pattern_bits(const Lift *row)
{
    int bits = 0;
    for (int b = 0; b < row->bundles; b++)
        bits += is_chosen(row, b);
    return bits;
}

/* Take the pattern with this number, in a scattered order. Says whether it can satisfy the equations. */
static int spell_pattern(Walk *walk, uint64_t number, int bits)
{
    const Lift *row = walk->row;
    int32_t rest[MAX_EQUATIONS], steps[MAX_EQUATIONS] = {0};
    memcpy(rest, walk->need, sizeof rest);
    number = number * SCATTER & (((uint64_t)1 << bits) - 1);
    number ^= number >> (bits / 2 + 1);
    for (int b = 0; b < row->bundles; b++) {
        const Bundle *bundle = &row->bundle[b];
        const int value =
            (is_chosen(row, b) ? bundle->size + 2 * (int)(number & 1) : bundle->sign * rest[bundle->parent]) & 3;
        number >>= is_chosen(row, b);
        walk->pattern[b] = (Value)value;
        if ((value - bundle->size) & 1)
            return 0;
        for (int n = bundle[0].first_term; n < bundle[1].first_term; n++) {
            rest[row->term[n].equation] -= row->term[n].factor * value;
            steps[row->term[n].equation] |= 4 * abs(row->term[n].factor);
        }
    }
    for (int e = 0; e < row->equations; e++)
        if (rest[e] & ((steps[e] & -steps[e]) - 1))
            return 0;
    return 1;
}

static uint64_t number_of_pattern(const Walk *walk, const Value *v)
{
    uint64_t number = 0;
    int bits = 0;
    for (int b = 0; b < walk->row->bundles; b++)
        if (is_chosen(walk->row, b))
            number |= (uint64_t)((v[b] - walk->row->bundle[b].size) >> 1 & 1) << bits++;
    return (number ^ number >> (bits / 2 + 1)) * GATHER & (((uint64_t)1 << bits) - 1);
}

/* Whether the pattern's image under a map is greater (> 0), less (< 0) or the same. */
INLINE int compare_pattern(const Walk *walk, int g)
{
    const int16_t *image = walk->images + g * walk->row->bundles;
    for (int b = 0; b < walk->row->bundles; b++)
        if ((value_at(walk->pattern, image[b]) & 3) != walk->pattern[b])
            return (value_at(walk->pattern, image[b]) & 3) - walk->pattern[b];
    return 0;
}

/* Prepare to list the lifts with the pattern, and say whether there may be any. Only the maps that fix it are left. */
static int start_pattern(Walk *walk)
{
    count_listing(walk, 300 + 8.0 * walk->maps);
    walk->allowed = walk->norm =
        is_aimed(walk) ? norm_allowed(walk->w, walk->r, walk->pattern) : walk->w->floor[walk->r].norm[LONE];
    if (walk->norm < 0 || !start_heads(walk, first_tail(walk)))
        return 0;
    for (int g = 0; g < walk->maps; g++)
        if (!compare_pattern(walk, g))
            enqueue(walk, (Rival){(int16_t)g, 0});
    return 1;
}

/* The cut deals out whole patterns: unlike heads, they do not depend on the bound on the norm. */
static void walk_patterns(Walk *walk)
{
    const int bits = pattern_bits(walk->row);
    number_trail(walk, number_of_pattern);
    for (uint64_t number = next_number(walk, 0); number >> bits == 0; number = next_number(walk, number + 1)) {
        int g = 0, kept = spell_pattern(walk, number, bits);
        while (kept && g < walk->maps)
            kept = compare_pattern(walk, g++) <= 0;
        count_listing(walk, 10 * walk->row->bundles + 10 * g);
        if (kept && start_pattern(walk))
            walk_heads(walk, WHOLE, 0);
    }
}

/* Follow random paths in random patterns. Each stands for its share of the greatest among its images. */
static void sample_patterns(Walk *walk, size_t paths)
{
    enum { PATTERNS = 32 };
    const double patterns = ldexp(1, pattern_bits(walk->row));
    walk->work += 15.0 * walk->row->bundles * patterns;
    for (int n = 0; n < PATTERNS; n++) {
        int fixing = 1;
        if (!spell_pattern(walk, next_random(walk), pattern_bits(walk->row)))
            continue;
        for (int g = 0; g < walk->maps; g++)
            fixing += !compare_pattern(walk, g);
        walk->paths = patterns * fixing / (walk->maps + 1) / PATTERNS;
        if (start_pattern(walk))
            walk_heads(walk, WHOLE, paths / 4);
    }
}

/* -- The keys that the components leave for the lone row at l/2 --
 *
 * A sequence's skeleton marks its imaginary entries. Over GF(2), the skeletons of a pair have autocorrelations that add
 * up to 0 at every lag but 0, and here the node decides the lone row's share. That allows the other sequence only a few
 * compressed skeletons. Such a skeleton is the exclusive or of the places where each component is 0, so few couples of
 * components have one. */

enum { MOST_SKELETONS = 64, MOST_KEYS = 1 << 16 };

/* The autocorrelation modulo 2, with lag t in bit t. */
static uint64_t skeleton_paf(Skeleton x)
{
    const int last = LENGTH / 2 - 1;
    Skeleton y = x;
    uint64_t paf = 0;
    for (int t = 0; t <= last; t++) {
        paf |= (uint64_t)__builtin_parityll((x.first & y.first) ^ (x.second & y.second)) << t;
        y = (Skeleton){y.first >> 1 | (y.second & 1) << last, y.second >> 1 | (y.first & 1) << last};
    }
    return paf;
}

/* The autocorrelation that a state of the lone row leaves for the other skeleton. */
static uint64_t skeleton_paf_left(int r, const Value *parent)
{
    const Lift *top = RUNG[RUNGS - 1].lift[LONE];
    Value half[MAX_BUNDLES], whole[MAX_BUNDLES];
    int16_t x[2 * MAX_LENGTH];
    Skeleton own = {0, 0};
    if (ROW[LONE].components == 1) /* its skeleton is empty, or full */
        return RUNG[r].aim->skeleton_total;
    some_lift(RUNG[r].lift[LONE], parent, half);
    some_lift(top, half, whole);
    top->compress(whole, x);
    for (int j = 0; j < LENGTH / 2; j++) {
        own.first |= (uint64_t)(x[j] != x[LENGTH + j]) << j;
        own.second |= (uint64_t)(x[LENGTH / 2 + j] != x[LENGTH + LENGTH / 2 + j]) << j;
    }
    return RUNG[r].aim->skeleton_total ^ skeleton_paf(own);
}

/* List the compressed skeletons with an autocorrelation, less the start, and return how many there are in all. */
static int allowed_skeletons(Worker *w, int r, uint64_t paf, uint64_t *allowed)
{
    const Aim *aim = RUNG[r].aim;
    Aiming *aiming = aiming_of(w, r);
    const int tabulated = aiming->skeletons.data != NULL;
    uint64_t *pafs = room(w, &aiming->skeletons, 2 * sizeof *pafs << aim->skeleton_bits),
             *sums = pafs + (1 << aim->skeleton_bits);
    Skeleton x = aim->skeleton[0];
    x.first ^= MISSED_BY(w, r, skeleton[0]);
    x.second ^= MISSED_BY(w, r, skeleton[1]);
    paf ^= MISSED_BY(w, r, skeleton_paf);
    for (int n = 0; n < 1 << aim->skeleton_bits && !tabulated; n++) {
        const Skeleton step = n ? aim->skeleton[1 + __builtin_ctz(n)] : (Skeleton){0, 0};
        x = (Skeleton){x.first ^ step.first, x.second ^ step.second};
        pafs[n] = skeleton_paf(x);
        sums[n] = x.first ^ x.second ^ aim->start;
    }
    int count = 0;
    for (int n = 0; n < 1 << aim->skeleton_bits; n++)
        if (pafs[n] == paf)
            allowed[count++ % MOST_SKELETONS] = sums[n];
    count_work(w, LISTING + LONE, 2 << aim->skeleton_bits);
    return count;
}

/* List what each state of component k adds to each start. A mate may yet be moved, so each of its images counts. */
static void list_skeletons(Worker *w, int r, int k, const uint64_t *start, int starts)
{
    const List *list = lists_of(w, r)->list[k];
    const Lift *row = RUNG[r].lift[k];
    const Item *item = list->items.data;
    const Mates *mates = RUNG[RUNGS - 1].mates;
    const int images = mates ? mates->maps[k] : 1;
    Meeting *m = &lists_of(w, r)->fine;
    Couple *out = room(w, &m->couples[k], (m->count[k] = list->count * images * starts) * sizeof *out);
    for (int g = 0; g < images; g++) {
        uint64_t step[MAX_BUNDLES] = {0}, lowest = 0; /* what each step up from the least values adds to the image */
        Value size[MAX_BUNDLES] = {0};
        for (int b = 0; b < row->bundles; b++) {
            const int source = mates ? image_of_bundle(row, &mates->map[k][g], b) : b + 1;
            step[abs(source) - 1] = RUNG[r].aim->step[k][b];
            size[b] = (Value)row->bundle[b].size;
            lowest ^= source > 0 && size[b] % 2 ? RUNG[r].aim->step[k][b] : 0;
        }
        for (size_t n = 0; n < list->count; n++) {
            const Value *v = (const Value *)list->states.data + (size_t)item[n].index * row->bundles;
            uint64_t skeleton = lowest;
            for (int b = 0; b < row->bundles; b++)
                skeleton ^= step[b] & -(uint64_t)((size[b] + v[b]) >> 1 & 1);
            for (int s = 0; s < starts; s++)
                *out++ = (Couple){(skeleton ^ start[s]) * SCATTER, (uint32_t)n, item[n].index};
        }
        count_work(w, LISTING + LONE, list->count * (row->bundles + 3.0 * starts));
    }
}

/* List the different keys that couples of components leave, unless they are too many to be of use. */
static void list_keys(Worker *w, int r, uint64_t paf)
{
    Floor *floor = &w->floor[r];
    Aiming *aiming = aiming_of(w, r);
    Lists *lists = lists_of(w, r);
    Meeting *m = &lists->fine;
    const uint64_t mask = (uint64_t)255 << NORM_AT | (uint64_t)RUNG[r].aim->first << KEY_LAGS | RUNG[r].aim->first;
    uint64_t allowed[MOST_SKELETONS];
    const int skeletons = allowed_skeletons(w, r, paf, allowed);
    aiming->count = SIZE_MAX;
    if (skeletons > MOST_SKELETONS)
        return;
    list_skeletons(w, r, 0, allowed, skeletons);
    list_skeletons(w, r, 1, &(uint64_t){0}, 1);
    const Item *first = lists->list[0]->items.data, *second = lists->list[1]->items.data;
    const uint8_t *first_psd = lists->list[0]->state_psd.data, *second_psd = lists->list[1]->state_psd.data;
    size_t matches = m->count[0] && m->count[1] ? meet(w, m) : 0, count = 0;
    Item *key = room(w, &aiming->keys, 2 * MOST_KEYS * sizeof *key);
    for (const Match *match = m->matches.data; matches--; match++)
        for (uint32_t x = match->first[0]; x != NONE; x = after(m, 0, x))
            for (uint32_t y = match->first[1]; y != NONE; y = after(m, 1, y)) {
                const Couple a = m->side[0][x], b = m->side[1][y];
                count_work(w, LISTING + LONE, 8);
                if (!fit_together(first_psd + (size_t)a.b * PSD_BYTES, second_psd + (size_t)b.b * PSD_BYTES, PSD_BYTES))
                    continue;
                if (count == MOST_KEYS)
                    return;
                const uint64_t left = key_sum(floor->key, key_negative(key_sum(first[a.a].key, second[b.a].key)));
                key[count++] = (Item){.key = left & mask};
            }
    sort_items(key, key + count, count);
    size_t different = 0;
    for (size_t n = 0; n < count; n++)
        if (!different || key[n].key != key[different - 1].key)
            key[different++] = key[n];
    aiming->count = different;
}

/* -- Solving for the lone row's lifts to l/2 from their keys --
 *
 * From one lift, a bundle can take at most one step up, and perhaps one down. The low plane is linear over GF(2) in the
 * set of bundles that step. The high plane is quadratic in that set, and linear in the directions. */

enum { MOST_STEPS = 32, MOST_FREE = 16 };

/* A step adds 2 to a bundle, and keeps its parent's value by adding `back` to its sibling. */
typedef struct {
    Value start[MAX_BUNDLES];
    int count, bundle[MOST_STEPS], back[MOST_STEPS];
    uint32_t two_way;   /* the steps that can also go down */
    int norm, each;     /* the norm in the key of the start, and what each two-way step adds to it */
    uint32_t low, high; /* the planes of the start */
    uint32_t to_low[MOST_STEPS], to_high[MOST_STEPS], turning[MOST_STEPS], crossing[MOST_STEPS][MOST_STEPS];
    uint32_t turns_for[KEY_LAGS]; /* the turns that make each bit of the high plane, */
    uint32_t loose;               /* and those that others can replace */
    Linear lows;                  /* of `to_low` */
} Steps;

static void take_steps(const Steps *s, uint32_t set, uint32_t down, Value *v)
{
    memcpy(v, s->start, sizeof s->start);
    EACH_BIT(u, set) {
        const int sign = down >> u & 1 ? -1 : 1, b = s->bundle[u];
        v[b] = (Value)(v[b] + 2 * sign);
        if (s->back[u])
            v[b + 1] = (Value)(v[b + 1] + s->back[u] * sign);
    }
}

/* The planes and the norm after some steps. */
static uint32_t high_after(const Walk *walk, const Steps *s, uint32_t set, uint32_t down, uint32_t *low, int *norm)
{
    const Rung *rung = &RUNG[walk->r];
    Value v[MAX_BUNDLES];
    int16_t paf[MAX_LAGS];
    take_steps(s, set, down, v);
    walk->row->autocorrelate(v, paf);
    const uint64_t key = rung->key(paf);
    *low = key >> KEY_LAGS & rung->aim->first;
    *norm = paf[0] >> rung->shift[0];
    return key & rung->aim->first;
}

/* Choose a start, in the middle of each range of three, and list the steps. Says whether they are few enough. */
static int find_steps(Walk *walk, const Value *parent, Steps *s)
{
    const Lift *row = walk->row;
    for (int b = 0; b < row->bundles; b++) {
        const Bundle *bundle = &row->bundle[b];
        const int paired = bundle->parent != NO_PARENT && is_chosen(row, b);
        int least, most;
        range_of(walk, b, &least, &most);
        s->start[b] = (Value)(most - least == 4 ? least + 2 : least);
        if (paired)
            s->start[b + 1] = (Value)(bundle[1].sign * (parent[bundle->parent] - bundle->sign * s->start[b]));
        if (least < most) {
            if (s->count == MOST_STEPS)
                return 0;
            s->two_way |= (uint32_t)(most - least == 4) << s->count;
            s->bundle[s->count] = b;
            s->back[s->count++] = paired ? -2 * bundle->sign * bundle[1].sign : 0;
        }
        b += paired;
    }
    return 1;
}

/* See what the steps do to the key, one and two at a time. Says whether the norm just counts the two-way steps. */
static int measure_steps(Walk *walk, Steps *s)
{
    uint32_t low;
    int norm, other;
    s->high = high_after(walk, s, 0, 0, &s->low, &s->norm);
    for (int u = 0; u < s->count; u++) {
        const uint32_t up = high_after(walk, s, 1u << u, 0, &low, &norm);
        s->to_low[u] = low ^ s->low;
        s->to_high[u] = up ^ s->high;
        s->turning[u] = up ^ high_after(walk, s, 1u << u, s->two_way, &low, &other);
        s->each = s->each ? s->each : norm - s->norm;
        if (norm != other || norm - s->norm != (s->two_way >> u & 1 ? s->each : 0) || (s->two_way >> u & 1 && !s->each))
            return 0;
        for (int v = 0; v < u; v++)
            s->crossing[u][v] = s->crossing[v][u] =
                high_after(walk, s, 1u << u | 1u << v, 0, &low, &other) ^ up ^ s->to_high[v];
    }
    count_listing(walk, 100.0 * s->count * (s->count + 4));
    return 1;
}

INLINE uint32_t turns_among(const uint32_t *turn_of, uint64_t unknowns)
{
    uint32_t turns = 0;
    EACH_BIT(u, unknowns)
        turns ^= turn_of[u];
    return turns;
}

/* Eliminate on the low plane, and write the high plane in terms of turns: changes of direction. What no turns can make
 * gets the numbers of steps that cannot turn, as far as there are any. Says whether few sets of steps leave the low
 * plane alone. */
static int eliminate(Steps *s)
{
    Linear turns;
    int step_of[MOST_STEPS + KEY_LAGS], count = 0;
    for (int u = 0; u < s->count; u++)
        s->lows.column[u] = s->to_low[u];
    gf2_eliminate(&s->lows, s->count);
    EACH_BIT(u, s->two_way) {
        step_of[count] = (int)u;
        turns.column[count++] = s->turning[u];
    }
    for (int n = 0; n < KEY_LAGS; n++)
        turns.column[count + n] = bit_at(KEY_LAGS - 1 - n);
    gf2_eliminate(&turns, count + KEY_LAGS);
    uint32_t spare = ~s->two_way, turn_of[MOST_STEPS + KEY_LAGS] = {0};
    for (int u = 0, a = 0; u < count + KEY_LAGS; u++) {
        const int is_free = a < turns.dimension && turns.free[a] == u;
        turn_of[u] = u < count ? 1u << step_of[u] : is_free ? 0 : (uint32_t)lowest_bit(spare);
        spare &= ~turn_of[u];
        if (is_free && u < count)
            s->loose |= turns_among(turn_of, gf2_kernel_vector(&turns, a));
        a += is_free;
    }
    for (int bit = 0; bit < KEY_LAGS; bit++)
        s->turns_for[bit] = turns_among(turn_of, gf2_unknowns(&turns, gf2_reduce(&turns, bit_at(bit))));
    return s->lows.dimension <= MOST_FREE;
}

INLINE uint32_t turns_for(const Steps *s, uint32_t high) { return turns_among(s->turns_for, high) & ~s->loose; }

static uint32_t crossing_between(const Steps *s, uint32_t first, uint32_t second)
{
    uint32_t sum = 0;
    EACH_BIT(u, first)
        EACH_BIT(v, second)
            sum ^= s->crossing[u][v];
    return sum;
}

/* What a set of steps up does to the high plane. */
static uint32_t high_of(const Steps *s, uint32_t set)
{
    uint32_t sum = 0;
    EACH_BIT(u, set)
        sum ^= s->to_high[u] ^ crossing_between(s, 1u << u, set & ((1u << u) - 1));
    return sum;
}

/* List each lift with this set of steps whose directions make up what the high plane still misses. */
static void turn_steps(Walk *walk, const Steps *s, uint32_t set, uint32_t missing)
{
    uint32_t step[MOST_STEPS], down = 0;
    int count = 0;
    EACH_BIT(u, set & s->two_way)
        step[count++] = (uint32_t)u;
    count_listing(walk, 300 + (double)((uint64_t)3 << count));
    for (uint64_t n = 1;; n++) {
        if (__builtin_expect(!missing, 0)) {
            Value state[MAX_BUNDLES];
            take_steps(s, set, down, state);
            if (rivals_passed(walk, state) == walk->waiting[0])
                keep_state(walk, state, NO_PSD);
        }
        if (n >> count)
            return;
        missing ^= s->turning[step[__builtin_ctzll(n)]];
        down ^= 1u << step[__builtin_ctzll(n)];
    }
}

/* Solve for each key. The sets of steps with its the low plane are one such set, changed by any that leave the low
 * plane alone. Nearly all of those need a turn of some step that they lack, which is tested for a vector of them at a
 * time. */
static void solve_keys(Walk *walk, const Steps *s, const Item *key, size_t keys)
{
    const int dimension = s->lows.dimension;
    const size_t size = (size_t)1 << dimension, padded = size + FLOATS;
    uint32_t *idle = memset(room(walk->w, &aiming_of(walk->w, walk->r)->sets, 3 * padded * sizeof *idle), 0,
                            3 * padded * sizeof *idle);
    uint32_t *curve = idle + padded, *slope = curve + padded, polar[MOST_STEPS][MOST_FREE] = {{0}};
    for (int a = 0; a < dimension; a++) {
        const uint32_t set = (uint32_t)gf2_kernel_vector(&s->lows, a), turns = turns_for(s, high_of(s, set));
        for (int u = 0; u < s->count; u++)
            polar[u][a] = turns_for(s, crossing_between(s, 1u << u, set));
        for (size_t x = 0, half = (size_t)1 << a; x < half; x++) {
            idle[half + x] = idle[x] ^ set;
            curve[half + x] = curve[x] ^ turns;
            EACH_BIT(u, idle[x])
                curve[half + x] ^= polar[u][a];
        }
    }
    count_listing(walk, 30.0 * size + keys * (300 + size / 2.0));
    for (const Item *end = key + keys; key < end; key++) {
        const int more = norm_in(key->key) - s->norm, wanted = s->each ? more / s->each : 0;
        const uint32_t high = (key->key & PLANE_BITS) ^ s->high;
        const uint64_t side = gf2_reduce(&s->lows, low_plane(key->key) ^ s->low);
        if (wanted < 0 || wanted * s->each != more || side & ~s->lows.solved)
            continue;
        uint32_t origin = (uint32_t)gf2_unknowns(&s->lows, side), factor[MOST_FREE] = {0};
        EACH_BIT(u, origin)
            for (int a = 0; a < MOST_FREE; a++)
                factor[a] ^= polar[u][a];
        slope[0] = turns_for(s, high ^ high_of(s, origin));
        for (size_t a = 0, half = 1; half < size; a++, half *= 2)
            for (size_t x = 0; x < half; x += half < FLOATS ? 1 : FLOATS)
                if (half < FLOATS)
                    slope[half + x] = slope[x] ^ factor[a];
                else
                    *(Naturals *)(slope + half + x) = *(Naturals *)(slope + x) ^ factor[a];
        for (size_t first = 0; first < size; first += FLOATS) {
            const Naturals sets = *(Naturals *)(idle + first) ^ origin;
            const Naturals lacking =
                (*(Naturals *)(slope + first) ^ *(Naturals *)(curve + first)) & ~(sets & s->two_way);
            if (__builtin_expect(ANY(lacking == 0), 0))
                for (size_t x = 0; x < FLOATS && first + x < size; x++)
                    if (!lacking[x] & (__builtin_popcount(sets[x] & s->two_way) == wanted))
                        turn_steps(walk, s, sets[x], high ^ high_of(s, sets[x]));
        }
    }
}

/* List the lifts of a state that have one of the keys, or say that the state does not lend itself to that.
 *
 * The keys depend on how memory splits the components' lists, which the parts of a cut need not agree on. So they are
 * not dealt out: the first part takes them all. The others must still measure the steps, to learn whether it does. */
static int list_by_keys(Walk *walk, const Value *parent, size_t paths)
{
    Aiming *aiming = aiming_of(walk->w, walk->r);
    const uint64_t paf = skeleton_paf_left(walk->r, parent);
    if (!aiming->ready || aiming->serves != paf) {
        aiming->ready = 0;
        list_keys(walk->w, walk->r, paf);
        aiming->serves = paf;
        aiming->ready = 1;
    }
    if (aiming->count == 0)
        return 1;
    Steps s = {0};
    walk->norm = INT32_MAX; /* the ranges must be whole */
    const int found = find_steps(walk, parent, &s);
    walk->norm = walk->allowed;
    if (!found || !measure_steps(walk, &s) || !eliminate(&s))
        return 0;
    if (walk->cut.index)
        return 1;
    if (aiming->count == SIZE_MAX) {
        walk_lifts(walk, WHOLE, paths);
        return 1;
    }
    walk->split = 0;
    empty_queues(walk);
    enqueue_all(walk);
    solve_keys(walk, &s, aiming->keys.data, aiming->count);
    return 1;
}

/* -- The step -- */

/* What the components leave serves only as long as their lists stay the same. */
static void take_aim(Worker *w, int r)
{
    const Lists *lists = lists_of(w, r);
    const uint64_t from[3] = {lists->list[0]->edition, lists->list[1]->edition, w->floor[r].key};
    Aiming *aiming = aiming_of(w, r);
    aiming->ready &= !memcmp(aiming->from, from, sizeof from);
    memcpy(aiming->from, from, sizeof from);
}

void enumerate_aims(Walk *walk, const Value *parent, size_t paths)
{
    const int is_lone = walk->k == LONE, aimed = is_lone && is_aimed(walk);
    if (aimed)
        take_aim(walk->w, walk->r);
    start_state(walk, parent);
    if (is_lone && RUNG[walk->r].aim->by_patterns) {
        walk->step = 4;
        if (is_estimating(walk))
            sample_patterns(walk, paths);
        else
            walk_patterns(walk);
    } else if (!aimed || !list_by_keys(walk, parent, paths)) {
        walk_lifts(walk, walk->cut, paths);
    }
}

/* List the components, or a fair part of them, so that the lone row can be measured as it is aimed at them. Says
 * whether that could be afforded. */
static int list_to_measure(Worker *w, int r, const double *items, const double *work)
{
    const double longest = fmin(1 << 17, sqrt(ldexp(1e7, __builtin_popcount(RUNG[r].aim->first))));
    for (int k = 0; k < LONE; k++) {
        Cut cut = WHOLE;
        while (cut.count <= 32 && (double)cut.count < fmax(items[k] / longest, work[k] / 2e8))
            cut.count *= 2;
        if (cut.count > 32)
            return 0;
        list_row(w, r, k, cut);
    }
    return 1;
}

void measure_aims(Worker *w, int r, double *items, double *work)
{
    const Aim *aim = RUNG[r].aim;
    for (int k = 0; k < ROWS; k++) {
        Walk walk;
        if (k == LONE && (aim->by_norms || aim->by_keys))
            aiming_of(w, r)->is_blind = !list_to_measure(w, r, items, work);
        start_walk(&walk, w, r, k, WHOLE);
        measure_row(&walk, items + k, work + k);
    }
}
