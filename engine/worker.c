/* ---- A worker, its memory, and the entry points ---- */
#include <sys/mman.h>
#include "engine.h"

_Noreturn void leave(Worker *w, int status)
{
    w->status = status;
    longjmp(w->exit, 1);
}

void grow(Worker *w, Buffer *buffer, size_t bytes)
{
    bytes += bytes / 8 + 64;
    void *data = realloc(buffer->data, bytes);
    if (!data)
        leave(w, OUT_OF_MEMORY);
    if (!buffer->data) {
        buffer->next = w->buffers;
        w->buffers = buffer;
    }
    w->used += bytes - buffer->bytes;
    buffer->data = data;
    buffer->bytes = bytes;
}

/* Room for a table that is read at random: aligned to a cache line and, if it is large, on huge pages. */
void *table_room(Worker *w, Buffer *buffer, size_t bytes)
{
    const size_t page = 2 << 20, unit = bytes < page ? 64 : page;
    const int grows = bytes + 2 * unit >= buffer->bytes;
    char *data = room(w, buffer, bytes + 2 * unit);
    data += -(uintptr_t)data % unit;
#ifdef MADV_HUGEPAGE
    if (grows && unit == page)
        madvise(data, bytes + -bytes % page, MADV_HUGEPAGE);
#endif
    (void)grows;
    return data;
}

static size_t bytes_of_parents(const Worker *w, int r, int k)
{
    return (size_t)w->floor[r].node->count[k] * RUNG[r].lift[k]->parents * sizeof(Value);
}

/* Whether these are the lifts of row k of the rung's node, in that part. */
int holds(const Contents *contents, const Worker *w, int r, int k, Cut cut)
{
    const Node *node = w->floor[r].node;
    return contents->is_whole && contents->count == node->count[k] && contents->cut.index == cut.index &&
           contents->cut.count == cut.count &&
           !memcmp(contents->states.data, node->states[k], bytes_of_parents(w, r, k));
}

void note_contents(Contents *contents, Worker *w, int r, int k, Cut cut)
{
    const size_t bytes = bytes_of_parents(w, r, k);
    memcpy(room(w, &contents->states, bytes), w->floor[r].node->states[k], bytes);
    contents->count = w->floor[r].node->count[k];
    contents->cut = cut;
    contents->is_whole = 1;
}

/* Make the node the one that rung r works on. Says whether the low bits that its lifts share can add up. */
static int enter(Worker *w, int r, const Node *node)
{
    const Rung *rung = &RUNG[r];
    Floor *floor = &w->floor[r];
    floor->node = node;
    if (!rung->enumerate && !rung->mates) /* the solver for signs starts with the same test */
        return 1;
    int16_t rest[MAX_LAGS], residue[MAX_LAGS];
    memcpy(rest, floor->total, sizeof rest);
    for (int k = 0; k < ROWS; k++) {
        residue_of(rung, k, node->states[k], residue);
        for (int t = 0; t < rung->lags; t++)
            rest[t] = (int16_t)(rest[t] - residue[t]);
    }
    if (rung->key) {
        floor->key = rung->key(rest);
        floor->hash = rung->hash(floor->total);
    }
    for (int t = 0; t < rung->lags; t++)
        if (rest[t] & rung->fixed[t])
            return 0;
    return 1;
}

/* Search all that lies above a node. */
void climb(Worker *w, int r, const Node *node)
{
    double *below = w->spent;
    w->spent = w->floor[r].spent;
    if (enter(w, r, node))
        RUNG[r].climb(w, r);
    w->spent = below;
}

/* The node that report_node wrote; or, with no data, the root: one empty state for each row, and every symmetry. */
static Node read_node(Worker *w, int r, const char *data)
{
    static const Value empty[MAX_BUNDLES];
    Node node = {.symmetries = NODE_DECIMATIONS * EXCHANGES};
    if (!data) {
        Symmetry *all = room(w, &w->symmetry, node.symmetries * sizeof *all);
        for (int g = 0; g < node.symmetries; g++)
            all[g] = (Symmetry){(uint16_t)(g / EXCHANGES), (uint16_t)(g % EXCHANGES)};
        node.symmetry = all;
        for (int k = 0; k < ROWS; k++) {
            node.count[k] = 1;
            node.states[k] = empty;
        }
        return node;
    }
    memcpy(node.count, data, sizeof node.count);
    memcpy(&node.symmetries, data += sizeof node.count, sizeof node.symmetries);
    node.symmetry = (const Symmetry *)(data + sizeof node.symmetries);
    const Value *states = (const Value *)(node.symmetry + node.symmetries);
    for (int k = 0; k < ROWS; k++) {
        node.states[k] = states;
        states += (size_t)node.count[k] * RUNG[r].lift[k]->parents;
    }
    return node;
}

