/* ---- Signings: the lifts of one support ----
 *
 * Each flip that is not 0 has a sign to choose. The signs are split into a neck and a tail, whose choices are
 * tabulated, and any that are left over make a head. */
#include "signings.h"

static const Sum NOTHING;

/* Both rows have the same, so that it is a constant when the search is compiled as a whole. */
INLINE size_t width_of_sums(void) { return padded(RUNG[0].lift[0]->span); }

/* The exact parts are reduced modulo the prime, unless that is 0. */
INLINE void add_sums(const Sum *x, const Sum *y, size_t width, uint16_t prime, Sum *out)
{
    for (size_t f = 0; f < width; f += LANES) {
        const Wide exact = *(const Wide *)(x->exact + f) + *(const Wide *)(y->exact + f);
        *(Wide *)(out->exact + f) = exact - ((Wide)(exact >= prime) & prime);
        *(Wide *)(out->point + f) = *(const Wide *)(x->point + f) + *(const Wide *)(y->point + f);
    }
    out->number = x->number + y->number;
}

/* The sum of bundle b with this value; or after the last bundle, that of the constant. */
static void sum_of_value(const Stream *s, int b, int value, Sum *out)
{
    const Walk *walk = &s->walk;
    const Lift *row = walk->row;
    const float *cosine = b < row->bundles ? row->cosine + b * row->parts * row->span : row->constant;
    Value v[MAX_BUNDLES + 1];
    v[b] = (Value)value;
    out->number = transform_exactly(s, 0, walk->k, v, b, b + (b < row->bundles), b == row->bundles, out->exact);
    to_points(walk, cosine, value, out->point);
}

/* Make ready for the supports of the walk's row. */
void start_signings(Signings *signings)
{
    Stream *s = &signings->stream;
    const Lift *row = s->walk.row;
    sum_of_value(s, row->bundles, 1, &signings->constant);
    for (int b = 0; b < row->bundles; b++)
        for (int sign = -1; sign <= 1; sign++)
            sum_of_value(s, b, sign * row->bundle[b].size, &signings->of_value[b][1 + sign]);
    signings->layout.signs = -1;
    count_listing(&s->walk, 30.0 * row->bundles * row->span);
}

/* Add flip c of a lift, times the sign, to a sum. */
INLINE void add_flip(const Signings *signings, const Sum *sum, int c, const Value *v, int sign, Sum *out)
{
    const Lift *row = signings->stream.walk.row;
    const int bundle[2] = {row->flips->flip[c].first, row->flips->flip[c].second};
    for (int n = 0; n < 2 && bundle[n] >= 0; n++, sum = out) {
        const Sum *own = &signings->of_value[bundle[n]][1 + sign * ((v[bundle[n]] > 0) - (v[bundle[n]] < 0))];
        add_sums(sum, own, width_of_sums(), (uint16_t)row->modular->prime, out);
    }
}

INLINE int tail_signs(int signs) { return signs / 2 + (signs > 0 && signs < 2 * MOST_SIGNS); }

