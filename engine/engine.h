/* ---- What the parts of the engine share ---- */
#pragma once
#include <math.h>
#include <setjmp.h>
#include <stdlib.h>
#include <string.h>
#include "tables.h"
#include "kernels.h"
#include "interface.h"
#pragma GCC visibility push(hidden)

_Static_assert((int)MATCH_CUT == MAX_ROWS && (int)FIRST_SIDE == MAX_ROWS, "each row has a cut and an account");

/* Memory that grows, and that its worker frees. */
typedef struct Buffer {
    void *data;
    size_t bytes;
    struct Buffer *next;
} Buffer;

/* Numbers in DECIMATION and EXCHANGE. */
typedef struct {
    uint16_t decimation, exchange;
} Symmetry;

/* For each row, some states with one autocorrelation; and the symmetries that fix those autocorrelations. */
struct Node {
    uint32_t count[MAX_ROWS];
    const Value *states[MAX_ROWS];
    int symmetries;
    const Symmetry *symmetry;
};

/* Something to be sorted: its number, and the two values that order it. */
typedef struct {
    uint64_t key, tie_break;
    uint32_t index;
} Item;

/* Which lifts a list or a table holds, so that it can be used again. */
typedef struct {
    Buffer states;
    uint32_t count;
    Cut cut;
    int is_whole;
} Contents;

/* All choices of bundles first..last - 1, in order of what they add to the equations, then to the norm. */
typedef struct {
    uint64_t sum;
    int32_t norm;
    uint32_t run; /* how many, from this one on, have this sum */
} TailKey;

typedef struct {
    int first, last;
    size_t count;
    Buffer states, keys, floats;
    float *transforms;
} Tails;

typedef struct {
    Tails tails;
    Buffer images, names, queue, went, unsorted, items, spare, rough, passed, psd, numbers;
} Scratch;

/* Everything that one rung needs. The search is depth first, so each rung works on one node at a time. */
typedef struct {
    int16_t total[MAX_LAGS]; /* the goal: that of the tables, plus what a planted pair adds */
    const int32_t *row_total[MAX_ROWS];
    const struct Second *second[MAX_ROWS];
    int norm[MAX_ROWS];
    Bounds bounds[MAX_ROWS];
    Planted *planted;

    const Node *node;
    uint64_t key, hash; /* what the keys and the hashes of a match add up to */
    double spent[ACCOUNTS];
    Scratch scratch[MAX_ROWS];
    Buffer residues[MAX_ROWS], child[MAX_ROWS], symmetry;
    Buffer lists, own; /* the state of the lists, and of the rung's step */
    Table *shared;
    int stored, filling; /* the row that the shared table holds, and whether to fill it */
} Floor;

struct Worker {
    Floor floor[MAX_RUNGS];
    Buffer *buffers, output, symmetry, images[MAX_ROWS];
    size_t memory, used;
    const Cut *cuts;
    uint64_t sample;
    double *spent, budget; /* the accounts of the rung that is at work */
    volatile int *stop;
    Report report;
    void *context;
    int status;
    jmp_buf exit;
};

/* worker.c */
_Noreturn void leave(Worker *w, int status);
void grow(Worker *w, Buffer *buffer, size_t bytes);
void *table_room(Worker *w, Buffer *buffer, size_t bytes);
int holds(const Contents *contents, const Worker *w, int r, int k, Cut cut);
void note_contents(Contents *contents, Worker *w, int r, int k, Cut cut);
void climb(Worker *w, int r, const Node *node);

/* Count operations in one of the rung's accounts. It is also where a search stops, if it is asked to. */
INLINE void count_work(Worker *w, int account, double operations)
{
    w->spent[account] += operations;
    w->budget -= operations;
    if (*w->stop || w->budget < 0)
        leave(w, *w->stop ? STOPPED : OVER_BUDGET);
}

/* The buffer's data, with room for so many bytes. What it held is kept. */
INLINE void *room(Worker *w, Buffer *buffer, size_t bytes)
{
    if (bytes >= buffer->bytes)
        grow(w, buffer, bytes);
    return buffer->data;
}

/* A structure that starts as zeros, on a cache line, and lasts as long as the worker. */
INLINE void *lasting(Worker *w, Buffer *buffer, size_t bytes)
{
    char *data = buffer->data ? buffer->data : memset(room(w, buffer, bytes + 64), 0, bytes + 64);
    return data + -(uintptr_t)data % 64;
}

