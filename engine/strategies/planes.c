/* ---- Planes: solving for the supports ----
 *
 * The low plane of a row is linear over GF(2) in its support. So the supports whose low planes add up are an affine
 * space. It falls into slices, by the low plane of the first side and by a few bundles, such as the rows' centres.
 * Within a slice the high plane is linear too, so one more elimination leaves just the supports that fit in both. Of
 * the low planes that decimations permute, one is enough. */
#include "../trail.h"
#include "moves.h"
#include "planes.h"

enum { MOST_CHOICES = MAX_ROWS * MOST_SUPPORT_BUNDLES, NIBBLES = MOST_PLANE_LAGS / 4, BATCH_BITS = 6, BATCH = 64 };

/* For each row: the bundles that are lowered by 2 from their greatest, and its low plane. Both are linear. */
typedef struct {
    uint64_t lowered[MAX_ROWS], plane[MAX_ROWS];
} Support;

/* A point, and some vectors that may be added to it. */
typedef struct {
    Support origin, vector[MOST_CHOICES];
    int dimension;
} Supports;

/* Lowering any of some bundles takes so much from a row's norm. */
typedef struct {
    uint64_t bundles;
    int weight;
} NormTerm;

typedef struct {
    int is_ready, is_empty;
    Supports slices; /* its vectors lead from one slice to another */
    Supports within; /* and these stay in a slice */
    Supports fitting;
    Linear linear, of_slices;
    int greatest_norm[MAX_ROWS], norm_terms[MAX_ROWS];
    NormTerm norm_term[MAX_ROWS][MOST_SUPPORT_BUNDLES];
    int next_alike[MAX_ROWS]; /* the next row with which each may be exchanged, or itself */
    Buffer images;            /* for each nibble of a plane and each value, what it adds to each decimated plane */
} Slicer;

INLINE Support sum_of(Support x, const Support *y)
{
    for (int k = 0; k < MAX_ROWS; k++) {
        x.lowered[k] ^= y->lowered[k];
        x.plane[k] ^= y->plane[k];
    }
    return x;
}

/* The low plane of the first side, with the rows in this order. */
INLINE uint64_t plane_of_side(const Support *x, const uint8_t *from)
{
    uint64_t plane = 0;
    for (int k = 0; k < ROWS; k++)
        plane ^= RUNG[0].planes->side >> k & 1 ? x->plane[from[k]] : 0;
    return plane;
}

/* What tells the slices apart: that plane, and then the bundles that are held. */
static uint64_t slice_of(const Support *x)
{
    uint64_t name = plane_of_side(x, EXCHANGE[0]);
    for (int k = 0, next = RUNG[0].equations->lags; k < ROWS; k++)
        EACH_BIT(b, RUNG[0].planes->held[k])
            name |= (x->lowered[k] >> b & 1) << next++;
    return name;
}

INLINE void spell_lowered(int k, uint64_t lowered, Value *v)
{
    for (int b = 0; b < RUNG[0].lift[k]->bundles; b++)
        v[b] = (Value)(RUNG[0].lift[k]->bundle[b].size - 2 * (int)(lowered >> b & 1));
}

static void paf_of_support(int k, uint64_t lowered, int16_t *paf)
{
    Value v[MAX_BUNDLES];
    spell_lowered(k, lowered, v);
    RUNG[0].lift[k]->autocorrelate(v, paf);
}

/* By how much the PAFs of a support miss the totals. */
static void miss_of(const Worker *w, const Support *x, int16_t *miss)
{
    for (int t = 0; t < RUNG[0].lags; t++)
        miss[t] = (int16_t)-w->floor[0].total[t];
    for (int k = 0; k < ROWS; k++) {
        int16_t paf[MAX_LAGS];
        paf_of_support(k, x->lowered[k], paf);
        for (int t = 0; t < RUNG[0].lags; t++)
            miss[t] = (int16_t)(miss[t] + paf[t]);
    }
}

static const int16_t NO_PAF[MAX_LAGS];

/* Add to x the vectors that are the unknowns of some solved equations. */
static Support with_solved(Support x, const Linear *linear, uint64_t equations, const Support *vector)
{
    EACH_BIT(e, equations)
        x = sum_of(x, &vector[linear->unknown_of[e]]);
    return x;
}