/* What a rung looks for. The search reads it only here, so a planted pair goes through the same code as a real one. */
static void set_goal(Floor *floor, const Rung *rung, const RowGoal *goals, Planted *planted)
{
    floor->planted = planted;
    for (int t = 0; t < rung->lags; t++)
        floor->total[t] = (int16_t)(rung->total[t] + (planted ? planted->lags[t] : 0));
    for (int k = 0; k < ROWS; k++) {
        const Lift *row = rung->lift[k];
        const RowGoal goal = goals ? goals[k] : (RowGoal){row->total, row->low, row->high, rung->second[k]};
        Bounds *bounds = &floor->bounds[k];
        floor->row_total[k] = goal.total;
        floor->second[k] = planted ? planted->row[k].second : goal.second;
        floor->norm[k] = row->norm + (planted ? planted->row[k].norm : 0);
        for (int f = 0; f < row->span; f++) {
            const int moved = planted && f < rung->frequencies;
            const float total = (float)PSD_TOTAL + (moved ? planted->psd[f] : 0);
            bounds->low[f] = row->low ? goal.low[f] + (moved ? planted->row[k].low[f] : 0) : -1;
            bounds->high[f] = goal.high[f] + (moved ? planted->row[k].high[f] : 0);
            bounds->scale[f] = ROUGH_RADIUS / sqrtf(fmaxf(bounds->high[f], 0.01f));
            bounds->quanta[f] = TESTS_COUPLES ? PSD_QUANTA / fmaxf(total, 1) : 0;
        }
        bounds->margin = PSD_MARGIN;
    }
}

Worker *qlp_open(uint64_t memory, volatile int *stop, Report report, void *context, const RowGoal *goals,
                 Planted *planted)
{
    Worker *w = calloc(1, sizeof *w);
    if (w) {
        w->memory = memory;
        w->stop = stop;
        w->report = report;
        w->context = context;
        for (int r = 0; r < RUNGS; r++)
            set_goal(&w->floor[r], &RUNG[r], goals ? goals + r * ROWS : NULL, planted ? planted + r : NULL);
    }
    return w;
}

/* The latest buffer goes first: it may lie inside an earlier one. */
void qlp_close(Worker *w)
{
    for (Buffer *buffer = w ? w->buffers : NULL; buffer; buffer = buffer->next)
        free(buffer->data);
    free(w);
}

void qlp_share(Worker *w, int rung, Table *table, int stored, int filling)
{
    w->floor[rung].shared = table;
    w->floor[rung].stored = stored;
    w->floor[rung].filling = filling;
}

static void begin(Worker *w, int rung, const Cut *cuts, uint64_t sample, double budget)
{
    for (int r = 0; r < RUNGS; r++)
        memset(w->floor[r].spent, 0, sizeof w->floor[r].spent);
    w->spent = w->floor[rung].spent;
    w->cuts = cuts;
    w->sample = sample;
    w->budget = budget;
    w->status = FINISHED;
}

int qlp_lift(Worker *w, int rung, const char *node, const Cut *cuts, uint64_t sample, double budget, double *spent)
{
    begin(w, rung, cuts, sample, budget);
    if (!setjmp(w->exit)) {
        Node start = read_node(w, rung, node);
        climb(w, rung, &start);
    }
    for (int r = 0; r < RUNGS; r++)
        memcpy(spent + r * ACCOUNTS, w->floor[r].spent, sizeof w->floor[r].spent);
    return w->status;
}

int qlp_measure(Worker *w, int rung, const char *node, double *items, double *work)
{
    begin(w, rung, NULL, 1, HUGE_VAL);
    if (!setjmp(w->exit)) {
        Node start = read_node(w, rung, node);
        enter(w, rung, &start);
        RUNG[rung].measure(w, rung, items, work);
    }
    return w->status;
}
