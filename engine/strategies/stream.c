/* ---- Stream: two whole sequences with long lists ----
 *
 * Only one list is stored, as one word for each in a hash table, and the other is streamed past it. Which one is a
 * matter of speed alone: each row has its own cut, whatever its role.
 * Both are listed up to the decimations that fix the node. So they are matched by a fingerprint that decimation keeps:
 * a hash of the set of PSDs, taken exactly modulo a prime. Only a match has to try the decimations.
 *
 * Two rows that are alike are still both listed. One listing would put all the time into filling the table, which
 * shards cannot share and a run file cannot save.
 *
 * A lift is a head, a neck and a tail. Necks are tabulated like tails, which spares most of the walk through heads. */
#include "sizes.h"
#include "streaming.h"
#include "threats.h"

enum { MOST_NECKS = 4096 };
enum { LINE_SLOTS = 8, FETCHED_AHEAD = 32 };

static Stream *stream_of(Worker *w, int r) { return lasting(w, &w->floor[r].own, sizeof(Stream)); }

/* What bundles first..last - 1 add to the transform modulo the prime; the constant goes with the head. Returns what
 * they add to the number. */
uint64_t transform_exactly(const Stream *s, int r, int k, const Value *v, int first, int last, int is_head,
                           uint32_t *restrict out)
{
    const Lift *row = RUNG[r].lift[k];
    const uint32_t prime = row->modular->prime, *table = row->modular->table;
    const int width = 2 * row->span;
    uint32_t whole[MAX_WIDTH];
    uint64_t number = 0;
    for (int f = 0; f < width; f += LANES) {
        Lanes sum = (Lanes){0} + 2 * LENGTH * prime; /* more than the bundles can take away */
        if (is_head)
            sum += *(const Lanes *)(table + row->bundles * width + f);
        for (int b = first; b < last; b++)
            sum += (uint32_t)v[b] * *(const Lanes *)(table + b * width + f);
        *(Lanes *)(whole + f) = sum;
    }
    const double inverse = 1.0 / prime;
    for (int f = 0; f < width; f++) /* the remainder; adding a half keeps the quotient clear of rounding */
        whole[f] -= prime * (uint32_t)(int32_t)(((int32_t)whole[f] + 0.5) * inverse);
    for (int f = 0; f < (int)padded(row->span); f++)
        out[f] = f < row->span ? whole[f] | whole[row->span + f] << 16 : 0;
    for (int b = first; b < last; b++)
        number += s->side[k].place[b] * (uint64_t)((v[b] + row->bundle[b].size) / 2);
    return number;
}

/* Row 0 gives the fingerprint of its PSDs, and row 1 that of what its PSDs leave, if `as_partner`. */
static uint64_t fingerprint_of(const Stream *s, int r, int k, const Value *v, int as_partner)
{
    static const uint32_t nothing[MAX_WIDTH];
    const Lift *row = RUNG[r].lift[k];
    uint32_t whole[MAX_WIDTH];
    uint64_t fingerprint;
    transform_exactly(s, r, k, v, 0, row->bundles, 1, whole);
    row->modular->fingerprints((Batch){whole, nothing, nothing, nothing, 1}, as_partner ? s->side[k].total : NULL,
                               &fingerprint);
    return fingerprint;
}

void spell_number(const Stream *s, int k, uint64_t number, Value *v)
{
    const Walk *walk = &s->walk;
    const Lift *row = RUNG[walk->r].lift[k];
    const Value *parent = walk->w->floor[walk->r].node->states[k] + number / s->side[k].per_state * row->parents;
    for (int b = 0, taken = 0; b < row->bundles; b++) {
        const Bundle *bundle = &row->bundle[b];
        if (!is_chosen(row, b)) {
            v[b] = (Value)(bundle->sign * (parent[bundle->parent] - taken));
            taken = 0;
            continue;
        }
        const uint64_t rest = bundle->size == 1 ? number / 2 : number / (uint64_t)(bundle->size + 1);
        v[b] = (Value)(2 * (int)(number - rest * (uint64_t)(bundle->size + 1)) - bundle->size);
        taken += bundle->sign * v[b];
        number = rest;
    }
}