/* The columns say what the vectors of a space do. Find the points at which that adds up to `side`, if there are any. */
static int solve_within(const Supports *space, Linear *linear, uint64_t side, Supports *out)
{
    gf2_eliminate(linear, space->dimension);
    side = gf2_reduce(linear, side);
    out->origin = with_solved(space->origin, linear, side & linear->solved, space->vector);
    for (out->dimension = 0; out->dimension < linear->dimension; out->dimension++) {
        const int u = linear->free[out->dimension];
        out->vector[out->dimension] = with_solved(space->vector[u], linear, linear->column[u], space->vector);
    }
    return !(side & ~linear->solved);
}

/* -- Once for each worker -- */

/* The bundle whose value says which moves of a flip are open; and whether that is a choice. */
INLINE int last_bundle(const Move *move) { return move->bundle[move->width - 1]; }
INLINE int is_a_choice(const Move *move) { return move->width == 2 || move->value[0] == 2; }

static void add_norm_term(Slicer *slicer, int k, int b, int weight)
{
    NormTerm *term = slicer->norm_term[k];
    while (term < slicer->norm_term[k] + slicer->norm_terms[k] && term->weight != weight)
        term++;
    slicer->norm_terms[k] += weight && term == slicer->norm_term[k] + slicer->norm_terms[k];
    *term = (NormTerm){term->bundles | (weight ? bit_at(b) : 0), weight};
}

/* Give each choice of row k a vector and a column. Says whether the row's sum and seed may be within reach. */
static int add_choices(const Worker *w, Slicer *slicer, int k, Supports *all, Parities *parities)
{
    const Lift *row = RUNG[1].lift[k];
    uint64_t column[MOST_SUPPORT_BUNDLES] = {0}, choices = 0;
    for (int m = 0; m < row->moves; m++)
        choices |= is_a_choice(&row->move[m]) ? bit_at(last_bundle(&row->move[m])) : 0;
    for (int e = 0; e < row->equations - row->parents && RUNG[0].equations->has_parities; e++) {
        int32_t term[MOST_SUPPORT_BUNDLES][2] = {{0}};
        for (int m = 0; m < row->moves; m++) {
            const Move *move = &row->move[m];
            const int b = last_bundle(move), is_lowered = move->value[move->width - 1] < 0;
            term[b][is_lowered] = row->summand[e * row->moves + m];
            term[b][1] = is_a_choice(move) ? term[b][1] : term[b][0];
        }
        if (!add_parities(parities, column, term, row->bundles, w->floor[1].row_total[k][e], 1))
            return 0;
    }
    int16_t greatest[MAX_LAGS], paf[MAX_LAGS];
    paf_of_support(k, 0, greatest);
    all->origin.plane[k] = plane_between(&RUNG[0], greatest, NO_PAF, 0);
    slicer->greatest_norm[k] = greatest[0];
    EACH_BIT(b, choices) {
        Support *vector = memset(&all->vector[all->dimension], 0, sizeof *vector);
        paf_of_support(k, vector->lowered[k] = bit_at((int)b), paf);
        vector->plane[k] = plane_between(&RUNG[0], paf, greatest, 0);
        slicer->linear.column[all->dimension++] = vector->plane[k] | column[b];
        add_norm_term(slicer, k, (int)b, greatest[0] - paf[0]);
    }
    return 1;
}

static void tabulate_images(Worker *w, Slicer *slicer)
{
    uint64_t *image = room(w, &slicer->images, NIBBLES * 16 * NODE_DECIMATIONS * sizeof *image);
    for (int term = 0; term < NIBBLES * 16; term++)
        for (int d = 0; d < NODE_DECIMATIONS; d++, image++) {
            const uint64_t plane = (uint64_t)(term % 16) << term / 16 * 4;
            *image = 0;
            for (int n = 0; n < RUNG[0].equations->lags; n++)
                *image |= (plane >> RUNG[0].planes->source[d][n] & 1) << n;
        }
}

/* Solve for the low planes and the parities, and slice the solutions. Says whether there are any. */
static int find_slices(Worker *w, Slicer *slicer)
{
    Supports *all = memset(&slicer->within, 0, sizeof *all), *space = &slicer->fitting;
    Parities parities = {RUNG[0].equations->lags, 0};
    int16_t miss[MAX_LAGS];
    for (int k = 0; k < ROWS; k++)
        if (!add_choices(w, slicer, k, all, &parities))
            return 0;
    miss_of(w, &all->origin, miss);
    const uint64_t side = plane_between(&RUNG[0], miss, NO_PAF, 0) | parities.side;
    if (!agree_below(&RUNG[0], miss, NO_PAF) || !solve_within(all, &slicer->linear, side, space))
        return 0;
    for (int a = 0; a < space->dimension; a++)
        slicer->of_slices.column[a] = slice_of(&space->vector[a]);
    solve_within(space, &slicer->of_slices, 0, &slicer->within);
    slicer->slices.origin = space->origin;
    EACH_BIT(e, slicer->of_slices.solved)
        slicer->slices.vector[slicer->slices.dimension++] = space->vector[slicer->of_slices.unknown_of[e]];
    return 1;
}

