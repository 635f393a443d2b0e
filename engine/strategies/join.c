/* ---- Join: matching two to four lists, by meeting in the middle ----
 *
 * Wanted: one group from each slot, with hashes that add up to the total. Groups whose keys start alike form a bucket.
 * The coarse stage matches couples of buckets by key. For each key that both sides reach, the fine stage lists the
 * couples of groups in those buckets whose PSDs fit together, and matches them by hash. */
#include "../lists.h"

enum { BUCKET_LIMIT = 256 }; /* a larger bucket is cut into several, so that a couple of buckets always fits */

typedef struct {
    Lists *lists;
    uint64_t key, hash; /* what a match adds up to */
    const Group *group[4];
    const uint8_t *psd[4];
    const Bucket *bucket[4];
    size_t buckets[4];
    const uint32_t *start[2]; /* where each partition's buckets start in slots 1 and 3 */
    int ordered[4][4];        /* whether slot a's norm may be taken to be at most slot b's */
    int least[4], most[4];    /* the norms that can meet the other side, in the current match */
    int decimations;
    uint8_t lag[MAX_LENGTH][KEY_LAGS]; /* where each decimation that fixes the node takes each lag of a plane from */
    uint64_t mask;                     /* the bits of the key that make a bucket */
    int partition_bits;
    size_t block; /* couples held at a time on each side */
} Join;

INLINE uint32_t partition_of(const Join *join, uint64_t key)
{
    return (uint32_t)(low_plane(key) >> (KEY_LAGS - join->partition_bits));
}

/* Whether no decimation turns this plane into one that comes earlier. */
static int plane_comes_first(const Join *join, int lags, uint64_t plane)
{
    for (int d = 0; d < join->decimations; d++)
        if (comes_before(decimated_plane(plane, join->lag[d], lags), plane))
            return 0;
    return 1;
}

/* The hottest loop of a search with three or four rows. The second side's hashes are subtracted from the total. */
INLINE Couple *couple_buckets(const Join *join, int side, const Bucket *a, const Bucket *b, int bytes, Couple *out)
{
    const Group *restrict first = join->group[2 * side], *restrict second = join->group[2 * side + 1];
    const uint8_t *restrict first_psd = join->psd[2 * side], *restrict second_psd = join->psd[2 * side + 1];
    const uint64_t total = join->hash;
    const size_t start = b->first, end = start + b->count;
    for (size_t i = a->first, stop = i + a->count; i < stop; i++) {
        const uint64_t base = side ? total - first[i].hash : first[i].hash;
        uint8_t own[MAX_PSD_BYTES];
        memcpy(own, first_psd + i * bytes, bytes);
        for (size_t j = start; j < end; j++) {
            *out = (Couple){side ? base - second[j].hash : base + second[j].hash, (uint32_t)i, (uint32_t)j};
            out += fit_together(own, second_psd + j * bytes, bytes);
        }
    }
    return out;
}

/* List couples of groups from a chain of couples of buckets, until the block is full. Returns the rest of the chain. */
static uint32_t list_fine(Worker *w, const Join *join, int side, uint32_t k)
{
    size_t count = 0, tried = 0;
    for (; k != NONE && count < join->block; k = after(&join->lists->coarse, side, k)) {
        const Couple *couple = &join->lists->coarse.side[side][k];
        const int x = 2 * side, y = x + 1;
        const Bucket *a = &join->bucket[x][couple->a], *b = &join->bucket[y][couple->b];
        if (a->norm < join->least[x] || a->norm > join->most[x] || b->norm < join->least[y] || b->norm > join->most[y])
            continue;
        Couple *all = room(w, &join->lists->fine.couples[side], (count + (size_t)a->count * b->count) * sizeof *all);
        Couple *out = all + count;
        if (PSD_BYTES == 16) /* so that each loop has its side and its width as constants */
            out = side ? couple_buckets(join, 1, a, b, 16, out) : couple_buckets(join, 0, a, b, 16, out);
        else
            out = side ? couple_buckets(join, 1, a, b, 32, out) : couple_buckets(join, 0, a, b, 32, out);
        count = out - all;
        tried += (size_t)a->count * (b->count + 2) + 16;
    }
    count_work(w, FIRST_SIDE + side, 2.5 * tried);
    join->lists->fine.count[side] = count;
    return k;
}