/* A slot agrees with a streamed lift. If their whole fingerprints do, check each decimation of row 1 exactly. */
static void try_match(Stream *s, Survivor streamed, uint64_t stored)
{
    Worker *w = s->walk.w;
    const int r = s->walk.r;
    const Lift *second = RUNG[r].lift[1];
    Value v[2][MAX_BUNDLES], image[MAX_BUNDLES];
    spell_number(s, s->stored, stored, v[s->stored]);
    count_work(w, MATCHING, 200 + second->bundles * (6 + second->span / 4));
    if (fingerprint_of(s, r, s->stored, v[s->stored], s->stored) != streamed.fingerprint ||
        !is_in(cut_of(w, r, NODE_CUT), scramble(streamed.fingerprint + 1)))
        return;
    spell_number(s, !s->stored, streamed.number, v[!s->stored]);
    if (s->may_swap && fingerprint_of(s, r, 1, v[1], 0) < streamed.fingerprint)
        return;
    Node match = {.count = {1, 1}, .states = {v[0], image}, .symmetries = 1, .symmetry = w->floor[r].node->symmetry};
    int16_t wanted[MAX_LAGS], paf[MAX_LAGS];
    RUNG[r].lift[0]->autocorrelate(v[0], wanted);
    for (int t = 0; t < RUNG[r].lags; t++)
        wanted[t] = (int16_t)(w->floor[r].total[t] - wanted[t]);
    for (const Map *map = second->modular->map; map < second->modular->map + second->modular->maps; map++) {
        if (!s->decimates[map->decimation])
            continue;
        for (int b = 0; b < second->bundles; b++)
            image[b] = (Value)value_at(v[1], image_of_bundle(second, map, b));
        second->autocorrelate(image, paf);
        count_work(w, MATCHING, 100 + 15 * second->bundles);
        if (!memcmp(paf, wanted, RUNG[r].lags * sizeof *paf))
            accept_if_kept(w, r, &match);
    }
}

/* The cache line of slots that is tried for a fingerprint after so many have proved full. */
INLINE uint64_t *line_of(const Table *table, uint64_t fingerprint, uint64_t tried)
{
    __extension__ typedef unsigned __int128 Product;
    const uint64_t lines = table->size / LINE_SLOTS, line = (uint64_t)((Product)fingerprint * lines >> 64) + tried;
    return table->slot + (line < lines ? line : line - lines) * LINE_SLOTS;
}

INLINE int is_taken(const uint64_t *slot) { return __atomic_load_n(slot, __ATOMIC_RELAXED) != 0; }

/* Says whether the line had room. Lines fill from their start, so halving finds the first free slot. */
INLINE int store(const Stream *s, uint64_t *line, Survivor one)
{
    const uint64_t word = (one.number + 1) << s->spare_bits | (one.fingerprint & s->spare_mask);
    int n = 4 * is_taken(line + 3);
    n += 2 * is_taken(line + n + 1);
    for (n += is_taken(line + n); n < LINE_SLOTS; n++)
        if (!is_taken(line + n) &&
            __atomic_compare_exchange_n(line + n, &(uint64_t){0}, word, 0, __ATOMIC_RELAXED, __ATOMIC_RELAXED))
            return 1;
    return 0;
}

/* Says whether the line has room, in which case no match was stored beyond it. */
INLINE int look_up(Stream *s, const uint64_t *line, Survivor one)
{
    uint64_t agreeing = 0;
    for (int n = 0; n < LINE_SLOTS; n++)
        agreeing += !((line[n] ^ one.fingerprint) & s->spare_mask);
    for (int n = 0; agreeing && n < LINE_SLOTS; n++)
        if (line[n] && !((line[n] ^ one.fingerprint) & s->spare_mask))
            try_match(s, one, (line[n] >> s->spare_bits) - 1);
    return !line[LINE_SLOTS - 1];
}

/* Store or look up the survivors of a queue, in rounds: those whose line is full take the next in the next round.
 * A full table only counts, so that the next one is large enough. */
