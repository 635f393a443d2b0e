/* ---- Signs: 2-adic lifting ----
 *
 * Doubling a compression leaves a choice of two wherever an entry is 0, and so does a support wherever it is not. Call
 * changing one choice a move. Above the bits that all lifts share, the next bit of each lag is linear over GF(2) in
 * the moves that are made, and on the solutions of those equations the bit after it is quadratic. So solve the linear
 * equations, run through their solutions with 16 quadratic equations tested on a vector of them at a time, and check
 * the rare survivors exactly. */
#include "../trail.h"
#include "signs.h"
#include "mates.h"

enum {
    SET_WORDS = (MAX_MOVES + 63) / 64,
    SEEN = MAX_LAGS < 64 ? MAX_LAGS : 64, /* lags that the equations use */
    INNER = 7,
    MIDDLE = 4,
    BLOCK = INNER + MIDDLE,
    OUTER = 64, /* how the variables are looped over */
};

typedef struct {
    uint64_t word[SET_WORDS];
} Set;
typedef struct {
    uint64_t low, high;
} Bits; /* two bits of each of the first 64 lags */
/* A move negates `width` bundles. It crosses no move before `first`, nor from `last` on. Crossings are stored by the
 * later of two moves, so its `first` must reach back to every move whose `last` reaches past it. */
typedef struct {
    int row, bundle, width, first, last;
    Bits change;
} Move;

/* What the quadratic gains from each choice of the inner and of the middle variables, and from each outer one. */
typedef struct {
    uint16_t inner[1 << INNER], middle[1 << MIDDLE], outer[OUTER];
} Slopes;

typedef struct {
    Value start[MAX_ROWS][MAX_BUNDLES];
    int pin[MAX_ROWS]; /* the bundle whose move is never made, or -1 */
    int r, lags, moves, dimension;
    const Set *planted; /* in an audit, the moves that lead to the pair */
    Buffer crossings;
    uint16_t raise[MAX_LAGS]; /* factors that take each lag's two bits to the top */
    Move move[MAX_MOVES];
    uint16_t crossing[MAX_MOVES][MAX_MOVES]; /* what two moves add to the high bits beyond their own changes */
    Bits offset;                             /* by how much the start misses the totals */
    Set origin, basis[MAX_MOVES];            /* the solutions of the linear equations */
    uint16_t member[MAX_MOVES][MAX_MOVES];   /* all ones where a move is in a vector of the basis */
    uint16_t polar[MAX_MOVES][MAX_MOVES], curve[1 << BLOCK];
    Slopes slopes, turn[OUTER];
} Solver;

/* Whether the solver is giving signs to a support. */
INLINE int signing(const Solver *s) { return s->r && RUNG[s->r - 1].signless; }

#define EACH_MEMBER(u, set)                                                                                            \
    for (int word_ = 0, u; word_ < SET_WORDS; word_++)                                                                 \
        for (uint64_t rest_ = (set).word[word_]; rest_ && (u = 64 * word_ + __builtin_ctzll(rest_), 1);                \
             rest_ &= rest_ - 1)

INLINE void toggle(Set *set, const Set *other)
{
    for (int n = 0; n < SET_WORDS; n++)
        set->word[n] ^= other->word[n];
}

/* 16 combinations of the 64 equations. */
INLINE uint16_t narrow(uint64_t bits) { return (uint16_t)(bits ^ bits >> 16 ^ bits >> 27 ^ bits >> 41 ^ bits >> 48); }

INLINE Bits bits_of(const Solver *s, const int16_t *paf, const int16_t *less)
{
    const int seen = s->lags < SEEN ? s->lags : SEEN;
    Bits bits = {0, 0};
#pragma GCC unroll 8
    for (int t = 0; t < seen; t += 8) {
        const EightWords value =
            (*(const EightWords *)(paf + t) - *(const EightWords *)(less + t)) * *(const EightWords *)(s->raise + t);
        const uint64_t both = top_bits(value + value, value);
        bits.low |= (both & 255) << t;
        bits.high |= (both >> 8) << t;
    }
    return bits;
}