/* Bound each slot's norm by those on the other side that it is ordered against. Says whether any can be met. */
static int bound_norms(const Meeting *coarse, Join *join, Match match)
{
    int least[4] = {255, 255, 255, 255}, most[4] = {0};
    for (int side = 0; side < 2; side++)
        for (uint32_t k = match.first[side]; k != NONE; k = after(coarse, side, k))
            for (int slot = 2 * side; slot < 2 * side + 2; slot++) {
                int norm = join->bucket[slot][slot % 2 ? coarse->side[side][k].b : coarse->side[side][k].a].norm;
                least[slot] = norm < least[slot] ? norm : least[slot];
                most[slot] = norm > most[slot] ? norm : most[slot];
            }
    for (int slot = 0; slot < 4; slot++) {
        join->least[slot] = least[slot];
        join->most[slot] = most[slot];
        for (int other = 0; other < 4; other++) {
            if (join->ordered[other][slot] && least[other] > join->least[slot])
                join->least[slot] = least[other];
            if (join->ordered[slot][other] && most[other] < join->most[slot])
                join->most[slot] = most[other];
        }
        if (join->least[slot] > join->most[slot])
            return 0;
    }
    return 1;
}

/* From row k on, take the states of each row that share one residue on the next rung. Go on with the choices whose
 * residues add up to the total: no other can have a lift. */
static void choose_residues(Worker *w, int r, const Node *match, int k, const int16_t *sum, const int16_t **chosen)
{
    Floor *floor = &w->floor[r];
    const Rung *next = &RUNG[is_top(r) ? r : r + 1];
    const size_t bytes = next->lags * sizeof *sum;
    if (k >= ROWS) {
        Node node = *match;
        for (k = 0; k < ROWS; k++) {
            size_t size = RUNG[r].lift[k]->bundles;
            Value *states = floor->child[k].data;
            node.states[k] = states += match->count[k] * size;
            node.count[k] = 0;
            for (size_t n = 0; n < match->count[k]; n++)
                if (!memcmp((int16_t *)floor->residues[k].data + n * MAX_LAGS, chosen[k], bytes))
                    memcpy(states + node.count[k]++ * size, match->states[k] + n * size, size * sizeof *states);
        }
        accept_match(w, r, &node);
        return;
    }
    const int16_t *residue = floor->residues[k].data;
    for (size_t n = 0; n < match->count[k]; n++) {
        size_t earlier = 0;
        chosen[k] = residue + n * MAX_LAGS;
        while (earlier < n && memcmp(residue + earlier * MAX_LAGS, chosen[k], bytes))
            earlier++;
        count_work(w, MATCHING, 20 + 10.0 * earlier);
        if (earlier < n)
            continue;
        int16_t rest[MAX_LAGS];
        EightWords left = {0};
        for (int t = 0; t < next->lags; t += 8) {
            *(EightWords *)(rest + t) = *(const EightWords *)(sum + t) - *(const EightWords *)(chosen[k] + t);
            left |= *(EightWords *)(rest + t) & *(const EightWords *)(next->fixed + t);
        }
        if (k + 1 < ROWS || !any_of_16((SixteenBytes)(left != 0)))
            choose_residues(w, r, match, k + 1, rest, chosen);
    }
}