static void flush(Stream *s, uint64_t q)
{
    Survivor *queue = s->queue + q * s->queue_length;
    const int storing = s->walk.k == s->stored;
    size_t count = s->queued[q];
    s->queued[q] = 0;
    if (storing && __atomic_add_fetch(&s->table->used, count, __ATOMIC_RELAXED) > s->table->room)
        return;
    const Table table = {.slot = s->table->slot, .size = s->table->size};
    for (uint64_t tried = 0; count; tried++) {
        size_t left = 0;
        for (size_t n = 0; n < FETCHED_AHEAD && n < count; n++)
            __builtin_prefetch(line_of(&table, queue[n].fingerprint, tried));
        for (size_t n = 0; n < count; n++) {
            if (n + FETCHED_AHEAD < count)
                __builtin_prefetch(line_of(&table, queue[n + FETCHED_AHEAD].fingerprint, tried));
            const Survivor one = queue[left] = queue[n];
            uint64_t *line = line_of(&table, one.fingerprint, tried);
            left += !(storing ? store(s, line, one) : look_up(s, line, one));
        }
        count = left;
    }
}

/* Do once for a head what all its survivors need. */
static void start_head(Stream *s)
{
    Walk *walk = &s->walk;
    s->threat_count = find_threats(walk, &s->threats);
    s->head_number = s->state_number + transform_exactly(s, walk->r, walk->k, walk->v, 0, walk->split, 1, s->head);
    s->has_head = 1;
    count_listing(walk, 100);
}

/* Keep the lifts, each neck << TAIL_BITS | tail, that no threat beats. */
static size_t keep_greatest(Stream *s, uint32_t *lift, size_t count)
{
    Walk *walk = &s->walk;
    const uint64_t *neck_extremes = s->exact[NECK].extremes.data, *tail_extremes = s->exact[TAIL].extremes.data;
    size_t kept = 0;
    for (size_t n = 0; n < count; n++) {
        Value state[MAX_BUNDLES];
        add_tail(walk->row, walk->v, &s->necks, lift[n] >> TAIL_BITS, state);
        add_tail(walk->row, state, &walk->scratch->tails, lift[n] & TAIL_MASK, state);
        const uint64_t extremes = neck_extremes[lift[n] >> TAIL_BITS] | tail_extremes[lift[n] & TAIL_MASK];
        if (is_beaten(walk, s->threats.data, s->threat_count, state, extremes))
            continue;
        if (times_to_list(walk, state))
            lift[kept++] = lift[n];
    }
    return kept;
}

/* Send these lifts of the head, each neck << TAIL_BITS | tail, into the table or past it. */
void queue_lifts(Stream *s, const uint32_t *lift, size_t count)
{
    Walk *walk = &s->walk;
    count_kept(walk, count, 150 + 2 * padded(walk->row->span));
    if (is_estimating(walk))
        return;
    uint64_t *fingerprint = room(walk->w, &s->fingerprints, count * sizeof *fingerprint);
    const Batch batch = {s->head, s->exact[NECK].transforms, s->exact[TAIL].transforms, lift, count};
    walk->row->modular->fingerprints(batch, walk->k ? s->side[1].total : NULL, fingerprint);
    const uint64_t *neck_number = s->exact[NECK].numbers.data, *tail_number = s->exact[TAIL].numbers.data;
    const uint64_t head_number = s->head_number, queues = s->queues, length = s->queue_length;
    const Cut part = s->part;
    const Second second = s->second;
    Survivor *queue = s->queue;
    for (size_t n = 0; n < count; n++) {
        const uint64_t number = head_number + neck_number[lift[n] >> TAIL_BITS] + tail_number[lift[n] & TAIL_MASK];
        const uint64_t q = (fingerprint[n] >> 32) * queues >> 32;
        queue[q * length + s->queued[q]] = (Survivor){fingerprint[n], number};
        s->queued[q] += is_in(part, second.part + second.parts * scramble(fingerprint[n]));
        if (s->queued[q] == length)
            flush(s, q);
    }
}

/* The head, with each of these necks and tails, has passed the PSD test. */
static void survive(Stream *s, uint32_t *lift, size_t count)
{
    Walk *walk = &s->walk;
    if (!count)
        return;
    if (!s->has_head)
        start_head(s);
    if (s->threat_count || is_audit(walk->w))
        count = keep_greatest(s, lift, count);
    queue_lifts(s, lift, count);
}