static void make_move(Value *v, const Move *move)
{
    for (int b = move->bundle; b < move->bundle + move->width; b++)
        v[b] = (Value)-v[b];
}

/* The PAF that a move of row k can change. */
static void paf_at(const Solver *s, int k, int16_t *paf)
{
    RUNG[s->r].lift[k]->autocorrelate(s->start[k], paf);
    if (ROW[k].mate != NO_ROW)
        add_crossed(k, s->start[k], s->start[ROW[k].mate], paf);
}

static uint16_t measure_crossing(Worker *w, Solver *s, const Move *first, const Move *second)
{
    const Rung *rung = &RUNG[s->r];
    int16_t sum[2][MAX_LAGS] = {{0}}, paf[MAX_LAGS];
    for (int corner = 0; corner < 4; corner++) {
        const Move *move = corner % 2 ? first : second;
        make_move(s->start[move->row], move);
        paf_at(s, first->row, paf);
        for (int t = 0; t < rung->lags; t++)
            sum[corner % 2][t] = (int16_t)(sum[corner % 2][t] + paf[t]);
    }
    count_work(w, MATCHING, rung->length * rung->lags);
    return narrow(bits_of(s, sum[0], sum[1]).high);
}

/* The crossing of two moves does not depend on the state, so each is measured once. */
static void find_crossings(Worker *w, Solver *s)
{
    enum { SIDE = MAX_ROWS * MAX_BUNDLES };
    Buffer *buffer = &s->crossings;
    if (!buffer->data)
        memset(room(w, buffer, SIDE * SIDE * sizeof(int32_t)), 0xff, SIDE * SIDE * sizeof(int32_t));
    for (int u = 0; u < s->moves; u++) {
        const Move *own = &s->move[u];
        int32_t *known = (int32_t *)buffer->data + (own->row * MAX_BUNDLES + own->bundle) * SIDE;
        for (int v = own->first; v < u; v++) {
            int32_t *crossing = known + s->move[v].row * MAX_BUNDLES + s->move[v].bundle;
            if (__builtin_expect(*crossing < 0, 0))
                *crossing = measure_crossing(w, s, own, &s->move[v]);
            s->crossing[u][v] = s->crossing[v][u] = (uint16_t)*crossing;
        }
    }
}

/* The later of row k and its mate. Other rows may stand between the two. */
INLINE int last_of_mates(int k) { return ROW[k].mate > k ? ROW[k].mate : k; }

