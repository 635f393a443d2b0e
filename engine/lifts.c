/* ---- Enumerating the lifts of one state ----
 *
 * The bundles are split into a head and a tail. All choices of the tail are tabulated with their transforms, and
 * sorted by what they add to the equations, then to the norm. Each head then meets the tails that complete it. */
#include "estimates.h"
#include "rivals.h"
#include "trail.h"

/* Tabulate the maps that fix the parent, leaving out repeats. Of the lifts that they permute, only the greatest is
 * kept. */
static void find_maps(Walk *walk, const Value *parent)
{
    const Lift *row = walk->row, *below = walk->r ? RUNG[walk->r - 1].lift[walk->k] : NULL;
    int16_t *image = room(walk->w, &walk->scratch->images, (size_t)row->maps * row->bundles * sizeof *image);
    uint64_t *names = room(walk->w, &walk->scratch->names, (size_t)row->maps * sizeof *names);
    walk->images = image;
    walk->maps = 0;
    for (int g = 0; g < row->maps; g++) {
        uint64_t name = 0; /* a hash of what the map does; 0 if it does nothing */
        if (walk->decimates && !walk->decimates[row->map[g].decimation])
            continue;
        if (below && !is_fixed_by(below, &row->map[g], parent))
            continue;
        for (int b = 0; b < row->bundles; b++) {
            int source = image_of_bundle(row, &row->map[g], b);
            image[b] = (int16_t)(RUNG[walk->r].signless ? abs(source) : source);
            name = name * SCATTER + (uint64_t)(image[b] - (b + 1));
        }
        int repeats = !name;
        for (int earlier = 0; earlier < walk->maps; earlier++)
            repeats |= names[earlier] == name;
        if (!repeats) {
            names[walk->maps++] = name;
            image += row->bundles;
        }
    }
}

/* The transform of bundles first..last - 1, added to `start`. */
void transform(const Lift *row, const Value *v, int first, int last, const float *start, float *out)
{
    const int width = row->parts * row->span;
    for (int f = 0; f < width; f += FLOATS) {
        Floats sum = start ? *(const Floats *)(start + f) : (Floats){0};
        for (int b = first; b < last; b++)
            sum += (float)v[b] * *(const Floats *)(row->cosine + b * width + f);
        *(Floats *)(out + f) = sum;
    }
}

static void list_tails(Walk *walk, Tails *tails, int b, uint64_t sum)
{
    const int bundles = walk->row->bundles;
    if (b == tails->last) {
        size_t n = tails->count++;
        Value *states = room(walk->w, &walk->scratch->unsorted, tails->count * bundles * sizeof *states);
        Item *item = room(walk->w, &walk->scratch->items, tails->count * sizeof *item);
        memcpy(states + n * bundles, walk->v, bundles * sizeof *states);
        item[n] = (Item){sum, (uint64_t)(walk->allowed - walk->norm), (uint32_t)n};
        return;
    }
    int least, most;
    range_of(walk, b, &least, &most);
    for (int value = least; value <= most; value += walk->step) {
        assign(walk, b, value, 1);
        list_tails(walk, tails, b + 1, sum + walk->coefficient[b] * (uint64_t)value);
        assign(walk, b, -value, -1);
    }
}

/* The first of as many bundles before `last` as have at most so many choices. */
int first_tabulated(const Walk *walk, int last, double most_choices)
{
    const Lift *row = walk->row;
    int choices = 1, least, most, first = last;
    for (; first > 0; first--) {
        const int b = first - 1, parent = row->bundle[b].parent;
        range_of(walk, b, &least, &most);
        if (parent == NO_PARENT || (b && row->bundle[b - 1].parent == parent)) /* else its siblings decide it */
            choices *= most < least ? 1 : (most - least) / walk->step + 1;
        if (choices > most_choices)
            break;
    }
    return first;
}