/* Test the head with each neck, and the tails with which that adds so much to the equations. */
static void sieve_necks(Stream *s, const Point *head, uint64_t wanted)
{
    Walk *walk = &s->walk;
    const TailKey *key = s->necks.keys.data;
    const double paths = walk->paths;
    const Range slice = s->sieve.slice;
    const TailKey *tail_key = walk->scratch->tails.keys.data;
    const uint64_t least = tail_key[slice.first].sum, most = tail_key[slice.last - 1].sum;
    for (size_t n = 0; n < s->necks.count; n += key[n].run) {
        Range tails, run = {n, n + key[n].run};
        if (wanted - key[n].sum - least > most - least) /* no tail of the slice has that sum */
            continue;
        tails.first = find_tails(&walk->scratch->tails, wanted - key[n].sum, walk->norm - key[n].norm, &tails.last);
        tails.first = tails.first > slice.first ? tails.first : slice.first;
        tails.last = tails.last < slice.last ? tails.last : slice.last;
        if (is_estimating(walk) && key[n].run > NECKS_AT_ONCE) { /* a few necks stand for all */
            run.first += next_random(walk) % (key[n].run - NECKS_AT_ONCE + 1);
            run.last = run.first + NECKS_AT_ONCE;
        }
        count_listing(walk, 100);
        walk->paths = paths * key[n].run / (double)(run.last - run.first);
        for (size_t at = run.first; at < run.last && tails.first < tails.last; at += NECKS_AT_ONCE) {
            const Range necks = {at, at + NECKS_AT_ONCE < run.last ? at + NECKS_AT_ONCE : run.last};
            const size_t found = sieve_lifts(walk, &s->sieve, head, necks, tails);
            survive(s, s->sieve.passed.data, found);
        }
        walk->paths = paths;
    }
}

/* Whether the part at hand is listed alone, by its second compressions. A pass over all lifts is quicker without. */
INLINE int takes_second_cut(const Stream *s) { return s->part.count > 1 && s->walk.row->modular->second_coefficient; }

/* The head is chosen. Complete it to any lift, or to each second compression of the part at hand. */
static void complete_stream(Walk *walk, uint64_t sum)
{
    Stream *s = (Stream *)walk;
    const Lift *row = walk->row;
    float head[MAX_WIDTH];
    Point points[MAX_POINTS];
    transform(row, walk->v, 0, walk->split, row->constant, head);
    to_points(walk, head, 1, points);
    count_listing(walk, 200 + walk->split * row->parts * row->span / 2.0);
    s->has_head = 0;
    if (!takes_second_cut(s)) {
        sieve_necks(s, points, walk->total - sum);
        return;
    }
    sum += row->modular->second_coefficient[row->bundles];
    for (const Second *second = walk->w->floor[walk->r].second[walk->k]; second->parts; second++) {
        s->second = *second;
        if (!((second->part ^ s->part.index) & (second->parts - 1) & (s->part.count - 1)))
            sieve_necks(s, points, walk->total + second->sum - sum);
    }
}

static void tabulate_for_stream(Stream *s, const Tails *tails, int part)
{
    Walk *walk = &s->walk;
    Exact *exact = &s->exact[part];
    Point *points = room_for_points(walk, &s->sieve, part, tails->count);
    const size_t width = padded(walk->row->span);
    uint32_t *transforms = exact->transforms =
        table_room(walk->w, &exact->room, tails->count * width * sizeof *transforms);
    uint64_t *numbers = room(walk->w, &exact->numbers, tails->count * sizeof *numbers);
    uint64_t *extremes = room(walk->w, &exact->extremes, tails->count * sizeof *extremes);
    for (size_t n = 0; n < tails->count; n++) {
        const Value *v = (const Value *)tails->states.data + n * walk->row->bundles;
        numbers[n] = transform_exactly(s, walk->r, walk->k, v, tails->first, tails->last, 0, transforms + n * width);
        extremes[n] = walk->maps ? extremes_of(walk, v, tails->first, tails->last) : 0;
        to_points(walk, tails->transforms + n * walk->row->parts * walk->row->span, 1, points + n * width);
    }
    count_listing(walk, 12.0 * (double)(tails->count * width));
}

