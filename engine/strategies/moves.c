/* ---- Setting up the linear equations of a node ----
 *
 * What a move does to the PAF is linear in the state. So it is measured once where every bundle is at its greatest, and
 * once with each bundle lowered. For a node, the effects of its lowered bundles are added up, on all moves at once. */
#include "mates.h"
#include "moves.h"

typedef VECTOR(Plane, sizeof(Wide)) PlaneVector;
enum { IN_A_VECTOR = sizeof(PlaneVector) / sizeof(Plane) };

INLINE Bits bits_between(const Rung *rung, const int16_t *paf, const int16_t *less)
{
    return (Bits){(Plane)plane_between(rung, paf, less, 0), (Plane)plane_between(rung, paf, less, 1)};
}

INLINE Bits difference_of(Bits x, Bits y) { return (Bits){x.low ^ y.low, x.high ^ y.high ^ (~x.low & y.low)}; }

/* Add the PAF of row k at the start, and that of any mate. */
static void add_start(const System *s, int k, int16_t *sum)
{
    const Value *states[MAX_ROWS] = {s->start[0], s->start[1], s->start[2], s->start[3]};
    add_paf(s->r, k, states, sum);
    if (ROW[k].mate != NO_ROW)
        add_paf(s->r, ROW[k].mate, states, sum);
}

/* Add to the start what a move adds when it is open (1), or take that away again (-1). */
static void shift_start(System *s, const Moves *moves, int m, int sign)
{
    const Move *move = &moves->move[m];
    Value *v = s->start[moves->row[m]];
    for (int n = 0; n < move->width; n++)
        v[move->bundle[n]] = (Value)(v[move->bundle[n]] - 2 * sign * move->value[n]);
}

/* What each of the first moves would do to the PAF of the start. */
static void measure_changes(System *s, int k, int count, Bits *change)
{
    int16_t before[MAX_LAGS] = {0};
    add_start(s, k, before);
    for (int m = 0; m < count; m++) {
        int16_t after[MAX_LAGS] = {0};
        shift_start(s, &s->moves[k], m, 1);
        add_start(s, k, after);
        shift_start(s, &s->moves[k], m, -1);
        change[m] = bits_between(&RUNG[s->r], after, before);
    }
}

/* List the moves of row k and of any mate, and put all their bundles at the greatest. Returns how many those are. */
static int list_moves(System *s, int k)
{
    const Rung *rung = &RUNG[s->r];
    Moves *moves = &s->moves[k];
    int bundles = 0;
    moves->count = moves->is_mirrored = 0;
    for (int own = k; own != NO_ROW; own = own == k ? ROW[k].mate : NO_ROW) {
        const Lift *row = rung->lift[own];
        for (int m = 0; m < row->moves; m++) {
            moves->move[moves->count] = row->move[m];
            moves->row[moves->count++] = (uint8_t)own;
        }
        for (int b = 0; b < row->bundles; b++)
            s->start[own][b] = (Value)row->bundle[b].size;
        bundles += row->bundles;
        moves->is_mirrored |= ROW[k].mate == NO_ROW ? row->mirrored : rung->mates->mirrored[own];
    }
    moves->stride = (moves->count + 2 * IN_A_VECTOR - 1) / (2 * IN_A_VECTOR) * 2 * IN_A_VECTOR;
    return bundles;
}

/* The low planes of all moves, and then their high planes. Returns where the next such row starts. */
static Plane *write_effects(const Moves *moves, Plane *out, const Bits *change, const Bits *less)
{
    for (int m = 0; m < moves->stride; m++) {
        const Bits effect = m >= moves->count ? (Bits){0, 0} : less ? difference_of(change[m], less[m]) : change[m];
        out[m] = effect.low;
        out[moves->stride + m] = effect.high;
    }
    return out + 2 * moves->stride;
}

