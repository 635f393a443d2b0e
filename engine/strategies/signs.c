/* ---- Signs: 2-adic lifting ----
 *
 * Doubling a compression leaves a choice of two wherever an entry is 0, and so does a support wherever it is not. Call
 * changing one choice a move. Above the bits that all lifts share, the next bit of each lag is linear over GF(2) in
 * the moves that are made, and on the solutions of those equations the bit after it is quadratic. So solve the linear
 * equations, scan their solutions for the zeros of 16 quadratic ones, and check the rare survivors exactly. */
#include "../trail.h"
#include "prefixes.h"
#include "reach.h"

enum { MOST_SCANNED = MAX_VARIABLES - 1 }; /* variables: a longer scan is halved */
enum { UNCUT_PREFIX_BITS = 8 }; /* so each part of a cut has many prefixes, and the parts are alike in size */
enum { MOST_AUDITED = 15 };     /* variables: enough for several blocks */

typedef struct {
    System system;
    const Node *node;
    const uint8_t *planted; /* in an audit, the moves that lead to the pair */
    int scans;              /* 1, or 2 */
    Decimations decimations;
    Quadratic form;
    Scan scan[2];
} Solver;

/* Make the free unknown of one coordinate, and those that change with it. */
INLINE void make_free(const System *s, Space *space, int a)
{
    space->is_made[s->linear.free[a]] = 1;
    space->origin ^= s->linear.column[s->linear.free[a]];
}

/* Take away the last dimension, by giving its unknown a value. */
static void fix_last(const System *s, Space *space, int is_made)
{
    space->dimension--;
    if (is_made)
        make_free(s, space, space->dimension);
}

/* -- The quadratic equations -- */

/* Each lane stands for a vector of the basis, from `first` on; the origin comes after the last. An unknown gets all
 * ones in the lanes that make it. */
static void find_members(const System *s, const Space *space, int first, Wide *member)
{
    const Linear *linear = &s->linear;
    const Wide lane = lane_numbers() + (uint16_t)first, is_origin = (Wide)(lane == (uint16_t)space->dimension);
    uint16_t quarter[4][WIDE] = {{0}};
    for (int u = 0; u < s->unknowns; u++)
        member[u] = is_origin & (uint16_t)-space->is_made[u];
    for (int a = first; a <= space->dimension && a < first + WIDE; a++) {
        const uint64_t column = a < space->dimension ? linear->column[linear->free[a]] : space->origin;
        for (int q = 0; q < 4; q++)
            quarter[q][a - first] = (uint16_t)(column >> 16 * q);
        if (a < space->dimension)
            member[linear->free[a]] = (Wide)(lane == (uint16_t)a);
    }
    EACH_BIT(e, linear->solved)
        member[linear->unknown_of[e]] = -(*(const Wide *)quarter[e / 16] >> e % 16 & 1);
}

/* What making each unknown adds to 16 high bits, after the earlier ones of each lane: its own change, its crossings,
 * and the carry from the low bits. */
static void find_gains(const System *s, int sixteen, Wide low, const Wide *restrict member, Wide *restrict gain)
{
    for (int k = ROWS; k--;) {
        const Moves *moves = &s->moves[k];
        for (int u = s->row[k].first; u < s->row[k].last; u++) {
            const int m = s->number[u];
            const uint16_t *crossing = moves->crossing + (sixteen * moves->count + m) * moves->count;
            const uint16_t own_low = (uint16_t)(moves->low[m] >> 16 * sixteen);
            Wide sum = (member[u] & (uint16_t)(moves->high[m] >> 16 * sixteen)) ^ (low & own_low);
            for (int v = s->row[k].first; v < u; v++)
                sum ^= member[v] & crossing[s->number[v]];
            low ^= member[u] & own_low;
            gain[u] = sum;
        }
    }
}

/* The high bits at the first 16 lags (0) or the next (1), in the coordinates of the space. They are the sum of
 * product[a][b] over all a and b whose coordinates are 1, where the origin's always is. */
