/* ---- From a match to the nodes of the next rung ---- */
#include "trail.h"

/* Visit each way to take one state of every row. */
void each_choice(Worker *w, int r, const Node *node, Visit *visit, int lifted)
{
    Node single = *node;
    uint32_t at[MAX_ROWS] = {0};
    for (int carry = 0; carry < ROWS;) {
        for (int k = 0; k < ROWS; k++) {
            const Lift *row = RUNG[r].lift[k];
            single.count[k] = 1;
            single.states[k] = node->states[k] + (size_t)at[k] * (lifted ? row->bundles : row->parents);
        }
        visit(w, r, &single);
        for (carry = 0; carry < ROWS && ++at[carry] == node->count[carry]; carry++)
            at[carry] = 0;
    }
}

/* One lift of a state, whatever its PSD. */
void some_lift(const Lift *row, const Value *parent, Value *v)
{
    for (int b = 0, last = -1, rest = 0; b < row->bundles; b++) {
        const Bundle *bundle = &row->bundle[b];
        int share = bundle->size;
        if (bundle->parent != NO_PARENT) {
            /* Start every bundle of the parent at its least, and hand out the rest in order. */
            if (bundle->parent != last)
                rest = parent[last = bundle->parent] + bundle->parent_size;
            share = rest < 2 * bundle->size ? rest : 2 * bundle->size;
            rest -= share;
            share -= bundle->size;
        }
        v[b] = (Value)(bundle->sign * share);
    }
}

/* The low bits that the PAFs of all lifts of a state share. */
void residue_of(const Rung *rung, int k, const Value *parent, int16_t *residue)
{
    Value v[MAX_BUNDLES];
    some_lift(rung->lift[k], parent, v);
    rung->lift[k]->autocorrelate(v, residue);
    for (int t = 0; t < rung->lags; t += 8)
        *(EightWords *)(residue + t) &= *(const EightWords *)(rung->fixed + t);
}

/* Add the imaginary parts that component k of a sequence makes together with its mate, on the last rung. */
void add_crossed(int k, const Value *own, const Value *mates, int16_t *paf)
{
    const Rung *top = &RUNG[RUNGS - 1];
    const int second = ROW[k].sign[1] != 0, lags = top->lags / 2;
    int16_t x[2 * MAX_LENGTH], whole[MAX_LAGS];
    top->lift[k]->compress(own, x + second * LENGTH);
    top->lift[ROW[k].mate]->compress(mates, x + !second * LENGTH);
    top->cross(x, whole);
    memcpy(paf + lags, whole + lags, lags * sizeof *paf);
}

/* The weighted PAF of every row at every lag, as real and imaginary parts. */
typedef struct {
    int at[MAX_ROWS][MAX_LENGTH][2];
} Pafs;

static void pafs_of(Worker *w, int r, const Node *node, Pafs *paf)
{
    const int m = RUNG[r].length;
    for (int k = 0; k < ROWS; k++) {
        int16_t x[2 * MAX_LENGTH] = {0}, twice[2][2 * MAX_LENGTH];
        RUNG[r].lift[k]->compress(node->states[k], x);
        for (int t = 0; t < 4; t++)
            memcpy(twice[t / 2] + t % 2 * m, x + t / 2 * m, m * sizeof *x);
        for (int t = 0; 2 * t <= m; t++) {
            int re = 0, im = 0;
            for (int j = 0; j < m; j++)
                re += x[j] * twice[0][j + t];
            for (int j = 0; j < m && ROW[k].components == 2; j++) {
                re += x[m + j] * twice[1][j + t];
                im += x[j] * twice[1][j + t] - x[m + j] * twice[0][j + t];
            }
            int *ahead = paf->at[k][t], *behind = paf->at[k][t ? m - t : 0];
            ahead[0] = behind[0] = ROW[k].weight * re;
            ahead[1] = im;
            behind[1] = -im;
        }
    }
    count_work(w, MATCHING, ROWS * m * m);
}

