/* ---- A walk through the lifts of one state ---- */
#pragma once
#include "engine.h"
#pragma GCC visibility push(hidden)

/* An image of the state that agrees with it on the first bundles, and may yet turn out greater. */
typedef struct {
    int16_t map, agreed;
} Rival;

struct Walk {
    Worker *w;
    int r, k;
    const Lift *row;
    Scratch *scratch;
    PlantedRow *planted;
    Cut cut;
    void (*complete)(Walk *walk, uint64_t sum);                       /* what to do with each head */
    void (*keep)(Walk *walk, const Value *state, const uint8_t *psd); /* and with each lift that passes */
    const uint8_t *decimates; /* if not NULL, which decimations the row's maps may use */

    int split; /* the first bundle that is not in the head */
    int maps;  /* how many of the row's maps fix the state that is being lifted */
    int16_t *images, *went;
    Rival *queue; /* for each bundle, the rivals that wait for its value */
    int waiting[MAX_BUNDLES + 1], moved[MAX_BUNDLES];
    Sieve sieve;
    Value v[MAX_BUNDLES];
    int32_t need[MAX_EQUATIONS];  /* what the bundles that have no value yet must add to each equation, */
    int32_t reach[MAX_EQUATIONS]; /* and the most that they can */
    int32_t norm, allowed;        /* the most that they, and that all bundles, may add to the norm */
    int step;                     /* between the values of a bundle: 2, or 4 within a pattern */
    Value pattern[MAX_BUNDLES];
    uint64_t coefficient[MAX_BUNDLES], total; /* a random combination of the equations */

    uint64_t random; /* not 0 when estimating: then one path is followed, and stands for `paths` paths */
    double paths, items, work;
    size_t kept;
};

#define WHOLE ((Cut){0, 1})

void start_walk(Walk *walk, Worker *w, int r, int k, Cut cut);
void start_state(Walk *walk, const Value *parent);
int first_tabulated(const Walk *walk, int last, double most_choices);
void tabulate(Walk *walk, Tails *tails, int first, int last);
int start_heads(Walk *walk, int first);
void walk_heads(Walk *walk, Cut cut, size_t paths);
void walk_lifts(Walk *walk, Cut cut, size_t paths);
size_t find_tails(const Tails *tails, uint64_t sum, int32_t norm, size_t *last);
void transform(const Lift *row, const Value *v, int first, int last, const float *start, float *out);
void keep_state(Walk *walk, const Value *state, const uint8_t *psd);
void walk_row(Walk *walk);
void measure_row(Walk *walk, double *items, double *work);
Enumerate enumerate_lifts;

static const uint8_t NO_PSD[MAX_PSD_BYTES] __attribute__((unused));

INLINE int first_tail(const Walk *walk) { return first_tabulated(walk, walk->row->bundles, walk->row->tail); }

/* Whether the walk only estimates its list, as estimates.h explains. */
INLINE int is_estimating(const Walk *walk) { return walk->random != 0; }

/* Count work on the walk's list. It decides the work units, and never what is found. */
INLINE void count_listing(Walk *walk, double operations)
{
    walk->work += walk->paths * operations;
    count_work(walk->w, LISTING + walk->k, operations);
}

/* The same for so many lifts that have passed every test, with the operations for each. */
INLINE void count_kept(Walk *walk, size_t lifts, size_t operations)
{
    walk->items += walk->paths * (double)lifts;
    walk->kept += lifts;
    count_listing(walk, (double)(lifts * operations));
}

/* Multiplying by the first scatters the numbers below any power of 2, and by the second gathers them again. */
#define SCATTER 0x9e3779b97f4a7c15u
#define GATHER 0xf1de83e19937733du
_Static_assert((uint64_t)SCATTER *GATHER == 1, "they are inverses");

INLINE uint64_t next_random(Walk *walk) { return scramble(scramble(walk->random += SCATTER)); }

/* Add `step` to the value of bundle b, and take it out of the open bundles (1) or put it back (-1). */
INLINE void assign(Walk *walk, int b, int step, int closing)
{
    const Bundle *bundle = &walk->row->bundle[b];
    walk->v[b] = (Value)(walk->v[b] + step);
    walk->norm -= closing * bundle->norm * step * step;
    for (int n = bundle[0].first_term; n < bundle[1].first_term; n++) {
        const Term term = walk->row->term[n];
        walk->need[term.equation] -= term.factor * step;
        walk->reach[term.equation] -= closing * abs(term.factor) * bundle->size;
    }
}

/* The least and the greatest value of bundle b that leave every equation within reach; there may be none. */
INLINE void range_of(const Walk *walk, int b, int *least, int *most)
{
    const Bundle *bundle = &walk->row->bundle[b];
    *least = -bundle->size;
    *most = bundle->size;
    for (; *least <= *most && bundle->norm * *most * *most > walk->norm; *most -= 2)
        *least += 2;
    if (RUNG[walk->r].signless && *least < 0)
        *least = bundle->size % 2;
    for (int n = bundle[0].first_term; n < bundle[1].first_term; n++) {
        const Term term = walk->row->term[n];
        int32_t need = walk->need[term.equation], reach = walk->reach[term.equation] - abs(term.factor) * bundle->size;
        while (*least <= *most && abs(need - term.factor * *least) > reach)
            *least += 2;
        while (*least <= *most && abs(need - term.factor * *most) > reach)
            *most -= 2;
    }
    if (walk->step == 4)
        *least += (walk->pattern[b] - *least) & 3;
}

/* The state with a tabulated tail put in. Each is 0 where the other is set. */
INLINE void add_tail(const Lift *row, const Value *v, const Tails *tails, size_t n, Value *state)
{
    const Value *tail = (const Value *)tails->states.data + n * row->bundles;
    for (int b = 0; b < row->bundles; b += 16 / sizeof(Value))
        *(SixteenBytes *)(state + b) = *(const SixteenBytes *)(v + b) | *(const SixteenBytes *)(tail + b);
}

#pragma GCC visibility pop