/* Take some lift of each row as the start, and see what each move does to it. Says whether the shared bits fit. */
static int find_moves(Worker *w, Solver *s, const Node *node)
{
    const Rung *rung = &RUNG[s->r];
    int16_t sum[MAX_LAGS] = {0}, before[MAX_ROWS][MAX_LAGS] = {{0}}, moved[MAX_LAGS] = {0};
    const int16_t *total = w->floor[s->r].total;
    int first[MAX_ROWS + 1];
    const double each = 80 + rung->lags * rung->length / 8.0;
    count_work(w, MATCHING, ROWS * each);
    for (int k = 0; k < ROWS; k++)
        some_lift(rung->lift[k], node->states[k], s->start[k]);
    for (int k = 0; k < ROWS; k++) {
        paf_at(s, k, before[k]);
        /* Two mates both hold their imaginary parts, which count once. */
        for (int t = 0; t < (ROW[k].mate > k ? rung->lags / 2 : rung->lags); t++)
            sum[t] = (int16_t)(sum[t] + before[k][t]);
    }
    for (int t = 0; t < rung->lags; t++)
        if ((sum[t] - total[t]) & ((1 << rung->shift[t]) - 1))
            return 0;
    s->moves = 0;
    for (int k = 0; k < ROWS; k++) {
        const Lift *row = rung->lift[k];
        first[k] = s->moves;
        s->pin[k] = -1;
        /* Making every move shifts a row by l/2, or negates a signed support. If that may be done, one is never made.
         */
        for (int b = 0, pinned = !(ROW[k].mate == NO_ROW ? row->mirrored : rung->mates->mirrored[k]); b < row->bundles;
             b++) {
            int parent = row->bundle[b].parent;
            if (signing(s) ? !s->start[k][b]
                           : parent != NO_PARENT && (row->bundle[b + 1].parent != parent || node->states[k][parent]))
                continue;
            if (!pinned++) {
                s->pin[k] = b;
                continue;
            }
            Move *move = &s->move[s->moves++];
            *move = (Move){k, b, parent == NO_PARENT || signing(s) ? 1 : 2, 0, 0, {0, 0}};
            make_move(s->start[k], move);
            paf_at(s, k, moved);
            make_move(s->start[k], move);
            move->change = bits_of(s, moved, before[k]);
        }
    }
    first[ROWS] = s->moves;
    for (Move *move = s->move; move < s->move + s->moves; move++) {
        int earliest = 0;
        while (last_of_mates(earliest) < move->row)
            earliest++;
        move->first = first[earliest];
        move->last = first[last_of_mates(move->row) + 1];
    }
    s->offset = bits_of(s, sum, total);
    count_work(w, MATCHING, s->moves * each);
    return 1;
}

/* Gaussian elimination on the low bits, with the offset as a last column. Says whether there is a solution. */
static int solve_linear(Solver *s)
{
    enum { STEP = VECTOR_BYTES / 8 };
    typedef VECTOR(uint64_t, VECTOR_BYTES) Longs;
    uint64_t low[MAX_MOVES + STEP], made_by[SET_WORDS][MAX_MOVES + STEP];
    for (int u = 0; u < s->moves + STEP; u++) {
        low[u] = u < s->moves ? s->move[u].change.low : s->offset.low;
        for (int n = 0; n < SET_WORDS; n++)
            made_by[n][u] = (uint64_t)(u < s->moves && u / 64 == n) << u % 64;
    }
    s->dimension = 0;
    for (int u = 0; u < s->moves; u++) {
        const uint64_t pivot = low[u], bit = pivot & -pivot;
        Set set;
        for (int n = 0; n < SET_WORDS; n++)
            set.word[n] = made_by[n][u];
        if (!pivot)
            s->basis[s->dimension++] = set;
        for (int v = u - u % STEP; pivot && v <= s->moves; v += STEP) {
            const Longs use = (Longs)((*(Longs *)(low + v) & bit) == bit);
            *(Longs *)(low + v) ^= use & pivot;
            for (int n = 0; n < SET_WORDS; n++)
                *(Longs *)(made_by[n] + v) ^= use & set.word[n];
        }
    }
    for (int n = 0; n < SET_WORDS; n++)
        s->origin.word[n] = made_by[n][s->moves];
    return !low[s->moves];
}

/* Add the changes of a set of moves modulo 4, as if they did not cross. */
INLINE Bits changed_by(const Solver *s, Bits bits, Set set)
{
    EACH_MEMBER(u, set) {
        bits.high ^= s->move[u].change.high ^ (bits.low & s->move[u].change.low);
        bits.low ^= s->move[u].change.low;
    }
    return bits;
}

static void slopes_from(Slopes *slopes, const uint16_t *factor, int dimension)
{
    uint16_t padded[BLOCK + OUTER] = {0};
    memcpy(padded, factor, (dimension < BLOCK + OUTER ? dimension : BLOCK + OUTER) * sizeof *factor);
    span_words(slopes->inner, padded, INNER);
    span_words(slopes->middle, padded + INNER, MIDDLE);
    memcpy(slopes->outer, padded + BLOCK, sizeof slopes->outer);
}

/* Write the quadratic in the coordinates of the basis, and return its value at the origin. The origin is treated as one
 * more vector of the basis, and the crossings are summed for a vector of those at a time. */