void tabulate(Walk *walk, Tails *tails, int first, int last)
{
    const Lift *row = walk->row;
    const int width = row->parts * row->span;
    Worker *w = walk->w;
    tails->first = first;
    tails->last = last;
    tails->count = 0;
    list_tails(walk, tails, tails->first, 0);
    const size_t count = tails->count;
    Item *item = walk->scratch->items.data;
    sort_items(item, room(w, &walk->scratch->spare, count * sizeof *item), count);
    Value *states = room(w, &tails->states, (count * row->bundles + MAX_BUNDLES) * sizeof *states); /* read by vector */
    TailKey *key = room(w, &tails->keys, count * sizeof *key);
    float *transforms = tails->transforms = table_room(w, &tails->floats, count * width * sizeof *transforms);
    for (size_t n = count; n--;) {
        const Value *v = (const Value *)walk->scratch->unsorted.data + (size_t)item[n].index * row->bundles;
        const uint32_t run = n + 1 < count && item[n + 1].key == item[n].key ? key[n + 1].run + 1 : 1;
        key[n] = (TailKey){item[n].key, (int32_t)item[n].tie_break, run};
        memcpy(states + n * row->bundles, v, row->bundles * sizeof *v);
        transform(row, v, tails->first, last, NULL, transforms + n * width);
    }
    count_listing(walk, count * (120.0 + 2 * width));
}

/* The tails with this sum and at most this norm: the first, and in `last` the end. */
size_t find_tails(const Tails *tails, uint64_t sum, int32_t norm, size_t *last)
{
    const TailKey *key = tails->keys.data;
    size_t first = 0;
    for (size_t span = tails->count; span > 1; span -= span / 2)
        first += key[first + span / 2 - 1].sum < sum ? span / 2 : 0;
    if (key[first].sum != sum)
        return *last = first;
    *last = first + key[first].run;
    if (key[*last - 1].norm <= norm)
        return first;
    size_t end = first;
    for (size_t span = key[first].run; span > 1; span -= span / 2)
        end += key[end + span / 2].norm <= norm ? span / 2 : 0;
    *last = end + 1;
    return first;
}

/* Pass a lift on, or when estimating only count it. Every list asks the user's own test here. */
void keep_state(Walk *walk, const Value *state, const uint8_t *psd)
{
    const Rung *rung = &RUNG[walk->r];
    if (!rung->signless && !walk->row->keep(state))
        return;
    count_kept(walk, 1, 200 + rung->length * rung->lags * ROW[walk->k].components / 5);
    if (is_estimating(walk))
        return;
    for (size_t times = times_to_list(walk, state); times; times--)
        walk->keep(walk, state, psd);
}

/* The head is chosen: test the tails that complete it, and keep the survivors that are greatest among their images. */
static void complete_head(Walk *walk, uint64_t sum)
{
    const Lift *row = walk->row;
    const Tails *tails = &walk->scratch->tails;
    const int undecided = walk->waiting[walk->split], width = row->parts * row->span;
    size_t last;
    const size_t first = find_tails(tails, walk->total - sum, walk->norm, &last);
    if (first == last)
        return;

    float head[MAX_WIDTH];
    transform(row, walk->v, 0, walk->split, row->constant, head);
    size_t count = row->test_psd(&walk->sieve, head, first, last), compared = 0;
    Value state[MAX_BUNDLES];
    for (size_t n = 0; n < count; n++) {
        add_tail(row, walk->v, tails, walk->sieve.passed[n], state);
        const int g = rivals_passed(walk, state);
        compared += g;
        if (g == undecided)
            keep_state(walk, state, walk->sieve.psd + n * PSD_BYTES);
    }
    count_listing(walk,
                  80 + walk->split * width / 3.0 + (last - first) * row->parts / 2.0 + 50 * count + 10 * compared);
}

/* At a point of the walk, `dealt` parts of the cut have been told apart. `width` estimates how many such points one
 * part has, and `name` is a hash of the way to this one. */
typedef struct {
    uint64_t dealt, width, name;
} Share;

/* While there are enough points to halve evenly, deal them out by one more bit. Says whether this one is in the cut. */
INLINE int deal(Share *share, Cut cut, int at_end)
{
    for (; share->dealt < cut.count && (at_end || share->width >= 512); share->dealt *= 2, share->width /= 2)
        if ((share->name ^ cut.index) & share->dealt)
            return 0;
    return 1;
}

/* Give bundle b of the head each of its values. */
static void choose_bundle(Walk *walk, int b, uint64_t sum, const Cut *cut, const Share *from)
{
    Share share = *from;
    count_listing(walk, 50);
    if (!deal(&share, *cut, b == walk->split) || head_is_off_trail(walk, b))
        return;
    if (b == walk->split) {
        walk->complete(walk, sum);
        return;
    }
    int least, most;
    range_of(walk, b, &least, &most);
    uint64_t values = 0;
    for (int value = least; value <= most && share.dealt < cut->count; value += walk->step)
        values += may_take(walk, b, value);
    share.width *= values;
    for (int value = least; value <= most; value += walk->step) {
        assign(walk, b, value, 1);
        if (!walk->waiting[b] || survives(walk, b)) {
            share.name = scramble(scramble(from->name) + SCATTER + (uint64_t)value);
            choose_bundle(walk, b + 1, sum + walk->coefficient[b] * (uint64_t)value, cut, &share);
        }
        retreat(walk, b);
        assign(walk, b, -value, -1);
    }
}