static void enumerate_parts(Walk *walk, const Value *parent, size_t paths, int may_use_bitmaps)
{
    Stream *s = (Stream *)walk;
    const Lift *row = walk->row;
    const Value *states = walk->w->floor[walk->r].node->states[walk->k];
    s->state_number = row->parents ? (uint64_t)(parent - states) / row->parents * s->side[walk->k].per_state : 0;
    start_state(walk, parent);
    for (int b = 0; b < row->bundles && takes_second_cut(s); b++)
        walk->coefficient[b] += row->modular->second_coefficient[b];
    /* Rivals prune heads, not necks, but each head has to look at them all. This many heads balance the two. */
    const double order = walk->maps + 1, lifts = count_lifts(row, parent) / order;
    const double heads = 2 * order + 6 * fmin(order, 32);
    const double most = fmin(fmin(row->tail, sqrt(lifts)), fmax(lifts / heads, 256));
    Tails *tails = &walk->scratch->tails, *necks = &s->necks;
    const int middle = first_in_table(walk, parent, row->bundles, most);
    tabulate(walk, tails, middle, row->bundles);
    if (!tails->count)
        return;
    walk->split = first_in_table(walk, parent, middle, fmin(MOST_NECKS, lifts / heads / (double)tails->count));
    tabulate(walk, necks, walk->split, middle);
    if (tails->count < necks->count && (double)necks->count <= most) { /* a neck costs more than a tail */
        tabulate(walk, tails, walk->split, middle);
        tabulate(walk, necks, middle, row->bundles);
    }
    empty_queues(walk);
    tabulate_for_stream(s, necks, NECK);
    tabulate_for_stream(s, tails, TAIL);
    enqueue_all(walk);
    const size_t held = choose_grid(walk, &s->sieve, may_use_bitmaps ? lifts / (double)walk->cut.count : 0);
    for (size_t first = 0; first < tails->count; first = s->sieve.slice.last) {
        s->sieve.slice = (Range){first, held && first + held < tails->count ? first + held : tails->count};
        walk->paths = 1;
        if (held)
            make_bitmaps(walk, &s->sieve);
        else
            round_tails(walk, &s->sieve, tails->count);
        walk_heads(walk, walk->cut, paths);
    }
}

void enumerate_stream(Walk *walk, const Value *parent, size_t paths) { enumerate_parts(walk, parent, paths, 0); }
void enumerate_bitmaps(Walk *walk, const Value *parent, size_t paths) { enumerate_parts(walk, parent, paths, 1); }

/* See how lifts are numbered, and which symmetries the node has. */
Stream *start_stream(Worker *w, int r)
{
    Stream *s = stream_of(w, r);
    const Node *node = w->floor[r].node;
    for (int k = 0; k < 2; k++) {
        const Lift *row = RUNG[r].lift[k];
        Side *side = &s->side[k];
        side->per_state = 1;
        for (int b = 0; b < row->bundles; b++) {
            side->place[b] = is_chosen(row, b) ? side->per_state : 0;
            side->per_state *= is_chosen(row, b) ? row->bundle[b].size + 1 : 1;
        }
        if (node->count[k] > (UINT64_MAX >> 1) / side->per_state) /* only in a search that could never end */
            leave(w, OUT_OF_MEMORY);
        for (int f = 0; f < RUNG[r].frequencies; f++)
            side->total[f] = (PSD_TOTAL + MISSED_BY(w, r, row[k].modular[f])) % row->modular->prime;
    }
    memset(s->decimates, 0, sizeof s->decimates);
    s->may_swap = 0;
    for (const Symmetry *g = node->symmetry; g < node->symmetry + node->symmetries; g++) {
        s->decimates[g->decimation] |= !g->exchange;
        s->may_swap |= g->exchange;
    }
    return s;
}

/* The row with the coarser cut, since sibling pieces of work can use its table again; or else the shorter list. */
static int row_to_store(const Worker *w, int r)
{
    const uint64_t first = cut_of(w, r, 0).count, second = cut_of(w, r, 1).count;
    return first != second ? second < first : expect_survivors(w, r, 1) < expect_survivors(w, r, 0);
}

/* About how many lifts of row k are in its cut. */
static double lifts_in_cut(const Worker *w, int r, int k) { return count_row(w, r, k) / (double)cut_of(w, r, k).count; }

void start_row(Stream *s, Worker *w, int r, int k, Cut cut)
{
    start_walk(&s->walk, w, r, k, cut);
    s->walk.complete = complete_stream;
    s->walk.decimates = s->decimates;
    s->part = WHOLE;
    s->second = (Second){.parts = 1};
    scale_bounds(&s->walk, &s->sieve);
}