static int meets_targets(const Worker *w, int r, const Pafs *paf)
{
    const Rung *rung = &RUNG[r];
    for (int n = 0; n < rung->targets;) {
        int f = rung->target[n].frequency, met = 0;
        double psd = 0;
        for (int t = 0; t < rung->length; t++) {
            double angle = 6.283185307179586 * (f * t % rung->length) / rung->length, c = cos(angle), s = sin(angle);
            for (int k = 0; k < ROWS; k++)
                if (ROW[k].sequence == 0)
                    psd += paf->at[k][t][0] * c + paf->at[k][t][1] * s;
        }
        for (; n < rung->targets && rung->target[n].frequency == f; n++)
            met |= fabs(psd - rung->target[n].value - MISSED_BY(w, r, targets[n])) < 1e-3;
        if (!met)
            return 0;
    }
    return 1;
}

/* Whether the two rows' PAFs are as the link asks. As they add up to a constant, it is the same which row is A. */
static int meets_link(const Rung *rung, const Pafs *paf)
{
    for (int t = 0; t < rung->length; t++)
        if (memcmp(paf->at[1][LINK * t % rung->length], paf->at[0][t], sizeof paf->at[0][t]))
            return 0;
    return 1;
}

/* The low plane of the key of the join's first side, for the image of the rows under a symmetry. */
static uint64_t plane_of(const Rung *rung, const Pafs *paf, int h, const uint8_t *from)
{
    uint64_t plane = 0;
    for (int slot = 0; slot < 2; slot++)
        for (int t = 1; t <= rung->key_lags && SLOT[slot] != NO_ROW; t++)
            plane ^= (uint64_t)(paf->at[from[SLOT[slot]]][h * t % rung->length][0] >> rung->shift[t] & 1)
                     << (KEY_LAGS - t);
    return plane;
}

/* The negacyclic PAF of row k, on a rung that doubles. */
static int folded_at(const Rung *rung, const Pafs *paf, int k, int lag)
{
    return paf->at[k][lag % rung->length][0] - paf->at[k][(lag + rung->length / 2) % rung->length][0];
}

/* Whether the image of the rows under a symmetry comes before them (< 0), after them (> 0), or is the same. The order
 * starts with what the step can see, so that the step can skip most rows that do not come first. */
static int compare_image(const Rung *rung, const Pafs *paf, Symmetry symmetry)
{
    const int m = rung->length, h = DECIMATION[symmetry.decimation] % m;
    const uint8_t *from = EXCHANGE[symmetry.exchange];
    int norm[MAX_ROWS];
    for (int k = 0; k < ROWS; k++)
        norm[k] = (rung->folded ? folded_at(rung, paf, k, 0) : paf->at[k][0][0]) >> rung->shift[0] & 255;
    for (int k = 0; k < ROWS; k++)
        if (norm[from[k]] != norm[k])
            return norm[from[k]] - norm[k];
    const Prefix *prefix = rung->prefix;
    for (int n = 0; prefix && n < prefix->bits; n++) {
        const int image = folded_at(rung, paf, from[prefix->row], h * prefix->lag[n]) >> prefix->shift & 1;
        const int own = folded_at(rung, paf, prefix->row, prefix->lag[n]) >> prefix->shift & 1;
        if (image != own)
            return image - own;
    }
    if (rung->decimates_keys) {
        uint64_t image = plane_of(rung, paf, h, from), own = plane_of(rung, paf, 1, EXCHANGE[0]);
        if (image != own)
            return comes_before(image, own) ? -1 : 1;
    }
    for (int k = 0; k < ROWS; k++)
        for (int t = 0; 2 * t <= m; t++)
            for (int part = 0; part < 2; part++)
                if (paf->at[from[k]][h * t % m][part] != paf->at[k][t][part])
                    return paf->at[from[k]][h * t % m][part] - paf->at[k][t][part];
    return 0;
}

/* Keep those of the node's symmetries that fix the PAFs, and say whether the PAFs come first among their images. */
static int narrow_symmetries(Worker *w, int r, Node *node, const Pafs *paf)
{
    Symmetry *fixing = room(w, &w->floor[r].symmetry, node->symmetries * sizeof *fixing);
    int count = 0;
    for (int g = 0; g < node->symmetries; g++) {
        int order = compare_image(&RUNG[r], paf, node->symmetry[g]);
        count_work(w, MATCHING, 20 + 8 * RUNG[r].length);
        if (order < 0)
            return 0;
        if (order == 0)
            fixing[count++] = node->symmetry[g];
    }
    node->symmetry = fixing;
    node->symmetries = count;
    return 1;
}