static uint16_t find_quadratic(Worker *w, Solver *s)
{
    const int origin = s->dimension;
    uint16_t slope[MAX_MOVES], inner[MAX_MOVES], added[1 << (BLOCK - 1)];
    s->basis[origin] = s->origin;
    memset(s->member, 0, s->moves * sizeof s->member[0]);
    for (int a = 0; a <= origin; a++)
        EACH_MEMBER(u, s->basis[a])
            s->member[u][a] = 0xffff;
    find_crossings(w, s);
    for (int b = 0; b <= origin; b += WORDS) {
        Words crossed[MAX_MOVES], within = {0}; /* what move u crosses in each vector, and what crosses within each */
        for (int u = 0; u < s->moves; u++) {
            const Words member = *(const Words *)(s->member[u] + b);
            Words sum = {0};
            for (int v = s->move[u].first; v < u; v++)
                sum ^= s->crossing[u][v] & *(const Words *)(s->member[v] + b);
            within ^= sum & member;
            for (int v = u + 1; v < s->move[u].last; v++)
                sum ^= s->crossing[u][v] & *(const Words *)(s->member[v] + b);
            crossed[u] = sum ^ (narrow(s->move[u].change.low) & member); /* a move that is made twice carries */
        }
        *(Words *)(inner + b) = within;
        for (int a = 0; a <= origin; a++) {
            Words sum = {0};
            EACH_MEMBER(u, s->basis[a])
                sum ^= crossed[u];
            *(Words *)(s->polar[a] + b) = sum;
        }
    }
    s->curve[0] = 0;
    for (int a = 0; a < s->dimension; a++) {
        slope[a] = narrow(changed_by(s, (Bits){0, 0}, s->basis[a]).high) ^ inner[a] ^ s->polar[origin][a];
        s->polar[a][a] = 0;
        if (a < BLOCK) {
            span_words(added, s->polar[a], a);
            int x = 0;
            for (; a >= 3 && x < 1 << a; x += 8)
                *(EightWords *)(s->curve + (1 << a) + x) = *(EightWords *)(s->curve + x) ^ *(EightWords *)(added + x);
            for (; x < 1 << a; x++)
                s->curve[(1 << a) + x] = s->curve[x] ^ added[x];
        }
    }
    slopes_from(&s->slopes, slope, s->dimension);
    for (int a = BLOCK; a < s->dimension && a < BLOCK + OUTER; a++)
        slopes_from(&s->turn[a - BLOCK], s->polar[a], s->dimension);
    count_work(w, MATCHING, 2000 + s->moves * (2.0 * s->moves + 3 * s->dimension));
    return narrow(changed_by(s, s->offset, s->origin).high) ^ inner[origin];
}

static int meets_equations(const Lift *row, const int32_t *total, const Value *v)
{
    int32_t sum[MAX_EQUATIONS] = {0};
    for (int b = 0; b < row->bundles; b++)
        for (int n = row->bundle[b].first_term; n < row->bundle[b + 1].first_term; n++)
            sum[row->term[n].equation] += row->term[n].factor * v[b];
    for (int e = row->parents; e < row->equations; e++)
        if (sum[e] != total[e - row->parents])
            return 0;
    return 1;
}

/* The PAF sees neither a row's sum nor its seed, nor its sign: from row k on, try the signs that meet those. */
static void accept_signed(Worker *w, int r, const Node *lifted, Value v[MAX_ROWS][MAX_BUNDLES], int k)
{
    if (k >= ROWS) {
        uint64_t name = 0;
        for (k = 0; k < ROWS; k++)
            for (int b = 0; b < RUNG[r].lift[k]->bundles; b++)
                name = scramble(name + (uint64_t)v[k][b]);
        if (is_in(cut_of(w, r, NODE_CUT), name))
            accept_if_kept(w, r, lifted);
        return;
    }
    const Lift *row = RUNG[r].lift[k];
    count_work(w, MATCHING, 10 * row->bundles);
    for (int turn = 0; turn <= row->mirrored; turn++) {
        if (meets_equations(row, w->floor[r].row_total[k], v[k]))
            accept_signed(w, r, lifted, v, k + 1);
        for (int b = 0; b < row->bundles && row->mirrored; b++)
            v[k][b] = (Value)-v[k][b];
    }
}