/* Complete every head in the cut or, when estimating, so many random ones. */
void walk_heads(Walk *walk, Cut cut, size_t paths)
{
    if (is_estimating(walk))
        sample_heads(walk, paths);
    else
        choose_bundle(walk, 0, 0, &cut, &(Share){1, 1, 0});
}

void start_walk(Walk *walk, Worker *w, int r, int k, Cut cut)
{
    Floor *floor = &w->floor[r];
    *walk = (Walk){.w = w, .r = r, .k = k, .row = RUNG[r].lift[k], .scratch = &floor->scratch[k], .cut = cut};
    walk->planted = floor->planted ? &floor->planted->row[k] : NULL;
    walk->complete = complete_head;
    walk->paths = 1;
}

/* Set up the equations and the maps for the lifts of a state. */
void start_state(Walk *walk, const Value *parent)
{
    const Lift *row = walk->row;
    walk->total = 0;
    walk->step = 2;
    walk->allowed = walk->norm = walk->w->floor[walk->r].norm[walk->k];
    for (int e = 0; e < row->equations; e++) {
        walk->need[e] = e < row->parents ? parent[e] : walk->w->floor[walk->r].row_total[walk->k][e - row->parents];
        walk->reach[e] = 0;
        walk->total += scramble(scramble(e + 1)) * (uint64_t)walk->need[e];
    }
    for (int b = 0; b < row->bundles; b++) {
        assign(walk, b, 0, -1);
        walk->coefficient[b] = 0;
        for (int n = row->bundle[b].first_term; n < row->bundle[b + 1].first_term; n++)
            walk->coefficient[b] += scramble(scramble(row->term[n].equation + 1)) * (uint64_t)row->term[n].factor;
    }
    find_maps(walk, parent);
    walk->paths = 1;
    count_listing(walk, 60 * row->bundles + 30 * row->maps);
}

/* Make the tails ready for the PSD test. */
static void start_sieve(Walk *walk)
{
    const Lift *row = walk->row;
    Worker *w = walk->w;
    Scratch *scratch = walk->scratch;
    const Tails *tails = &scratch->tails;
    const Bounds *bounds = &w->floor[walk->r].bounds[walk->k];
    const float *exact = tails->transforms;
    const PsdShape shape = {.parts = row->parts, .span = row->span, .rough = row->rough};
    const size_t blocks = tails->count / WIDE + 1, words = row->parts * row->rough * WIDE;
    uint16_t *rough = table_room(w, &scratch->rough, blocks * words * sizeof *rough);
    memset(rough + (blocks - 1) * words, 0, words * sizeof *rough);
    for (size_t n = 0; n < tails->count; n++)
        roughen(exact + n * row->parts * row->span, bounds->scale, shape, rough + n / WIDE * words + n % WIDE, WIDE);
    walk->sieve =
        (Sieve){bounds, exact, (const Wide *)rough, room(w, &scratch->passed, blocks * WIDE * sizeof(uint32_t)),
                room(w, &scratch->psd, tails->count * PSD_BYTES)};
}

/* Tabulate the tails from bundle `first` on for the PSD test, with no rivals yet. Says whether there are any tails. */
int start_heads(Walk *walk, int first)
{
    tabulate(walk, &walk->scratch->tails, first, walk->row->bundles);
    walk->split = first;
    empty_queues(walk);
    start_sieve(walk);
    return walk->scratch->tails.count > 0;
}

/* Go through the lifts of the state that was started, under all its maps. */
void walk_lifts(Walk *walk, Cut cut, size_t paths)
{
    if (!start_heads(walk, first_tail(walk)))
        return;
    enqueue_all(walk);
    walk_heads(walk, cut, paths);
}

void enumerate_lifts(Walk *walk, const Value *parent, size_t paths)
{
    start_state(walk, parent);
    walk_lifts(walk, walk->cut, paths);
}

/* Go through the lifts of all the row's states in the node. */
void walk_row(Walk *walk)
{
    const Node *node = walk->w->floor[walk->r].node;
    for (size_t n = 0; n < node->count[walk->k]; n++)
        RUNG[walk->r].enumerate(walk, node->states[walk->k] + n * walk->row->parents, 0);
}
