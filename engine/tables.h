/* ---- How to read the tables ---- */
#pragma once
#include "inline.h"
#include "capacities.h"
#pragma GCC visibility push(hidden)

/* A symmetry of a row: component t of the image is sign[t] * x[t ^ swap][multiplier * j + shift]. */
typedef struct {
    int16_t multiplier, shift, swap, sign[2], decimation;
} Map;

/* A row is a sequence, or one of the two binary Gray-map components r and s of x = ((r + s) + i(r - s))/2.
 * Component t of its sequence is sign[t] * (component source[t] of the row), shifted; with sign 0, another row's.
 * A solution is reported with each of the row's `moves`, if it has any. */
enum { MAX_ROWS = 4, NO_ROW = -1, NO_PARENT = -1 };
typedef struct {
    int sequence, components, weight, shift, mate, source[2], sign[2], moves;
    const Map *move;
} Row;

/* A bundle is the sum of `size` free signs that a compression cannot tell apart; a state gives each bundle a value.
 * sign * value is part of bundle `parent` on the rung below, and norm * value^2 part of the row's PAF at lag 0.
 * One of its signs stands at `place`. Its terms in the linear equations start at `first_term`. */
typedef struct {
    int16_t size, parent, parent_size, sign, place;
    int32_t norm, first_term;
} Bundle;
typedef struct {
    int32_t equation, factor;
} Term;

/* A stream numbers the lifts of a state, and is offered only where this many bits are enough for that. */
enum { NUMBER_BITS = 56 };

/* Any other step tabulates at most 2 to this power of tails. */
enum { MOST_TAIL_BITS = 11 };

typedef struct Worker Worker;
typedef struct Node Node;
typedef struct Walk Walk;
typedef struct Sieve Sieve;

/* How one kind of row is uncompressed on one rung. Each bundle adds up with its siblings to its parent; further
 * equations, from the seed and the sum, have the values in `total`. `owner` is +-(1 + bundle) at each place.
 * `norm` is the most that the other rows leave. About `tail` choices of the last bundles are tabulated. The solver
 * for signs takes the `moves` of signs.h instead of terms: an open one adds its `summand` to each further equation. */
typedef struct {
    int bundles, parents, equations, maps, norm, tail, moves, mirrored;
    int parts, span, rough; /* cosines (1) or sines too (2); frequencies, padded; those tested in 16 bits first */
    const Bundle *bundle;
    const Term *term;
    const int32_t *total;
    const int16_t *owner;
    const Map *map;
    const float *cosine, *constant, *low, *high;
    void (*compress)(const Value *v, int16_t *x);
    void (*autocorrelate)(const Value *v, int16_t *paf);
    int (*keep)(const Value *v);
    size_t (*test_psd)(const Sieve *sieve, const float *head, size_t first, size_t last);
    const struct Move *move;
    const int32_t *summand;
    const struct Modular *modular;
    const struct Flips *flips;
} Lift;

/* Twice PSD(A, frequency) must be one of the values listed for the frequency. */
typedef struct {
    int frequency, value;
} Target;

/* The prefix of a row is bit `shift` of its negacyclic PAF at each of a few lags. A move changes it as it changes the
 * solver's `equation` for that lag. The solver fixes only so many of the bits that `least_left` variables remain. */
enum { MOST_PREFIX_BITS = 16 };
typedef struct {
    int row, shift, bits, least_left;
    int16_t lag[MOST_PREFIX_BITS], equation[MOST_PREFIX_BITS];
} Prefix;

/* A step finds the nodes of a rung; its name says which part of the engine has it. */
typedef void Climb(Worker *w, int r);
typedef void Measure(Worker *w, int r, double *items, double *work);
typedef void Enumerate(Walk *walk, const Value *parent, size_t paths);
typedef void Visit(Worker *w, int r, const Node *node);

/* A rung matches `lags` values of the PAF: real parts from lag 0, then any imaginary parts. They must add up to
 * `total`; all lifts of a state share their lowest `shift` bits, or the mask `fixed`. A rung that doubles the length m
 * is `folded`: it takes the negacyclic PAF of x[j] - x[j+m]. On a `signless` one, values are absolute values. */
typedef struct {
    Climb *climb;
    Measure *measure;
    Enumerate *enumerate;
    Visit *descend; /* what takes its nodes further, if some are to be dropped first */
    int length, folded, signless, lags, frequencies, key_lags, decimates_keys, targets;
    const int16_t *total, *fixed, *lean_lengths;
    const uint8_t *shift;
    const Target *target;
    const Prefix *prefix;
    uint64_t (*hash)(const int16_t *paf);
    uint64_t (*key)(const int16_t *paf);
    void (*cross)(const int16_t *x, int16_t *paf);
    const Lift *lift[MAX_ROWS];
    const struct Second *second[MAX_ROWS];
    const struct KeyTable *key_table;
    const struct Equations *equations;
    const struct Planes *planes;
    const struct Aim *aim;
    const struct Mates *mates;
} Rung;

/* The innermost loops, in the engine. Each is compiled once for every row and rung, with these sizes as constants. */
typedef struct {
    int components, weight, period, folded, lags, imaginary;
} PafShape;
typedef struct {
    int parts, span, rough, has_low, bytes;
} PsdShape;
INLINE void autocorrelate(const int16_t *x, int16_t *paf, PafShape shape);
INLINE size_t test_psd(const Sieve *sieve, const float *head, size_t first, size_t last, PsdShape shape);
INLINE uint64_t key_of(const int16_t *paf, const uint8_t *shift, const int16_t *coarse, int lags, int key_lags);
INLINE uint64_t hash_of(const int16_t *paf, int lags);

extern const int LENGTH, ROWS, RUNGS, LONE, SLOT[4], NODE_DECIMATIONS, EXCHANGES, LINK, PSD_TOTAL, TESTS_COUPLES,
    PSD_BYTES;
extern const float PSD_MARGIN;
extern const Row ROW[];
extern const Rung RUNG[];
extern const int16_t DECIMATION[];
extern const uint8_t EXCHANGE[][MAX_ROWS];
#pragma GCC visibility pop