/* The join has found one group of each row's list whose hashes add up. */
static void matched(Worker *w, int r, const uint32_t *index)
{
    Floor *floor = &w->floor[r];
    const Cut cut = cut_of(w, r, NODE_CUT);
    const Lists *lists = lists_of(w, r);
    const Group *group[MAX_ROWS];
    uint64_t name = 0;
    for (int k = 0; k < ROWS; k++) {
        group[k] = (const Group *)lists->list[k]->groups.data + index[k];
        name = scramble(name + group[k]->hash);
    }
    count_work(w, MATCHING, 60);
    if (!is_in(cut, name))
        return;
    Node match = *floor->node;
    for (int k = 0; k < ROWS; k++) {
        const List *list = lists->list[k];
        const Item *item = (const Item *)list->items.data + group[k]->first;
        size_t size = RUNG[r].lift[k]->bundles, count = match.count[k] = group[k]->count;
        Value *states = room(w, &floor->child[k], 2 * count * size * sizeof *states);
        int16_t *residue = room(w, &floor->residues[k], count * MAX_LAGS * sizeof *residue);
        match.states[k] = states;
        for (size_t n = 0; n < count; n++) {
            memcpy(states + n * size, (const Value *)list->states.data + item[n].index * size, size * sizeof *states);
            if (!is_top(r)) {
                residue_of(&RUNG[r + 1], k, states + n * size, residue + n * MAX_LAGS);
                count_work(w, MATCHING, 60 + RUNG[r + 1].length * (4 + RUNG[r + 1].lags / 8));
            }
        }
    }
    const int16_t *chosen[MAX_ROWS];
    if (is_top(r))
        accept_match(w, r, &match);
    else
        choose_residues(w, r, &match, 0, w->floor[r + 1].total, chosen);
}

/* Whether the groups' norms are in order. `bound_norms` drops only some that are not, as the lists happen to fall. */
static int is_in_order(const Join *join, const uint32_t *by_slot)
{
    for (int a = 0; a < 4; a++)
        for (int b = 0; b < 4; b++)
            if (join->ordered[a][b] &&
                norm_in(join->group[a][by_slot[a]].key) > norm_in(join->group[b][by_slot[b]].key))
                return 0;
    return 1;
}

static void report_matches(Worker *w, int r, const Join *join, size_t matches)
{
    const Meeting *fine = &join->lists->fine;
    for (const Match *match = fine->matches.data; matches--; match++)
        for (uint32_t x = match->first[0]; x != NONE; x = after(fine, 0, x))
            for (uint32_t y = match->first[1]; y != NONE; y = after(fine, 1, y)) {
                uint32_t by_slot[4] = {fine->side[0][x].a, fine->side[0][x].b, fine->side[1][y].a, fine->side[1][y].b};
                uint32_t by_row[MAX_ROWS] = {0};
                for (int slot = 0; slot < 4; slot++)
                    if (SLOT[slot] != NO_ROW)
                        by_row[SLOT[slot]] = by_slot[slot];
                if (is_in_order(join, by_slot))
                    matched(w, r, by_row);
            }
}

static void join_fine(Worker *w, int r, Join *join, Match match)
{
    if (!bound_norms(&join->lists->coarse, join, match))
        return;
    for (uint32_t first = match.first[0]; first != NONE;) {
        first = list_fine(w, join, 0, first);
        for (uint32_t second = match.first[1]; second != NONE && join->lists->fine.count[0];) {
            second = list_fine(w, join, 1, second);
            if (join->lists->fine.count[1])
                report_matches(w, r, join, meet(w, &join->lists->fine));
        }
    }
}

/* List a partition's couples of buckets, from bucket i of the side's first slot on, until the block is full. */
static size_t list_coarse(Worker *w, const Join *join, int side, uint32_t partition, size_t i)
{
    const int x = 2 * side, y = x + 1, rising = join->ordered[x][y], falling = join->ordered[y][x];
    const Bucket *first = join->bucket[x], *second = join->bucket[y];
    size_t count = 0, tried = 0;
    for (; i < join->buckets[x] && count < join->block; i++) {
        const Bucket a = first[i];
        const uint32_t *range = join->start[side] + (partition ^ partition_of(join, a.key));
        const int least = rising ? a.norm : 0, most = falling ? a.norm : 255;
        Couple *out = room(w, &join->lists->coarse.couples[side], (count + range[1] - range[0]) * sizeof *out);
        for (uint32_t j = range[0]; j < range[1]; j++) {
            out[count] = (Couple){scramble(key_sum(a.key, second[j].key) & join->mask), (uint32_t)i, j};
            count += (second[j].norm >= least) & (second[j].norm <= most);
        }
        tried += 2 + range[1] - range[0];
    }
    count_work(w, FIRST_SIDE + side, 6.0 * tried);
    join->lists->coarse.count[side] = count;
    return i;
}