static void measure_moves(Worker *w, System *s, int k)
{
    Moves *moves = &s->moves[k];
    const int bundles = list_moves(s, k), count = moves->count;
    Bits plain[MAX_MOVES], change[MAX_MOVES];
    Plane *out = moves->effect = table_room(w, &moves->effects, (bundles + 1) * 2 * moves->stride * sizeof(Plane));
    moves->crossing = room(w, &moves->crossings, 2 * count * count * sizeof *moves->crossing);
    measure_changes(s, k, count, plain);
    for (int own = k; own != NO_ROW; own = own == k ? ROW[k].mate : NO_ROW)
        for (int b = 0; b < RUNG[s->r].lift[own]->bundles; b++) {
            count_work(w, MATCHING, 0); /* no node is charged for this, but it can be stopped */
            s->start[own][b] -= 2;
            measure_changes(s, k, count, change);
            s->start[own][b] += 2;
            out = write_effects(moves, out, change, plain);
        }
    write_effects(moves, out, plain, NULL);
    for (int m = 0; m < count; m++) {
        shift_start(s, moves, m, 1);
        measure_changes(s, k, m, change);
        shift_start(s, moves, m, -1);
        for (int earlier = 0; earlier < m; earlier++) {
            const Plane crossing = change[earlier].high ^ plain[earlier].high;
            moves->crossing[m * count + earlier] = (uint16_t)crossing;
            moves->crossing[(count + m) * count + earlier] = (uint16_t)(crossing >> 16);
        }
    }
}

/* Make an unknown of each move of row k that the start has open, and find what it changes. */
static void open_moves(System *s, int k)
{
    Moves *moves = &s->moves[k];
    const int stride = moves->stride, count = moves->count;
    const Plane *lowered[2 * MAX_BUNDLES + 1], *effect = moves->effect;
    int lowerings = 0;
    for (int own = k; own != NO_ROW; own = own == k ? ROW[k].mate : NO_ROW) {
        const Lift *row = RUNG[s->r].lift[own];
        const Value *v = s->start[own];
        for (const Bundle *bundle = row->bundle, *end = bundle + row->bundles; bundle < end; bundle++) {
            lowered[lowerings] = effect;
            lowerings += *v++ != bundle->size;
            effect += 2 * stride;
        }
    }
    for (int m = 0; m < stride; m += 2 * IN_A_VECTOR) {
        const PlaneVector *rest = (const PlaneVector *)(effect + m);
        const int high = stride / IN_A_VECTOR;
        PlaneVector lows[2] = {rest[0], rest[1]}, highs[2] = {rest[high], rest[high + 1]};
        for (int n = 0; n < lowerings; n++)
#pragma GCC unroll 2
            for (int half = 0; half < 2; half++) {
                const PlaneVector *added = (const PlaneVector *)(lowered[n] + m) + half;
                highs[half] ^= added[high] ^ (lows[half] & added[0]);
                lows[half] ^= added[0];
            }
        memcpy(moves->low + m, lows, sizeof lows);
        memcpy(moves->high + m, highs, sizeof highs);
    }
    int u = s->unknowns;
    for (int m = 0; m < count; m++) {
        const Move *move = &moves->move[m];
        const Value *v = s->start[moves->row[m]];
        const int is_open = (v[move->bundle[0]] == move->value[0]) & (v[move->bundle[1]] == move->value[1]);
        s->number[u] = (int16_t)m;
        s->linear.column[u] = moves->low[m];
        u += is_open;
    }
    s->unknowns = u;
}

/* Add what the sum and the seed of row k say of its unknowns. Says whether they may have a solution. */
static int add_equations(const Worker *w, System *s, int k, Parities *parities)
{
    const Lift *row = RUNG[s->r].lift[k];
    const int first = s->row[k].first, count = s->row[k].last - first;
    for (int e = 0; e < row->equations - row->parents; e++) {
        int32_t term[MAX_MOVES][2], excess = -w->floor[s->r].row_total[k][e];
        for (int n = 0; n < count; n++) {
            const int32_t summand = row->summand[e * row->moves + s->number[first + n]];
            term[n][0] = 0;
            term[n][1] = 2 * summand;
            excess += summand;
        }
        if (!add_parities(parities, s->linear.column + first, term, count, excess, 0))
            return 0;
    }
    return 1;
}

/* If making all the moves of a part keeps the equations too, its last unknown will be free, and need never be made. */
static void find_pins(System *s, int k)
{
    uint64_t together[PARTS] = {0};
    for (int part = 0; part < PARTS; part++)
        s->row[k].pin[part] = -1;
    for (int u = s->row[k].first; u < s->row[k].last && s->moves[k].is_mirrored; u++) {
        const int part = move_of(s, k, u)->part;
        together[part] ^= s->linear.column[u];
        s->row[k].pin[part] = u;
    }
    for (int part = 0; part < PARTS; part++)
        s->row[k].pin[part] = together[part] ? -1 : s->row[k].pin[part];
}