/* Whether the lift is the greatest of its images that the solver can reach. Mates must not be moved one at a time. */
static int is_greatest(const Solver *s, int k, const Value *parent, const Value *v)
{
    const Lift *row = RUNG[s->r].lift[k];
    const int pin = s->pin[k];
    for (const Map *map = row->map; ROW[k].mate == NO_ROW && row->maps && map < row->map + row->maps; map++) {
        if (!is_fixed_by(RUNG[s->r - 1].lift[k], map, parent) ||
            (pin >= 0 && value_at(v, image_of_bundle(row, map, pin)) != v[pin]))
            continue;
        int order = 0;
        for (int b = 0; b < row->bundles && !order; b++)
            order = value_at(v, image_of_bundle(row, map, b)) - v[b];
        if (order > 0)
            return 0;
    }
    return 1;
}

/* Check exactly the lift with these coordinates. */
static void check_lift(Worker *w, const Solver *s, const Node *node, uint64_t outer, int block)
{
    Set set = s->origin;
    for (int a = 0; a < s->dimension && a < BLOCK + OUTER; a++)
        if (a < BLOCK ? block >> a & 1 : outer >> (a - BLOCK) & 1)
            toggle(&set, &s->basis[a]);
    if (s->planted && memcmp(&set, s->planted, sizeof set))
        return;
    Value v[MAX_ROWS][MAX_BUNDLES];
    memcpy(v, s->start, sizeof v);
    EACH_MEMBER(u, set)
        make_move(v[s->move[u].row], &s->move[u]);
    Node lifted = *node;
    for (int k = 0; k < ROWS; k++)
        lifted.states[k] = v[k];
    if (signing(s)) {
        accept_signed(w, s->r, &lifted, v, 0);
        return;
    }
    int is_wanted = adds_up(w, s->r, &lifted);
    for (int k = 0; k < ROWS && is_wanted; k++)
        is_wanted = is_greatest(s, k, node->states[k], v[k]);
    if (is_wanted)
        accept_if_kept(w, s->r, &lifted);
}

/* Run through the solutions of the linear equations. The outer variables follow a Gray code. */
static void solve_quadratic(Worker *w, Solver *s, const Node *node)
{
    enum { RUN = 1 << INNER };
    uint16_t value = find_quadratic(w, s);
    const int block = 1 << (s->dimension < BLOCK ? s->dimension : BLOCK), outer = s->dimension - BLOCK;
    Slopes slopes = s->slopes;
    /* With 64 or more outer variables the step would wrap round only after centuries. */
    for (uint64_t step = 0;;) {
        count_work(w, FIRST_SIDE, 60 + block / 6);
        for (int run = 0; run < block; run += RUN) {
            const uint16_t *curve = s->curve + run, level = value ^ slopes.middle[run / RUN];
            Words zero = {0};
#pragma GCC unroll 16
            for (int x = 0; x < RUN; x += WORDS)
                zero |= (Words)((*(const Words *)(slopes.inner + x) ^ *(const Words *)(curve + x)) == level);
            if (__builtin_expect(ANY(zero), 0))
                for (int x = 0; x < RUN && x < block; x++)
                    if ((slopes.inner[x] ^ curve[x]) == level)
                        check_lift(w, s, node, step ^ step >> 1, run + x);
        }
        int flipped = __builtin_ctzll(++step);
        if (flipped >= outer)
            return;
        value ^= slopes.outer[flipped];
#pragma GCC unroll 32
        for (size_t x = 0; x < sizeof slopes / 2; x += WORDS)
            *(Words *)((uint16_t *)&slopes + x) ^= *(const Words *)((const uint16_t *)&s->turn[flipped] + x);
    }
}