INLINE Cut cut_of(const Worker *w, int r, int which) { return w->cuts[r * CUTS + which]; }
INLINE int is_in(Cut cut, uint64_t name) { return (name & (cut.count - 1)) == cut.index; }
INLINE int is_top(int r) { return RUNGS == 1 || r + 1 >= RUNGS; }

/* sort.c */
void sort_items(Item *item, Item *spare, size_t count);
size_t first_not_below(const Item *item, size_t count, uint64_t key);

/* nodes.c */
void each_choice(Worker *w, int r, const Node *node, Visit *visit, int lifted);
void some_lift(const Lift *row, const Value *parent, Value *v);
void residue_of(const Rung *rung, int k, const Value *parent, int16_t *residue);
void add_crossed(int k, const Value *own, const Value *mates, int16_t *paf);
void add_paf(int r, int k, const Value *const *states, int16_t *sum);
int adds_up(Worker *w, int r, const Node *match);
Visit accept_match, accept_if_kept, descend;

/* pairs.c, or seeds.c */
Visit report_solution;

/* The operations for the PAF of one row. */
INLINE double paf_work(const Rung *rung) { return 40.0 + rung->length * rung->lags / 4; }

/* The value of bundle |n| - 1, with the sign of n. */
INLINE int value_at(const Value *v, int n) { return n < 0 ? -v[-n - 1] : v[n - 1]; }

/* The value of bundle b in the image of a state is value_at(state, image_of_bundle(...)). */
INLINE int image_of_bundle(const Lift *row, const Map *map, int b)
{
    int place = row->bundle[b].place, component = place / LENGTH;
    int source = (component ^ map->swap) * LENGTH + (map->multiplier * (place % LENGTH) + map->shift) % LENGTH;
    return (row->owner[place] < 0 ? -1 : 1) * map->sign[component] * row->owner[source];
}

/* Whether the map leaves a state as it is. */
INLINE int is_fixed_by(const Lift *row, const Map *map, const Value *v)
{
    for (int b = 0; b < row->bundles; b++)
        if (value_at(v, image_of_bundle(row, map, b)) != v[b])
            return 0;
    return 1;
}

/* Whether a bundle's value is chosen, or follows from its parent and its siblings. */
INLINE int is_chosen(const Lift *row, int b)
{
    return row->bundle[b].parent == NO_PARENT || row->bundle[b + 1].parent == row->bundle[b].parent;
}

static const uint64_t PLANE_BITS = ((uint64_t)1 << KEY_LAGS) - 1;

INLINE int norm_in(uint64_t key) { return key >> NORM_AT & 255; }
INLINE uint64_t low_plane(uint64_t key) { return key >> KEY_LAGS & PLANE_BITS; }

INLINE uint64_t key_sum(uint64_t x, uint64_t y)
{
    const uint64_t carryless = (uint64_t)1 << (COARSE_AT - 1) | PLANE_BITS << KEY_LAGS | PLANE_BITS;
    return ((x & ~carryless) + (y & ~carryless)) ^ ((x ^ y) & carryless) ^ low_plane(x & y);
}

INLINE uint64_t key_negative(uint64_t x)
{
    uint64_t planes = (x & (PLANE_BITS << KEY_LAGS | PLANE_BITS)) ^ low_plane(x);
    return -(x >> COARSE_AT) << COARSE_AT | (-(x >> NORM_AT) & 255) << NORM_AT | planes;
}

/* Where decimation by h takes each lag of a key from. */
INLINE void decimated_lags(const Rung *rung, int h, uint8_t *source)
{
    for (int t = 1; t <= rung->key_lags; t++) {
        int lag = h * t % rung->length;
        source[t - 1] = (uint8_t)(2 * lag > rung->length ? rung->length - lag : lag);
    }
}

/* The image of one plane of a key under that decimation. */
INLINE uint64_t decimated_plane(uint64_t plane, const uint8_t *source, int lags)
{
    uint64_t image = 0;
    for (int t = 1; t <= lags; t++)
        image |= (plane >> (KEY_LAGS - source[t - 1]) & 1) << (KEY_LAGS - t);
    return image;
}

/* The order of planes under decimation. The join skips by it, and nodes are kept by it. */
INLINE int comes_before(uint64_t plane, uint64_t other) { return scramble(plane) < scramble(other); }
#pragma GCC visibility pop