static void find_quadratic(Worker *w, const System *s, const Space *space, int sixteen, Quadratic *form)
{
    const Linear *linear = &s->linear;
    const int origin = space->dimension & MOST_SCANNED; /* it is no more, but the compiler cannot tell */
    uint16_t product[MAX_VARIABLES][MAX_VARIABLES];
    for (int first = 0; first <= origin; first += WIDE) {
        Wide member[MAX_MOVES], gain[MAX_MOVES], fixed = {0};
        const Wide is_origin = (Wide)(lane_numbers() == (uint16_t)(origin - first));
        find_members(s, space, first, member);
        find_gains(s, sixteen, is_origin & (uint16_t)(s->offset.low >> 16 * sixteen), member, gain);
        for (int a = origin; a < linear->dimension; a++)
            fixed ^= gain[linear->free[a]] & (uint16_t)-space->is_made[linear->free[a]];
        for (int a = 0; a <= origin; a++) {
            Wide sum = a < origin ? gain[linear->free[a]] : fixed;
            EACH_BIT(e, a < origin ? linear->column[linear->free[a]] : space->origin)
                sum ^= gain[linear->unknown_of[e]];
            *(Wide *)(product[a] + first) = sum;
        }
    }
    form->variables = origin;
    form->constant = product[origin][origin] ^ (uint16_t)(s->offset.high >> 16 * sixteen);
    for (int a = 0; a < origin; a++) {
        form->linear[a] = product[a][a] ^ product[a][origin] ^ product[origin][a];
        for (int b = 0; b <= a; b++)
            form->polar[a][b] = form->polar[b][a] = product[a][b] ^ product[b][a];
    }
    count_work(w, MATCHING, 1500 + s->unknowns * (s->unknowns / 2.0 + origin));
}

/* -- The exact check -- */