/* Find the necks and tails for which the coefficients of the negated flips add up to what is wanted. */
static void lay_out(Walk *walk, Layout *layout, const uint64_t *coefficient, int signs, uint64_t wanted)
{
    if (signs == layout->signs && wanted == layout->wanted &&
        !memcmp(coefficient, layout->coefficient, signs * sizeof *coefficient))
        return;
    const int bits[2] = {signs - tail_signs(signs), tail_signs(signs)};
    Item *item[2];
    for (int part = NECK; part <= TAIL; part++) { /* a neck's key is what it leaves for the tail */
        const uint64_t *own = coefficient + (part == TAIL ? bits[NECK] : 0);
        item[part] = room(walk->w, &layout->items[part], 2 * sizeof(Item) << bits[part]);
        item[part][0] = (Item){part == TAIL ? 0 : wanted, 0, 0};
        for (uint32_t code = 1; code >> bits[part] == 0; code++) {
            const uint64_t rest = item[part][code & (code - 1)].key, step = own[__builtin_ctz(code)];
            item[part][code] = (Item){part == TAIL ? rest + step : rest - step, code, code};
        }
        sort_items(item[part], item[part] + (1 << bits[part]), (size_t)1 << bits[part]);
    }
    layout->runs = layout->count[NECK] = layout->count[TAIL] = 0;
    Run *run = room(walk->w, &layout->run, sizeof *run << bits[NECK]);
    for (size_t at[2] = {0, 0}; at[NECK] >> bits[NECK] == 0 && at[TAIL] >> bits[TAIL] == 0;) {
        const uint64_t key[2] = {item[NECK][at[NECK]].key, item[TAIL][at[TAIL]].key};
        if (key[NECK] != key[TAIL]) {
            at[key[TAIL] < key[NECK]]++;
            continue;
        }
        for (int part = NECK; part <= TAIL; part++) {
            const size_t first = layout->count[part];
            while (at[part] >> bits[part] == 0 && item[part][at[part]].key == key[part])
                layout->code[part][layout->count[part]++] = (uint16_t)item[part][at[part]++].index;
            run[layout->runs].of[part] = (Range){first, layout->count[part]};
        }
        layout->runs++;
    }
    memcpy(layout->coefficient, coefficient, signs * sizeof *coefficient);
    layout->signs = signs;
    layout->wanted = wanted;
    count_listing(walk, 60.0 * ((1 << bits[NECK]) + (1 << bits[TAIL])));
}

/* Tabulate the necks or the tails of the layout, each as the sum of two halves. */
static void tabulate_signs(Signings *signings, int part, const Sum *start, const int *flip, int flips, const Value *v)
{
    Walk *walk = &signings->stream.walk;
    const size_t width = width_of_sums(), count = signings->layout.count[part];
    const int low = flips / 2;
    for (int half = 0; half < 2; half++) {
        Sum *table = signings->halves[half];
        add_sums(half ? start : &NOTHING, &NOTHING, width, 0, table);
        for (int bit = 0; bit < (half ? flips - low : low); bit++)
            for (int x = 0; x < 1 << bit; x++) {
                add_flip(signings, &table[x], flip[half * low + bit], v, -1, &table[(1 << bit) + x]);
                add_flip(signings, &table[x], flip[half * low + bit], v, 1, &table[x]);
            }
    }
    Exact *exact = &signings->stream.exact[part];
    Point *points = room_for_points(walk, &signings->stream.sieve, part, count);
    uint32_t *transforms = exact->transforms = table_room(walk->w, &exact->room, count * width * sizeof *transforms);
    uint64_t *numbers = room(walk->w, &exact->numbers, count * sizeof *numbers);
    for (size_t n = 0; n < count; n++) {
        const int code = signings->layout.code[part][n];
        const Sum *x = &signings->halves[0][code & ((1 << low) - 1)], *y = &signings->halves[1][code >> low];
        numbers[n] = x->number + y->number;
        for (size_t f = 0; f < width; f += LANES) {
            *(Wide *)(points + n * width + f) = *(const Wide *)(x->point + f) + *(const Wide *)(y->point + f);
            *(Lanes *)(transforms + n * width + f) = *(const Lanes *)(x->exact + f) + *(const Lanes *)(y->exact + f);
        }
    }
    count_listing(walk, (double)(width * ((4u << low) + count)));
}

/* Whether a rival makes a greater image of the lift, with the pinned signs in place. Few supports have any rivals. */
static int has_greater_image(Signings *signings, const Value *v)
{
    Walk *walk = &signings->stream.walk;
    const int bundles = walk->row->bundles;
    count_listing(walk, 20 * bundles + 10 * walk->waiting[0]);
    for (int n = 0; n < walk->waiting[0]; n++) {
        Rival rival = walk->queue[n];
        const int16_t *image = walk->images + rival.map * bundles;
        uint64_t rest = signings->pinned;
        while (rest && value_at(v, image[walk->row->flips->flip[__builtin_ctzll(rest)].first]) > 0)
            rest &= rest - 1;
        if (!rest && compare_state(v, walk->images, &rival, bundles, bundles) > 0)
            return 1;
    }
    return 0;
}