/* A node as bytes: the counts, the number of symmetries, the symmetries, and the states. */
static void report_node(Worker *w, int r, const Node *node)
{
    size_t size = sizeof node->count + sizeof node->symmetries, bytes = node->symmetries * sizeof(Symmetry);
    char *data = room(w, &w->output, size + bytes);
    memcpy(data, node->count, sizeof node->count);
    memcpy(data + sizeof node->count, &node->symmetries, sizeof node->symmetries);
    memcpy(data + size, node->symmetry, bytes);
    size += bytes;
    for (int k = 0; k < ROWS; k++, size += bytes) {
        bytes = (size_t)node->count[k] * RUNG[r].lift[k]->bundles * sizeof(Value);
        memcpy((char *)room(w, &w->output, size + bytes) + size, node->states[k], bytes);
    }
    w->report(w->context, w->output.data, size);
}

/* A state that is off the trail may share a node with one that is on it, or not, as the cuts fall. */
static void report_choice(Worker *w, int r, const Node *choice)
{
    if (!is_off_trail(w, r, choice))
        report_solution(w, r, choice);
}

/* Go on with a node that rung r has found. */
void descend(Worker *w, int r, const Node *node)
{
    if (is_off_trail(w, r, node))
        return;
    uint64_t child = (uint64_t)++w->spent[NODES];
    if (is_top(r))
        each_choice(w, r, node, report_choice, 1);
    else if (!w->sample)
        climb(w, r + 1, node);
    else if (child <= w->sample || scramble(scramble(child)) % child < w->sample)
        report_node(w, r, node);
}

/* Add the PAF of row k's state. On the last rung, the first of two mates brings the imaginary parts of both. */
void add_paf(int r, int k, const Value *const *states, int16_t *sum)
{
    int16_t paf[MAX_LAGS];
    RUNG[r].lift[k]->autocorrelate(states[k], paf);
    if (is_top(r) && ROW[k].mate > k)
        add_crossed(k, states[k], states[ROW[k].mate], paf);
    for (int t = 0; t < RUNG[r].lags; t++)
        sum[t] = (int16_t)(sum[t] + paf[t]);
}

/* Whether the PAFs of the rows' first states add up to the goal, exactly. */
int adds_up(Worker *w, int r, const Node *match)
{
    int16_t sum[MAX_LAGS] = {0};
    count_work(w, MATCHING, ROWS * paf_work(&RUNG[r]));
    for (int k = 0; k < ROWS; k++)
        add_paf(r, k, match->states, sum);
    return !memcmp(sum, w->floor[r].total, RUNG[r].lags * sizeof *sum);
}

/* Whether all states of row k have one PAF, as they do unless two hashes have collided. */
static int has_one_paf(Worker *w, int r, const Node *match, int k)
{
    const Lift *row = RUNG[r].lift[k];
    int16_t first[MAX_LAGS], other[MAX_LAGS];
    row->autocorrelate(match->states[k], first);
    count_work(w, MATCHING, match->count[k] * paf_work(&RUNG[r]));
    for (size_t n = 1; n < match->count[k]; n++) {
        row->autocorrelate(match->states[k] + n * row->bundles, other);
        if (memcmp(first, other, RUNG[r].lags * sizeof *first))
            return 0;
    }
    return 1;
}

/* Check a match exactly, and go on with it if it comes first among its images. */
void accept_match(Worker *w, int r, const Node *match)
{
    const Rung *rung = &RUNG[r];
    for (int k = 0; k < ROWS; k++)
        if (match->count[k] > 1 && !has_one_paf(w, r, match, k)) {
            each_choice(w, r, match, accept_match, 1);
            return;
        }
    if (!adds_up(w, r, match))
        return;
    Node node = *match;
    if (node.symmetries > 1 || rung->targets || LINK) {
        Pafs paf;
        pafs_of(w, r, &node, &paf);
        if (LINK && !is_audit(w) && !meets_link(rung, &paf))
            return;
        if (!meets_targets(w, r, &paf) || !narrow_symmetries(w, r, &node, &paf))
            return;
    }
    (rung->descend ? rung->descend : descend)(w, r, &node);
}

/* The same for one state of each row, when no list has asked the user's own test about them. */
void accept_if_kept(Worker *w, int r, const Node *match)
{
    for (int k = 0; k < ROWS; k++)
        if (!RUNG[r].lift[k]->keep(match->states[k]))
            return;
    accept_match(w, r, match);
}
