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
    uint64_t weight[MAX_BUNDLES], total; /* a random combination of the equations */

    uint64_t random; /* not 0 when sampling: then one path is followed, and stands for `paths` paths */
    double paths, items, work;
    size_t kept;
};

static const Cut WHOLE = {0, 1};

void start_walk(Walk *walk, Worker *w, int r, int k, Cut cut);
void start_state(Walk *walk, const Value *parent);
int first_tabulated(const Walk *walk, int last, double most_choices);
void tabulate(Walk *walk, Tails *tails, int first, int last);
int start_heads(Walk *walk, int first);
void empty_queues(Walk *walk);
void enqueue_all(Walk *walk);
void walk_heads(Walk *walk, Cut cut, size_t paths);
void walk_lifts(Walk *walk, Cut cut, size_t paths);
size_t find_tails(const Tails *tails, uint64_t sum, int32_t norm, size_t *last);
void transform(const Lift *row, const Value *v, int first, int last, const float *start, float *out);
void keep_state(Walk *walk, const Value *state, const uint8_t *psd);
void walk_row(Walk *walk);
void measure_row(Walk *walk, double *items, double *work);
void number_trail(Walk *walk, uint64_t (*number_of)(const Walk *walk, const Value *state));
uint64_t next_number(const Walk *walk, uint64_t least);
Enumerate enumerate_lifts;

static const uint8_t NO_PSD[MAX_PSD_BYTES] __attribute__((unused));

INLINE int first_tail(const Walk *walk) { return first_tabulated(walk, walk->row->bundles, walk->row->tail); }

INLINE void charge(Walk *walk, double operations)
{
    walk->work += walk->paths * operations;
    spend(walk->w, LISTING + walk->k, operations);
}

/* Multiplying by the first scatters the numbers below any power of 2, and by the second gathers them again. */
#define SCATTER 0x9e3779b97f4a7c15u
#define GATHER 0xf1de83e19937733du
_Static_assert((uint64_t)SCATTER *GATHER == 1, "they are inverses");

INLINE uint64_t next_random(Walk *walk) { return scramble(scramble(walk->random += SCATTER)); }

/* Go on comparing a state with an image, as far as the first `known` bundles allow. Says whether the image is
 * greater (> 0) or less (< 0). */
INLINE int compare_state(const Value *v, const int16_t *images, Rival *rival, int bundles, int known)
{
    const int16_t *image = images + rival->map * bundles;
    for (int b = rival->agreed; b < known && abs(image[b]) <= known; rival->agreed = (int16_t)++b)
        if (value_at(v, image[b]) != v[b])
            return value_at(v, image[b]) - v[b];
    return 0;
}

/* Put a rival in the queue of the bundle that it waits for. Those that wait for the tail share one queue. */
INLINE int enqueue(Walk *walk, Rival rival)
{
    int b = rival.agreed, source = abs(walk->images[rival.map * walk->row->bundles + b]) - 1;
    b = source > b ? source : b;
    b = b < walk->split ? b : walk->split;
    walk->queue[b * walk->maps + walk->waiting[b]++] = rival;
    return b;
}

/* How many of the rivals that waited for the tail a whole state gets past, before one beats it. A join's
 * head has too few survivors to repay sorting out its threats, as a stream's does in threats.h. */
INLINE int rivals_passed(const Walk *walk, const Value *state)
{
    const int bundles = walk->row->bundles;
    int n = 0;
    for (; n < walk->waiting[walk->split]; n++) {
        Rival rival = walk->queue[walk->split * walk->maps + n];
        if (compare_state(state, walk->images, &rival, bundles, bundles) > 0)
            break;
    }
    return n;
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