static void leave_out_pins(System *s)
{
    uint8_t is_pin[MAX_MOVES + 1] = {0};
    for (int k = 0; k < ROWS; k++)
        for (int part = 0; part < PARTS; part++)
            is_pin[s->row[k].pin[part] + 1] = 1;
    int dimension = 0;
    for (int a = 0; a < s->linear.dimension; a++) {
        const int16_t u = s->linear.free[dimension] = s->linear.free[a];
        dimension += !is_pin[u + 1];
    }
    s->linear.dimension = dimension;
}

/* The bits that the equations fix, for a state of the prefix's row. */
uint32_t prefix_of(const System *s, const Value *state)
{
    const Rung *rung = &RUNG[s->r];
    const int half = rung->length / 2;
    int16_t paf[MAX_LAGS];
    uint32_t bits = 0;
    rung->lift[rung->prefix->row]->autocorrelate(state, paf);
    for (int n = 0; n < s->prefix_bits; n++) {
        const int t = rung->prefix->lag[n], value = 2 * t < half ? paf[t] : -paf[half - t];
        bits |= (uint32_t)(value >> rung->prefix->shift & 1) << n;
    }
    return bits;
}

INLINE int least_of(int x, int y) { return x < y ? x : y; }

/* Where the scan is long and the node has symmetries, give the equations that are left to the bits of the prefix. */
static void add_prefix(System *s, const Node *single, Parities *parities)
{
    const Prefix *prefix = RUNG[s->r].prefix;
    s->prefix_at = s->prefix_bits = 0;
    if (!prefix || single->symmetries == 1)
        return;
    const int room = least_of(64, s->unknowns - prefix->least_left) - parities->next;
    if (room <= 0)
        return;
    s->prefix_at = parities->next;
    s->prefix_bits = least_of(prefix->bits, room);
    for (int u = s->row[prefix->row].first; u < s->row[prefix->row].last; u++)
        for (int n = 0; n < s->prefix_bits; n++)
            s->linear.column[u] |= (s->linear.column[u] >> prefix->equation[n] & 1) << (s->prefix_at + n);
    parities->side |= (uint64_t)prefix_of(s, s->start[prefix->row]) << s->prefix_at;
}

/* Take some lift of each row as the start, and eliminate for the low bits. Says whether there may be a solution. */
int solve_linear(Worker *w, System *s, int r, const Node *single)
{
    const Rung *rung = &RUNG[r];
    s->r = r;
    for (int k = 0; k < ROWS && !s->is_ready; k++)
        if (!is_second_mate(k))
            measure_moves(w, s, k);
    s->is_ready = 1;

    int16_t sum[MAX_LAGS] = {0};
    count_work(w, MATCHING, ROWS * paf_work(rung));
    for (int k = 0; k < ROWS; k++)
        if (is_signing(s))
            memcpy(s->start[k], single->states[k], rung->lift[k]->bundles * sizeof(Value));
        else
            some_lift(rung->lift[k], single->states[k], s->start[k]);
    for (int k = 0; k < ROWS; k++)
        if (!is_second_mate(k))
            add_start(s, k, sum);
    if (!agree_below(rung, sum, w->floor[r].total))
        return 0;
    s->offset = bits_between(rung, sum, w->floor[r].total);

    Parities parities = {rung->equations->lags, 0};
    s->unknowns = 0;
    for (int k = ROWS; k--;) {
        s->row[k].first = s->unknowns;
        if (!is_second_mate(k))
            open_moves(s, k);
        s->row[k].last = s->unknowns;
        if (rung->equations->has_parities && !add_equations(w, s, k, &parities))
            return 0;
        find_pins(s, k);
    }
    add_prefix(s, single, &parities);
    count_work(w, MATCHING, s->unknowns * (100.0 + s->unknowns / 2));
    gf2_eliminate(&s->linear, s->unknowns);
    leave_out_pins(s);
    s->side = s->offset.low | parities.side;
    return 1;
}