static Slicer *slicer_of(Worker *w)
{
    Slicer *slicer = lasting(w, &w->floor[0].own, sizeof *slicer);
    if (slicer->is_ready)
        return slicer;
    tabulate_images(w, slicer);
    for (int k = 0; k < ROWS; k++) {
        slicer->next_alike[k] = k;
        for (int e = 0; e < EXCHANGES; e++) {
            const int other = EXCHANGE[e][k], known = slicer->next_alike[k];
            slicer->next_alike[k] = other > k && (known == k || other < known) ? other : known;
        }
    }
    slicer->is_empty = !find_slices(w, slicer);
    slicer->is_ready = 1;
    return slicer;
}

/* -- Symmetry: supports are ordered by their norms, then by the first side's plane, and then by themselves -- */

/* Whether some decimation makes `other` come before `plane`. */
INLINE int decimates_below(const Slicer *slicer, uint64_t other, uint64_t plane)
{
    uint64_t image[MAX_LENGTH];
    const uint64_t *terms = slicer->images.data;
    memcpy(image, terms + other % 16 * NODE_DECIMATIONS, NODE_DECIMATIONS * sizeof *image);
    for (int nibble = 1; 4 * nibble < RUNG[0].equations->lags; nibble++)
        for (int d = 0; d < NODE_DECIMATIONS; d++)
            image[d] ^= terms[(16 * nibble + (other >> 4 * nibble & 15)) * NODE_DECIMATIONS + d];
    int below = 0;
    for (int d = 0; d < NODE_DECIMATIONS; d++)
        below |= comes_before(image[d], plane);
    return below;
}

INLINE int norm_of(const Slicer *slicer, const Support *x, int k)
{
    int norm = slicer->greatest_norm[k];
    for (int n = 0; n < slicer->norm_terms[k]; n++)
        norm -= slicer->norm_term[k][n].weight * __builtin_popcountll(x->lowered[k] & slicer->norm_term[k][n].bundles);
    return norm;
}

/* What some points add to the bundles of each row. The batch is always full, so that its loops are on vectors. */
typedef struct {
    uint64_t lowered[MAX_ROWS][BATCH];
} Points;

/* A bit for each point of the batch at which, from x, the norms add up and those of like rows are in order. */
INLINE uint64_t with_norms(const Worker *w, const Slicer *slicer, const Support *x, const Points *batch)
{
    uint16_t norm[MAX_ROWS][BATCH];
    for (int k = 0; k < ROWS; k++) {
        for (int n = 0; n < BATCH; n++)
            norm[k][n] = (uint16_t)slicer->greatest_norm[k];
        for (const NormTerm *term = slicer->norm_term[k]; term < slicer->norm_term[k] + slicer->norm_terms[k]; term++)
            for (int n = 0; n < BATCH; n++)
                norm[k][n] -=
                    term->weight * __builtin_popcountll((x->lowered[k] ^ batch->lowered[k][n]) & term->bundles);
    }
    uint16_t miss[BATCH];
    for (int n = 0; n < BATCH; n += WIDE) {
        Wide sum = {0}, disorder = {0};
        for (int k = 0; k < ROWS; k++) {
            sum += *(const Wide *)(norm[k] + n);
            disorder |= (Wide)(*(const Wide *)(norm[k] + n) > *(const Wide *)(norm[slicer->next_alike[k]] + n));
        }
        *(Wide *)(miss + n) = (sum ^ (uint16_t)w->floor[0].total[0]) | disorder;
    }
    uint64_t passing = 0;
    for (int n = 0; n < BATCH; n += 2 * WIDE)
        passing |= equal_words(*(const Wide *)(miss + n), *(const Wide *)(miss + n + WIDE), (Wide){0}) << n;
    return passing;
}

