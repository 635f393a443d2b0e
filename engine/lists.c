/* ---- Making the lists of a node ---- */
#include "lists.h"

_Static_assert(sizeof(Group) == sizeof(Item), "the groups' memory serves for sorting the items");

static void list_rows(Worker *w, int r, int k);

/* Sort the list and gather the states with one key and hash into groups. */
static void finish_list(Worker *w, int r, int k)
{
    Lists *lists = lists_of(w, r);
    List *list = &lists->own[k];
    Item *item = list->items.data;
    Group *group = list->groups.data;
    const uint8_t *state_psd = list->state_psd.data;
    uint8_t *group_psd = list->group_psd.data;
    size_t groups = 0;
    sort_items(item, list->groups.data, list->count);
    memset(list->prefixes, 0, sizeof list->prefixes);
    for (size_t n = 0; n < list->count; n++) {
        const uint8_t *psd = state_psd + (size_t)item[n].index * PSD_BYTES;
        uint64_t differ = n ? item[n].key ^ item[n - 1].key : 0;
        if (n && !differ && item[n].tie_break == item[n - 1].tie_break) {
            uint8_t *least = group_psd + (groups - 1) * PSD_BYTES;
            group[groups - 1].count++;
            for (int f = 0; f < PSD_BYTES; f++)
                least[f] = psd[f] < least[f] ? psd[f] : least[f];
            continue;
        }
        if (differ)
            list->prefixes[__builtin_clzll(differ) + 1]++;
        memcpy(group_psd + groups * PSD_BYTES, psd, PSD_BYTES);
        group[groups++] = (Group){item[n].key, item[n].tie_break, (uint32_t)n, 1};
    }
    list->prefixes[0] = 1;
    for (int bits = 1; bits <= 64; bits++)
        list->prefixes[bits] += list->prefixes[bits - 1];
    list->group_count = groups;
    list->edition = ++lists->editions;
    count_work(w, LISTING + k, 300);
}

/* Make room for one more state. A list may take a third of the memory that is left, and then it is joined as it is
 * and starts again: that costs time, and loses nothing. Audits and tests give a worker under LEAST bytes, so that
 * even the shortest lists overflow: a list then holds one state for each byte. */
static void make_room(Worker *w, int r, int k)
{
    enum { LEAST = 1024, MOST = 1 << 23 };
    List *list = &lists_of(w, r)->own[k];
    const size_t state = RUNG[r].lift[k]->bundles * sizeof(Value);
    const size_t each = (state + 2 * (sizeof(Item) + PSD_BYTES) + 2 * sizeof(Bucket)) * 9 / 8;
    const size_t left = w->used < w->memory ? w->memory - w->used : 0;
    const size_t least = w->memory && w->memory < LEAST ? w->memory : LEAST;
    const size_t capacity = list->capacity ? list->capacity + list->capacity / 2 : least;
    if (list->capacity && (capacity > MOST || 3 * capacity * each > left + list->capacity * each)) {
        finish_list(w, r, k);
        list_rows(w, r, k + 1);
        list->count = 0;
        list->overflowed = 1;
        return;
    }
    room(w, &list->states, capacity * state);
    room(w, &list->state_psd, capacity * PSD_BYTES);
    room(w, &list->group_psd, capacity * PSD_BYTES);
    room(w, &list->items, capacity * sizeof(Item));
    room(w, &list->groups, capacity * sizeof(Group));
    list->capacity = capacity;
}

static void append(Walk *walk, const Value *state, const uint8_t *psd)
{
    const Rung *rung = &RUNG[walk->r];
    const int bundles = walk->row->bundles;
    List *list = &lists_of(walk->w, walk->r)->own[walk->k];
    if (list->count == list->capacity)
        make_room(walk->w, walk->r, walk->k);
    int16_t paf[MAX_LAGS];
    size_t n = list->count++;
    walk->row->autocorrelate(state, paf);
    memcpy((Value *)list->states.data + n * bundles, state, bundles * sizeof *state);
    memcpy((uint8_t *)list->state_psd.data + n * PSD_BYTES, psd, PSD_BYTES);
    ((Item *)list->items.data)[n] = (Item){rung->key(paf), rung->hash(paf), (uint32_t)n};
}

/* Make one part of row k's list, or find it ready. Says whether it has anything in it. */
int list_row(Worker *w, int r, int k, Cut cut)
{
    Lists *lists = lists_of(w, r);
    List *list = &lists->own[k];
    lists->list[k] = list;
    if (k == LONE && RUNG[r].aim) { /* an aimed list serves only as long as what it was aimed at stays the same */
        const uint64_t at[3] = {lists->list[0]->edition, lists->list[1]->edition, w->floor[r].key};
        list->contents.is_whole &= !memcmp(lists->aimed_at, at, sizeof at);
        memcpy(lists->aimed_at, at, sizeof at);
    }
    for (int earlier = 0; earlier < k; earlier++)
        if (RUNG[r].lift[earlier] == RUNG[r].lift[k] && holds(&lists->list[earlier]->contents, w, r, k, cut))
            lists->list[k] = lists->list[earlier];
    if (!holds(&lists->list[k]->contents, w, r, k, cut)) {
        Walk walk;
        start_walk(&walk, w, r, k, cut);
        walk.keep = append;
        list->contents.is_whole = list->overflowed = 0;
        list->count = 0;
        walk_row(&walk);
        finish_list(w, r, k);
        if (!list->overflowed)
            note_contents(&list->contents, w, r, k, cut);
    }
    return lists->list[k]->count > 0;
}

/* Make the lists of rows k, k + 1, ..., and join them with those of the rows before. */
static void list_rows(Worker *w, int r, int k)
{
    if (!w->cuts) /* a list that was made for measuring is full */
        return;
    if (k == ROWS)
        join_lists(w, r);
    else if (list_row(w, r, k, cut_of(w, r, k)))
        list_rows(w, r, k + 1);
}

void climb_join(Worker *w, int r) { list_rows(w, r, 0); }

void measure_join(Worker *w, int r, double *items, double *work)
{
    for (int k = 0; k < ROWS; k++) {
        Walk walk;
        start_walk(&walk, w, r, k, WHOLE);
        measure_row(&walk, items + k, work + k);
    }
}