static void join_partition(Worker *w, int r, Join *join, uint32_t partition, int check_planes)
{
    const Meeting *coarse = &join->lists->coarse;
    for (size_t first = 0; first < join->buckets[0];) {
        first = list_coarse(w, join, 0, partition, first);
        for (size_t second = 0; second < join->buckets[2] && coarse->count[0];) {
            second = list_coarse(w, join, 1, partition, second);
            size_t matches = coarse->count[1] ? meet(w, &join->lists->coarse) : 0;
            for (const Match *match = coarse->matches.data; matches--; match++) {
                const Couple *couple = &coarse->side[0][match->first[0]];
                uint64_t plane = low_plane(join->bucket[0][couple->a].key ^ join->bucket[1][couple->b].key);
                count_work(w, FIRST_SIDE, 80);
                if (!check_planes || plane_comes_first(join, RUNG[r].key_lags, plane))
                    join_fine(w, r, join, *match);
            }
        }
    }
}

/* Note which of the node's symmetries the join can use: exchanges of two rows, and decimations. */
static void use_symmetries(const Rung *rung, const Node *node, Join *join)
{
    for (int g = 1; g < node->symmetries; g++) {
        const uint8_t *from = EXCHANGE[node->symmetry[g].exchange];
        int h = DECIMATION[node->symmetry[g].decimation] % rung->length, moved = 0;
        for (int k = 0; k < ROWS; k++)
            moved += from[k] != k;
        for (int a = 0; a < 4 && moved == 2 && h == 1 % rung->length; a++)
            for (int b = 0; b < 4; b++)
                join->ordered[a][b] |= SLOT[a] != NO_ROW && SLOT[a] < SLOT[b] && from[SLOT[a]] == SLOT[b];
        if (!moved && rung->decimates_keys && h != 1 && h != rung->length - 1)
            decimated_lags(rung, h, join->lag[join->decimations++]);
    }
}

/* How many couples the two sides have if buckets are made by so many bits of the key; with 65, of groups. */
static double couples_at(const Join *join, int bits)
{
    double size[4];
    for (int slot = 0; slot < 4; slot++) {
        const List *list = SLOT[slot] == NO_ROW ? NULL : join->lists->list[SLOT[slot]];
        size[slot] = !list ? 1 : (double)(bits > 64 ? list->group_count : list->prefixes[bits]);
    }
    return size[0] * size[1] + size[2] * size[3];
}

static void make_buckets(Worker *w, Join *join, int slot)
{
    static const Group nothing = {0, 0, 0, 1};
    const List *list = SLOT[slot] == NO_ROW ? NULL : join->lists->list[SLOT[slot]];
    const Group *group = join->group[slot] = list ? list->groups.data : &nothing;
    const size_t groups = list ? list->group_count : 1;
    size_t count = 0, most = list ? list->prefixes[__builtin_popcountll(join->mask)] + groups / BUCKET_LIMIT : 1;
    Bucket *bucket = room(w, slot % 2 ? &join->lists->spare : &join->lists->buckets[slot], most * sizeof *bucket);
    join->psd[slot] = list ? list->group_psd.data : NO_PSD;
    for (size_t k = 0, end; k < groups; k = end) {
        uint64_t key = group[k].key & join->mask;
        for (end = k + 1; end < groups && end - k < BUCKET_LIMIT && (group[end].key & join->mask) == key;)
            end++;
        uint64_t seen = slot < 2 ? key : key_sum(slot == 2 ? join->key : 0, key_negative(key));
        bucket[count++] = (Bucket){seen, (uint32_t)k, (uint16_t)(end - k), (uint16_t)norm_in(key)};
    }
    count_work(w, LISTING + (list ? SLOT[slot] : 0), 3.0 * groups + 20.0 * count);
    join->buckets[slot] = count;
    join->bucket[slot] = bucket;
    if (slot % 2) { /* the second slot of a side is looked up by partition */
        size_t partitions = (size_t)1 << join->partition_bits, bytes = (partitions + 2) * sizeof(uint32_t);
        uint32_t *start = memset(room(w, &join->lists->starts[slot / 2], bytes), 0, bytes);
        Bucket *sorted = room(w, &join->lists->buckets[slot], count * sizeof *sorted);
        for (size_t k = 0; k < count; k++)
            start[partition_of(join, bucket[k].key) + 2]++;
        for (size_t p = 2; p < partitions + 2; p++)
            start[p] += start[p - 1];
        for (size_t k = 0; k < count; k++)
            sorted[start[partition_of(join, bucket[k].key) + 1]++] = bucket[k];
        join->bucket[slot] = sorted;
        join->start[slot / 2] = start;
    }
}