/* Whether an exchange of rows with equal norms, and perhaps a decimation, gives a support that comes earlier. */
static int has_earlier_exchange(const Slicer *slicer, const Support *x)
{
    const uint64_t plane = plane_of_side(x, EXCHANGE[0]);
    int norm[MAX_ROWS];
    for (int k = 0; k < ROWS; k++)
        norm[k] = norm_of(slicer, x, k);
    for (int e = 1; e < EXCHANGES; e++) {
        const uint8_t *from = EXCHANGE[e];
        int keeps_norms = 1, is_less = 0;
        for (int k = ROWS; k--;) {
            keeps_norms &= norm[from[k]] == norm[k];
            is_less = x->lowered[from[k]] == x->lowered[k] ? is_less : x->lowered[from[k]] < x->lowered[k];
        }
        const uint64_t other = plane_of_side(x, from);
        if (keeps_norms && (other == plane ? is_less : decimates_below(slicer, other, plane)))
            return 1;
    }
    return 0;
}

/* -- One slice -- */

static void descend_support(Worker *w, const Support *x)
{
    Value v[MAX_ROWS][MAX_BUNDLES];
    Node node = *w->floor[0].node; /* one state for each row, and the identity as its first symmetry */
    uint64_t name = 0;
    node.symmetries = 1;
    for (int k = 0; k < ROWS; k++) {
        spell_lowered(k, x->lowered[k], v[k]);
        node.states[k] = v[k];
        name = scramble(name + x->lowered[k]);
    }
    count_work(w, MATCHING, 600);
    if (is_in(cut_of(w, 0, NODE_CUT), name))
        descend(w, 0, &node);
}

/* Go through the points of a space: a batch from the first vectors at a time, and the rest in Gray code. */
static void walk_supports(Worker *w, const Slicer *slicer, const Supports *space, int dimension, Support x)
{
    if (dimension > BATCH_BITS + 32) {
        walk_supports(w, slicer, space, dimension - 1, x);
        walk_supports(w, slicer, space, dimension - 1, sum_of(x, &space->vector[dimension - 1]));
        return;
    }
    const int bits = dimension < BATCH_BITS ? dimension : BATCH_BITS;
    Support point[BATCH] = {{{0}, {0}}};
    Points batch;
    for (int n = 1; n < 1 << bits; n++)
        point[n] = sum_of(point[n & (n - 1)], &space->vector[__builtin_ctz(n)]);
    for (int k = 0; k < ROWS; k++)
        for (int n = 0; n < BATCH; n++)
            batch.lowered[k][n] = point[n].lowered[k];
    for (uint64_t step = 1;; step++) {
        count_work(w, FIRST_SIDE, 4 * BATCH);
        EACH_BIT(n, with_norms(w, slicer, &x, &batch) & UINT64_MAX >> (BATCH - (1 << bits))) {
            const Support own = sum_of(x, &point[n]);
            if (!has_earlier_exchange(slicer, &own))
                descend_support(w, &own);
        }
        if (step >> (dimension - bits))
            return;
        x = sum_of(x, &space->vector[bits + __builtin_ctzll(step)]);
    }
}

/* The supports of the slice with this number that fit in the high plane too; none if another slice stands for it. */
static const Supports *fitting_in(Worker *w, Slicer *slicer, uint64_t number)
{
    Supports *within = &slicer->within;
    within->origin = slicer->slices.origin;
    EACH_BIT(a, number * SCATTER & (bit_at(slicer->slices.dimension) - 1))
        within->origin = sum_of(within->origin, &slicer->slices.vector[a]);
    const uint64_t plane = plane_of_side(&within->origin, EXCHANGE[0]);
    count_work(w, FIRST_SIDE, 100);
    if (decimates_below(slicer, plane, plane))
        return NULL;
    if (RUNG[0].planes->bits == 1)
        return within;
    int16_t miss[MAX_LAGS], moved[MAX_LAGS];
    miss_of(w, &within->origin, miss);
    for (int a = 0; a < within->dimension; a++) {
        const Support x = sum_of(within->origin, &within->vector[a]);
        miss_of(w, &x, moved);
        slicer->linear.column[a] = plane_between(&RUNG[0], moved, miss, 1);
    }
    count_work(w, FIRST_SIDE, (within->dimension + 1) * ROWS * paf_work(&RUNG[0]));
    const uint64_t side = plane_between(&RUNG[0], miss, NO_PAF, 1);
    return solve_within(within, &slicer->linear, side, &slicer->fitting) ? &slicer->fitting : NULL;
}