/* Keep the lifts that no rival beats; and in an audit, only those on the trail. */
static size_t keep_unbeaten(Signings *signings, uint32_t *lift, size_t count)
{
    const Stream *s = &signings->stream;
    const uint64_t *neck = s->exact[NECK].numbers.data, *tail = s->exact[TAIL].numbers.data;
    if (!s->walk.waiting[0] && !is_audit(s->walk.w))
        return count;
    size_t kept = 0;
    for (size_t n = 0; n < count; n++) {
        Value v[MAX_BUNDLES];
        spell_number(s, s->walk.k, neck[lift[n] >> TAIL_BITS] + tail[lift[n] & TAIL_MASK], v);
        if (!has_greater_image(signings, v) && times_to_list(&s->walk, v))
            lift[kept++] = lift[n];
    }
    return kept;
}

/* Test each neck of the layout with the tails that complete it, and pass the survivors to the stream. */
static void sieve_runs(Signings *signings)
{
    Stream *s = &signings->stream;
    Walk *walk = &s->walk;
    for (const Run *run = signings->layout.run.data, *end = run + signings->layout.runs; run < end; run++)
        for (size_t n = run->of[NECK].first; n < run->of[NECK].last; n += NECKS_AT_ONCE) {
            const size_t last = n + NECKS_AT_ONCE < run->of[NECK].last ? n + NECKS_AT_ONCE : run->of[NECK].last;
            const size_t count = sieve_lifts(walk, &s->sieve, NOTHING.point, (Range){n, last}, run->of[TAIL]);
            uint32_t *lift = s->sieve.passed.data;
            queue_lifts(s, lift, keep_unbeaten(signings, lift, count));
        }
}

/* List the lifts that differ from v in the signs of flips that are not pinned. */
void list_signings(Signings *signings, Value *v)
{
    Walk *walk = &signings->stream.walk;
    const Flips *flips = walk->row->flips;
    uint64_t coefficient[MAX_FLIPS], wanted = -walk->total;
    int flip[MAX_FLIPS], signs = 0;
    Sum fixed = signings->constant;
    /* With each coefficient made positive, and in order, supports of one size have the same coefficients. */
    for (int c = 0; c < flips->count; c++) {
        const Flip own = flips->flip[c];
        const int is_free = v[own.first] && !(signings->pinned >> c & 1);
        if (is_free && coefficient_of_flip(walk, c, v) < 0) {
            v[own.first] = (Value)-v[own.first];
            if (own.second >= 0)
                v[own.second] = (Value)-v[own.second];
        }
        const uint64_t own_coefficient = (uint64_t)coefficient_of_flip(walk, c, v);
        wanted += own_coefficient;
        if (!is_free) {
            add_flip(signings, &fixed, c, v, 1, &fixed);
            continue;
        }
        int at = signs++;
        for (; at && coefficient[at - 1] > 2 * own_coefficient; at--)
            coefficient[at] = coefficient[at - 1], flip[at] = flip[at - 1];
        coefficient[at] = 2 * own_coefficient, flip[at] = c;
    }
    count_listing(walk, 30.0 * flips->count);
    const int laid = signs < 2 * MOST_SIGNS ? signs : 2 * MOST_SIGNS, necks = laid - tail_signs(laid);
    for (uint64_t head = 0; head >> (signs - laid) == 0; head++) {
        uint64_t left = wanted;
        Sum start = fixed;
        for (int n = laid; n < signs; n++) {
            const int is_negated = head >> (n - laid) & 1;
            left -= is_negated ? coefficient[n] : 0;
            add_flip(signings, &start, flip[n], v, is_negated ? -1 : 1, &start);
        }
        lay_out(walk, &signings->layout, coefficient, laid, left);
        if (!signings->layout.runs)
            continue;
        tabulate_signs(signings, NECK, &start, flip, necks, v);
        tabulate_signs(signings, TAIL, &NOTHING, flip + necks, laid - necks, v);
        round_tails(walk, &signings->stream.sieve, signings->layout.count[TAIL]);
        sieve_runs(signings);
    }
}