/* Join the lists. The cut selects by the first bits of the low plane on the first side; nothing else
 * that is chosen here changes which matches come first among their images. */
void join_lists(Worker *w, int r)
{
    enum { FIELDS = 64 - NORM_AT };
    Floor *floor = &w->floor[r];
    const Cut cut = cut_of(w, r, MATCH_CUT);
    const int lags = RUNG[r].key_lags, cut_bits = __builtin_ctzll(cut.count);
    Join join = {.lists = lists_of(w, r), .key = floor->key, .hash = floor->hash, .block = w->memory / (RUNGS * 2048)};
    const double couples = couples_at(&join, 65);
    join.block = join.block < 4096 ? 4096 : join.block > 1 << 20 ? 1 << 20 : join.block;
    use_symmetries(&RUNG[r], floor->node, &join);

    /* Use as much of the key as leaves enough couples in a couple of buckets to pay for the coarse stage. */
    int bits = FIELDS + cut_bits;
    if (join.decimations && couples >= 4 * couples_at(&join, FIELDS + lags) / (1 + join.decimations))
        bits = FIELDS + lags;
    while (bits < 64 && couples >= 64 * couples_at(&join, bits + 1))
        bits++;
    join.mask = ~(uint64_t)0 << (64 - bits);
    const int plane_bits = bits - FIELDS < lags ? bits - FIELDS : lags;
    if (plane_bits < lags)
        join.decimations = 0;

    /* A partition should fit in cache, but each costs a pass over the buckets of slots 0 and 2. */
    const double coarse = couples_at(&join, bits);
    double passed = 0;
    for (int slot = 0; slot < 4; slot += 2)
        passed += SLOT[slot] == NO_ROW ? 1 : (double)join.lists->list[SLOT[slot]]->prefixes[bits];
    join.partition_bits = cut_bits;
    while (join.partition_bits < plane_bits && ldexp(16384 + passed, join.partition_bits) < coarse)
        join.partition_bits++;
    if (join.decimations && ldexp(passed + 64, lags) < coarse * (1 + join.decimations))
        join.partition_bits = lags;
    for (int slot = 0; slot < 4; slot++)
        make_buckets(w, &join, slot);

    const int free_bits = join.partition_bits - cut_bits, whole_plane = join.partition_bits == lags;
    uint32_t part = 0; /* the bits of the index, lowest first, so that a finer cut divides a coarser one */
    for (int bit = 0; bit < cut_bits; bit++)
        part = 2 * part + (cut.index >> bit & 1);
    for (uint32_t low = 0; low < (uint32_t)1 << free_bits; low++) {
        uint32_t partition = part << free_bits | low;
        count_work(w, FIRST_SIDE, 20 + 8 * lags * (whole_plane && join.decimations));
        if (!whole_plane || plane_comes_first(&join, lags, (uint64_t)partition << (KEY_LAGS - lags)))
            join_partition(w, r, &join, partition, !whole_plane && join.decimations);
    }
}