/* List row k: into the table if it is the stored one, and else past it. */
static void pass_over(Stream *s, Worker *w, int r, int k, Table *table, Cut part)
{
    start_row(s, w, r, k, cut_of(w, r, k));
    s->table = table;
    s->part = part;
    s->queues = table->size / SLOTS_FOR_A_QUEUE < MOST_QUEUES ? table->size / SLOTS_FOR_A_QUEUE + 1 : MOST_QUEUES;
    for (s->queue_length = LONG_QUEUE; s->queue_length > SHORT_QUEUE; s->queue_length /= 2)
        if (s->queues * s->queue_length * sizeof *s->queue <= w->memory / 4)
            break;
    s->queue = table_room(w, &s->queue_room, s->queues * s->queue_length * sizeof *s->queue);
    memset(s->queued, 0, s->queues * sizeof *s->queued);
    walk_row(&s->walk);
    for (uint64_t q = 0; q < s->queues; q++)
        flush(s, q);
}

/* Make the worker's own table, empty and of that size. */
static void empty_table(Stream *s, Worker *w, Table size)
{
    s->contents.is_whole = 0;
    s->own = size;
    s->own.slot = memset(table_room(w, &s->slots, size.size * SLOT_BYTES), 0, size.size * SLOT_BYTES);
    count_work(w, FIRST_SIDE, (double)size.size);
}

static double bytes_for_own_table(const Worker *w) { return (double)(w->memory / 2); }

/* Match the lifts in one part of the cut of matches, and count those that were stored. If half of the memory does not
 * hold as many as are expected, each half of the part takes a pass. */
static double match_part(Stream *s, Worker *w, int r, Cut part, double expected)
{
    const Cut cut = cut_of(w, r, s->stored);
    const double bytes = part.count >> 20 ? INFINITY : bytes_for_own_table(w);
    if (!holds(&s->contents, w, r, s->stored, cut) || s->contents_row != s->stored ||
        memcmp(&s->contents_part, &part, sizeof part)) {
        Table size;
        if (qlp_size_table(&size, expected, 0, bytes) > 1) {
            const double first = match_part(s, w, r, (Cut){part.index, 2 * part.count}, expected / 2);
            return first + match_part(s, w, r, (Cut){part.index + part.count, 2 * part.count}, expected / 2);
        }
        empty_table(s, w, size);
        pass_over(s, w, r, s->stored, &s->own, part);
        if (s->own.used > s->own.room)
            return match_part(s, w, r, part, (double)s->own.used);
        note_contents(&s->contents, w, r, s->stored, cut);
        s->contents_row = s->stored;
        s->contents_part = part;
    }
    if (s->own.used || is_audit(w)) /* an audit asks which images of each row are listed */
        pass_over(s, w, r, !s->stored, &s->own, part);
    return (double)s->own.used;
}

static void choose_stored(Stream *s, const Worker *w, int r, int stored)
{
    s->stored = stored;
    s->spare_bits = __builtin_clzll(w->floor[r].node->count[stored] * s->side[stored].per_state);
    s->spare_mask = ((uint64_t)1 << s->spare_bits) - 1;
}

/* Match the two rows in the worker's own table. The stored row's survivors are about in proportion to `size`. That
 * guess can be far too high, so it is good for one halving at most; any more go by a count. */
void match_rows(Stream *s, Worker *w, int r, int stored, double size, Cut part)
{
    choose_stored(s, w, r, stored);
    size /= (double)part.count;
    const double survivors =
        match_part(s, w, r, part, fmin(s->yield * size, 1.9 * most_stored(bytes_for_own_table(w))));
    s->yield = size > 0 ? survivors / size : s->yield;
}

void climb_stream(Worker *w, int r)
{
    Stream *s = start_stream(w, r);
    const Floor *floor = &w->floor[r];
    const Cut part = cut_of(w, r, MATCH_CUT);
    const int stored = floor->shared ? floor->stored : row_to_store(w, r);
    w->spent[LIFTS + !stored] += lifts_in_cut(w, r, !stored);
    if (floor->shared) {
        choose_stored(s, w, r, stored);
        pass_over(s, w, r, floor->filling ? stored : !stored, floor->shared, part);
        return;
    }
    w->spent[LIFTS + stored] += lifts_in_cut(w, r, stored);
    match_rows(s, w, r, stored, expect_survivors(w, r, stored) / (double)cut_of(w, r, stored).count, part);
}

void measure_stream(Worker *w, int r, double *items, double *work)
{
    Stream *s = start_stream(w, r);
    for (int k = 0; k < 2; k++) {
        start_row(s, w, r, k, WHOLE);
        measure_row(&s->walk, items + k, work + k);
    }
}