/* Whether the lift is the greatest of its images that the solver can reach. Mates must not be moved one at a time. */
static int is_greatest(const System *s, int k, const Value *parent, const Value *v)
{
    const Lift *row = RUNG[s->r].lift[k];
    const int pin = s->row[k].pin[0] < 0 ? -1 : move_of(s, k, s->row[k].pin[0])->bundle[0];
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

/* Go on with the lift that these moves make, if its PAFs add up. Says whether they do. */
static int check_lift(Worker *w, const Solver *solver, const uint8_t *is_made)
{
    const System *s = &solver->system;
    Value v[MAX_ROWS][MAX_BUNDLES];
    Node lifted = *solver->node;
    memcpy(v, s->start, sizeof v);
    for (int k = 0; k < ROWS; k++) {
        lifted.states[k] = v[k];
        for (int u = s->row[k].first; u < s->row[k].last; u++) {
            const Move *move = move_of(s, k, u);
            for (int n = 0; n < move->width; n++)
                v[s->moves[k].row[s->number[u]]][move->bundle[n]] = (Value)((1 - 2 * is_made[u]) * move->value[n]);
        }
    }
    if (!adds_up(w, s->r, &lifted))
        return 0;
    uint64_t name = 0;
    for (int k = 0; k < ROWS; k++) {
        if (!is_signing(s) && !is_greatest(s, k, solver->node->states[k], v[k]))
            return 1;
        for (int b = 0; b < RUNG[s->r].lift[k]->bundles; b++)
            name = scramble(name + (uint64_t)v[k][b]);
    }
    if (is_in(cut_of(w, s->r, NODE_CUT), name))
        accept_if_kept(w, s->r, &lifted);
    return 1;
}

/* Whether row k meets the equations of its sum and seed, once the parts that have a bit in `mirrored` are negated. */
static int meets_equations(const Worker *w, const System *s, int k, const uint8_t *is_made, int mirrored)
{
    const Lift *row = RUNG[s->r].lift[k];
    for (int e = 0; e < row->equations - row->parents; e++) {
        int32_t sum = 0;
        for (int u = s->row[k].first; u < s->row[k].last; u++) {
            const int is_negated = is_made[u] ^ (mirrored >> move_of(s, k, u)->part & 1);
            sum += (1 - 2 * is_negated) * row->summand[e * row->moves + s->number[u]];
        }
        if (sum != w->floor[s->r].row_total[k][e])
            return 0;
    }
    return 1;
}

/* In those parts of a row, make the moves that are not made, and undo the others. */
static void mirror(const System *s, int k, int mirrored, uint8_t *is_made)
{
    for (int u = s->row[k].first; u < s->row[k].last; u++)
        is_made[u] ^= mirrored >> move_of(s, k, u)->part & 1;
}

/* The pins of a support are no symmetry of its sum or its seed. So from row k down, try both mirror images of each
 * part that has a pin. They have the same PAFs, so give up, and return 0, if one does not add up. */
static int check_images(Worker *w, const Solver *solver, uint8_t *is_made, int k)
{
    const System *s = &solver->system;
    if (k < 0)
        return check_lift(w, solver, is_made);
    const int pinned = (s->row[k].pin[0] >= 0) | (s->row[k].pin[1] >= 0) << 1;
    for (int mirrored = 0; mirrored <= pinned; mirrored++)
        if (!(mirrored & ~pinned) && meets_equations(w, s, k, is_made, mirrored)) {
            mirror(s, k, mirrored, is_made);
            if (!check_images(w, solver, is_made, k - 1))
                return 0;
            mirror(s, k, mirrored, is_made);
        }
    return 1;
}

static void check_point(Worker *w, const Solver *solver, Space space, uint64_t point)
{
    const System *s = &solver->system;
    count_work(w, MATCHING, 25 * s->unknowns);
    EACH_BIT(a, point)
        make_free(s, &space, (int)a);
    EACH_BIT(e, space.origin)
        space.is_made[s->linear.unknown_of[e]] = 1;
    if (!solver->planted || !memcmp(space.is_made, solver->planted, s->unknowns))
        check_images(w, solver, space.is_made, is_signing(s) ? ROWS - 1 : -1);
}

/* -- The scan -- */

static void check_zeros(Worker *w, Solver *solver, const Space *space, uint64_t runs)
{
    Scan *scan = &solver->scan[0], *second = solver->scans > 1 ? &solver->scan[1] : NULL;
    uint32_t place[MOST_BLOCK];
    const size_t count = gf2_list_zeros(scan, runs, place);
    if (second)
        gf2_move_to(second, scan->block);
    for (size_t n = 0; n < count; n++)
        if (!second || !gf2_value(second, place[n]))
            check_point(w, solver, *space, scan->block | place[n]);
}

/* The larger a block, the longer its curve takes to make, and the fewer times the slopes must change. */
INLINE int block_bits(int dimension)
{
    const int bits = dimension / 2 + 4;
    return bits < RUN_BITS ? RUN_BITS : bits > MOST_BLOCK_BITS ? MOST_BLOCK_BITS : bits;
}

/* Go through the blocks of a space in Gray code. */
static void scan_space(Worker *w, Solver *solver, const Space *space)
{
    if (space->dimension > MOST_SCANNED) {
        for (int is_made = 0; is_made < 2; is_made++) {
            Space half = *space;
            fix_last(&solver->system, &half, is_made);
            scan_space(w, solver, &half);
        }
        return;
    }
    for (int sixteen = 0; sixteen < solver->scans; sixteen++) {
        find_quadratic(w, &solver->system, space, sixteen, &solver->form);
        gf2_start_scan(&solver->scan[sixteen], &solver->form, block_bits(space->dimension));
    }
    Scan *scan = &solver->scan[0];
    const uint64_t all = gf2_all_runs(scan);
    Reach reach;
    find_reach(w, &solver->system, space, &reach);
    for (uint64_t step = 1;; step++) {
        const uint64_t runs = reach.width ? all & runs_within(&reach) : all, zeros = gf2_runs_with_zeros(scan, runs);
        count_work(w, FIRST_SIDE, 40 + RUN / 16 * __builtin_popcountll(runs));
        if (zeros)
            check_zeros(w, solver, space, zeros);
        if (step >> (scan->variables - scan->bits))
            return;
        const int variable = scan->bits + __builtin_ctzll(step);
        gf2_turn(scan, variable);
        if (reach.width)
            turn_reach(&reach, scan, variable);
    }
}

/* Find the solutions of the linear equations that have this prefix and are in the cut, and say whether they are
 * wanted. The cut deals out the prefixes, and then fixes the last coordinates. */
static int find_space(Solver *solver, Cut cut, uint32_t prefix, Space *space)
{
    const System *s = &solver->system;
    if (s->prefix_bits > UNCUT_PREFIX_BITS) {
        const uint64_t most = bit_at(s->prefix_bits - UNCUT_PREFIX_BITS), parts = cut.count < most ? cut.count : most;
        if (scramble(prefix) % parts != cut.index % parts)
            return 0;
        cut = (Cut){.index = cut.index / parts, .count = cut.count / parts};
    }
    const uint64_t origin = gf2_reduce(&s->linear, s->side ^ (uint64_t)prefix << s->prefix_at);
    if (origin & ~s->linear.solved || has_earlier_image(&solver->decimations, prefix))
        return 0;
    *space = (Space){s->linear.dimension, origin, {0}};
    for (; space->dimension && cut.count > 1; cut.count /= 2, cut.index /= 2)
        fix_last(s, space, cut.index % 2);
    solver->scans = space->dimension < SECOND_SCAN_FROM ? 1 : 2;
    return !cut.index;
}

/* -- An audit -- */

/* Scan the small part of the space that should hold these moves. */
static void scan_planted(Worker *w, Solver *solver, uint32_t prefix, const uint8_t *is_made)
{
    Space space;
    if (!find_space(solver, cut_of(w, solver->system.r, MATCH_CUT), prefix, &space))
        return;
    while (space.dimension > MOST_AUDITED)
        fix_last(&solver->system, &space, is_made[solver->system.linear.free[space.dimension - 1]]);
    solver->planted = is_made;
    scan_space(w, solver, &space);
    solver->planted = NULL;
}

/* Note which moves of row k lead from the start to a state, and say whether any do. */
static int find_way(const System *s, int k, const Value *state, uint8_t *is_made)
{
    const int first = is_second_mate(k) ? ROW[k].mate : k;
    Value v[MAX_BUNDLES];
    memcpy(v, s->start[k], sizeof v);
    for (int u = s->row[first].first; u < s->row[first].last; u++) {
        const Move *move = move_of(s, first, u);
        if (s->moves[first].row[s->number[u]] != k)
            continue;
        is_made[u] = state[move->bundle[0]] != move->value[0];
        for (int n = 0; n < move->width && is_made[u]; n++)
            v[move->bundle[n]] = (Value)-move->value[n];
    }
    for (int part = 0; part < PARTS && is_signing(s); part++)
        if (s->row[k].pin[part] >= 0 && is_made[s->row[k].pin[part]])
            mirror(s, k, 1 << part, is_made);
    return !memcmp(v, state, RUNG[s->r].lift[k]->bundles * sizeof *v);
}

/* From row k on, take each state on the trail that some moves make of the start. */
static void follow_trail(Worker *w, Solver *solver, int k, uint32_t prefix, uint8_t *is_made)
{
    const System *s = &solver->system;
    if (k >= ROWS) {
        scan_planted(w, solver, prefix, is_made);
        return;
    }
    const PlantedRow *planted = &w->floor[s->r].planted->row[k];
    const int has_prefix = s->prefix_bits && k == RUNG[s->r].prefix->row;
    for (size_t n = 0; n < planted->states; n++) {
        const Value *state = (const Value *)planted->trail + n * RUNG[s->r].lift[k]->bundles;
        if (find_way(s, k, state, is_made))
            follow_trail(w, solver, k + 1, has_prefix ? prefix_of(s, state) : prefix, is_made);
    }
}

/* -- The step -- */

/* The solver, with the linear equations of one state of each row; or NULL if they plainly have no solution. */
static Solver *solver_for(Worker *w, int r, const Node *single)
{
    Solver *solver = lasting(w, &w->floor[r].own, sizeof *solver);
    if (!solve_linear(w, &solver->system, r, single))
        return NULL;
    solver->node = single;
    solver->planted = NULL;
    find_decimations(&solver->system, single, &solver->decimations);
    return solver;
}

/* Lift one state of each row. */
void solve_signs(Worker *w, int r, const Node *single)
{
    Solver *solver = solver_for(w, r, single);
    if (!solver)
        return;
    if (is_audit(w)) {
        follow_trail(w, solver, 0, 0, (uint8_t[MAX_MOVES]){0});
        return;
    }
    Space space;
    for (uint32_t prefix = 0; prefix < bit_at(solver->system.prefix_bits); prefix++)
        if (find_space(solver, cut_of(w, r, MATCH_CUT), prefix, &space))
            scan_space(w, solver, &space);
}

void count_solutions(Worker *w, int r, const Node *single)
{
    Solver *solver = solver_for(w, r, single);
    Space space;
    for (uint32_t prefix = 0; solver && prefix < bit_at(solver->system.prefix_bits); prefix++)
        if (find_space(solver, (Cut){.index = 0, .count = 1}, prefix, &space))
            w->spent[NODES] += ldexp(1, space.dimension);
}

/* Nothing is listed: the items are the solutions of the linear equations, and the work is that of their scan. */
void note_solutions(const Worker *w, int r, double *items, double *work)
{
    items[0] = w->spent[NODES];
    work[0] = items[0] / (RUNG[r].equations->has_reach ? 48 : 16);
}

void climb_signs(Worker *w, int r) { each_choice(w, r, w->floor[r].node, solve_signs, 0); }

void measure_signs(Worker *w, int r, double *items, double *work)
{
    each_choice(w, r, w->floor[r].node, count_solutions, 0);
    note_solutions(w, r, items, work);
}