/* An audit goes through only the part of a space that should hold its support: the one that agrees with it in a bundle
 * of each of the last vectors which no earlier vector has. */
static Support near_planted(const Supports *space, int *dimension, Support x, const Support *planted)
{
    for (; *dimension > BATCH_BITS + 2; --*dimension) {
        const Support *last = &space->vector[*dimension - 1];
        int is_wanted = 0;
        for (int k = 0; k < ROWS; k++) {
            uint64_t own = last->lowered[k];
            for (int a = 0; a + 1 < *dimension; a++)
                own &= ~space->vector[a].lowered[k];
            is_wanted |= (own & (x.lowered[k] ^ planted->lowered[k])) != 0;
        }
        x = is_wanted ? sum_of(x, last) : x;
    }
    return x;
}

/* The low bits of the cut's index are those of a slice's number. Any further ones fix the last coordinates. */
static void search_slice(Worker *w, Slicer *slicer, uint64_t number, const Support *planted)
{
    const Supports *space = fitting_in(w, slicer, number);
    if (!space)
        return;
    const Cut whole = cut_of(w, 0, MATCH_CUT);
    Cut cut = {whole.index >> slicer->slices.dimension, whole.count >> slicer->slices.dimension};
    Support x = space->origin;
    int dimension = space->dimension;
    for (; dimension && cut.count > 1; cut.count /= 2, cut.index /= 2, dimension--)
        x = cut.index % 2 ? sum_of(x, &space->vector[dimension - 1]) : x;
    if (planted)
        x = near_planted(space, &dimension, x, planted);
    if (!cut.index)
        walk_supports(w, slicer, space, dimension, x);
}

/* -- The step -- */

/* From row k on, take each support on the trail of an audit, and search the slice that should hold it. */
static void follow_supports(Worker *w, Slicer *slicer, Support x, int k)
{
    if (k >= ROWS) {
        const uint64_t equations = gf2_reduce(&slicer->of_slices, slice_of(&x) ^ slice_of(&slicer->slices.origin));
        const uint64_t last = bit_at(slicer->slices.dimension) - 1;
        uint64_t scattered = 0;
        int a = 0;
        EACH_BIT(e, slicer->of_slices.solved)
            scattered |= (equations >> e & 1) << a++;
        const Cut cut = cut_of(w, 0, MATCH_CUT);
        if (!((scattered * GATHER ^ cut.index) & (cut.count - 1) & last))
            search_slice(w, slicer, scattered * GATHER & last, &x);
        return;
    }
    const PlantedRow *planted = &w->floor[0].planted->row[k];
    const Lift *row = RUNG[0].lift[k];
    for (size_t n = 0; n < planted->states; n++) {
        const Value *v = (const Value *)planted->trail + n * row->bundles;
        int16_t paf[MAX_LAGS];
        x.lowered[k] = 0;
        for (int b = 0; b < row->bundles; b++)
            x.lowered[k] |= v[b] < row->bundle[b].size ? bit_at(b) : 0;
        row->autocorrelate(v, paf);
        x.plane[k] = plane_between(&RUNG[0], paf, NO_PAF, 0);
        follow_supports(w, slicer, x, k + 1);
    }
}

void climb_planes(Worker *w, int r)
{
    Slicer *slicer = slicer_of(w);
    const Cut cut = cut_of(w, r, MATCH_CUT);
    const uint64_t slices = bit_at(slicer->slices.dimension);
    if (slicer->is_empty)
        return;
    if (is_audit(w))
        follow_supports(w, slicer, slicer->slices.origin, 0);
    for (uint64_t number = cut.index % slices; number < slices && !is_audit(w); number += cut.count)
        search_slice(w, slicer, number, NULL);
}

/* The items are the supports that fit in the planes, by a sample of the slices. */
void measure_planes(Worker *w, int r, double *items, double *work)
{
    enum { SAMPLE = 512 };
    Slicer *slicer = slicer_of(w);
    const uint64_t slices = bit_at(slicer->slices.dimension), sampled = slices < SAMPLE ? slices : SAMPLE;
    double found = 0;
    (void)r;
    for (uint64_t number = 0; number < sampled && !slicer->is_empty; number++) {
        const Supports *space = fitting_in(w, slicer, number);
        found += space ? ldexp(1, space->dimension) : 0;
    }
    items[0] = found * (double)slices / (double)sampled;
    work[0] = 20 * items[0] + w->spent[FIRST_SIDE] * (double)slices / (double)sampled;
}