static Solver *start_solver(Worker *w, int r, const Node *single)
{
    Solver *s = lasting(w, &w->floor[r].own, sizeof *s);
    s->r = r;
    s->lags = RUNG[r].lags;
    for (int t = 0; t < RUNG[r].lags; t++)
        s->raise[t] = (uint16_t)(1 << (14 - RUNG[r].shift[t]));
    return find_moves(w, s, single) && solve_linear(s) ? s : NULL;
}

/* Keep one part of the space: the cut fixes the last coordinates. Says whether that part has anything. */
static int keep_part(Solver *s, Cut cut)
{
    for (; s->dimension && cut.count > 1; cut.count /= 2, cut.index /= 2)
        if (s->dimension--, cut.index % 2)
            toggle(&s->origin, &s->basis[s->dimension]);
    return !cut.index;
}

/* Solve in the small part that should hold this set of moves. A vector of the basis is alone in its last move. */
static void solve_planted(Worker *w, Solver *s, const Node *single, Set made)
{
    enum { KEPT = BLOCK + 5 };
    solve_linear(s);
    if (!keep_part(s, cut_of(w, s->r, MATCH_CUT)))
        return;
    while (s->dimension > KEPT) {
        int last = 0;
        EACH_MEMBER(u, s->basis[s->dimension - 1])
            last = u;
        keep_part(s, (Cut){made.word[last / 64] >> last % 64 & 1, 2});
    }
    s->planted = &made;
    solve_quadratic(w, s, single);
    s->planted = NULL;
}

/* From row k on, take each state on the trail that some moves make of the start. */
static void follow_trail(Worker *w, Solver *s, const Node *single, int k, Set made)
{
    if (k >= ROWS) {
        solve_planted(w, s, single, made);
        return;
    }
    const PlantedRow *planted = &w->floor[s->r].planted->row[k];
    const int bundles = RUNG[s->r].lift[k]->bundles, turns = signing(s) && RUNG[s->r].lift[k]->mirrored ? 2 : 1;
    for (size_t n = 0; n < planted->states * turns; n++) {
        Value v[MAX_BUNDLES] = {0};
        Set more = made;
        for (int b = 0; b < bundles; b++)
            v[b] = (Value)((n % turns ? -1 : 1) * ((const Value *)planted->trail)[n / turns * bundles + b]);
        for (int u = 0; u < s->moves; u++)
            if (s->move[u].row == k && v[s->move[u].bundle] != s->start[k][s->move[u].bundle]) {
                make_move(v, &s->move[u]);
                more.word[u / 64] |= (uint64_t)1 << u % 64;
            }
        if (!memcmp(v, s->start[k], bundles * sizeof *v))
            follow_trail(w, s, single, k + 1, more);
    }
}

/* Lift one state of each row. */
void solve_signs(Worker *w, int r, const Node *single)
{
    Solver *s = start_solver(w, r, single);
    if (s && is_audit(w))
        follow_trail(w, s, single, 0, (Set){{0}});
    else if (s && keep_part(s, cut_of(w, r, MATCH_CUT)))
        solve_quadratic(w, s, single);
}

void count_solutions(Worker *w, int r, const Node *single)
{
    const Solver *s = start_solver(w, r, single);
    w->spent[NODES] += s ? ldexp(1, s->dimension) : 0;
}

/* Nothing is listed: the items are the solutions of the linear equations. */
void note_solutions(const Worker *w, double *items, double *work)
{
    items[0] = w->spent[NODES];
    work[0] = 0;
}

void climb_signs(Worker *w, int r) { each_choice(w, r, w->floor[r].node, solve_signs, 0); }

void measure_signs(Worker *w, int r, double *items, double *work)
{
    each_choice(w, r, w->floor[r].node, count_solutions, 0);
    note_solutions(w, items, work);
}
