/* ---- How long the lists of a stream will be, and how large its table. No result rests on these counts ---- */
#include "sizes.h"

/* In how many ways the siblings that end before bundle `*end` add up to their parent. Moves `*end` to their first. */
static double count_siblings(const Lift *row, const Value *parent, int *end)
{
    const Bundle *last = &row->bundle[--*end];
    if (last->parent == NO_PARENT)
        return last->size + 1;
    double ways[2 * MAX_LENGTH + 1]; /* for each number of signs that are +1 */
    const int wanted = (parent[last->parent] + last->parent_size) / 2;
    for (int n = 0; n <= wanted; n++)
        ways[n] = n <= last->size;
    while (*end && row->bundle[*end - 1].parent == last->parent) {
        const int size = row->bundle[--*end].size;
        for (int n = wanted; n > 0; n--)
            for (int own = 1; own <= size && own <= n; own++)
                ways[n] += ways[n - own];
    }
    return ways[wanted];
}

/* The number of lifts of a state, not counting the seed, the sum and the norm. */
double count_lifts(const Lift *row, const Value *parent)
{
    double lifts = 1;
    for (int end = row->bundles; end;)
        lifts *= count_siblings(row, parent, &end);
    return lifts;
}

/* Where a table of at most so many choices starts. A family of siblings is not divided unless the table would be small:
 * a head then meets only the part of it with the right sum. */
int first_in_table(const Walk *walk, const Value *parent, int last, double most)
{
    const Bundle *bundle = walk->row->bundle;
    const int is_divided = last && bundle[last].parent != NO_PARENT && bundle[last].parent == bundle[last - 1].parent;
    double choices = 1;
    for (int first = last; last && !is_divided; last = first) {
        const double more = choices * count_siblings(walk->row, parent, &first);
        if (more > most)
            break;
        choices = more;
    }
    return choices * 16 > most ? last : first_tabulated(walk, last, most / choices);
}

double count_row(const Worker *w, int r, int k)
{
    const Node *node = w->floor[r].node;
    double lifts = 0;
    for (size_t n = 0; n < node->count[k]; n++)
        lifts += count_lifts(RUNG[r].lift[k], node->states[k] + n * RUNG[r].lift[k]->parents);
    return lifts;
}

/* In proportion to the lifts of a row that will pass. On the last rung, the PSDs of both rows must lie in regions of
 * one size, so the row with less power left for them has its lifts closer together, and more of them in its region. */
double expect_survivors(const Worker *w, int r, int k)
{
    double survivors = count_row(w, r, k);
    if (RUNGS == 1 || !r || !is_top(r))
        return survivors;
    const int m = RUNG[r - 1].length, components = ROW[k].components;
    int16_t x[2 * MAX_LENGTH];
    RUNG[r - 1].lift[k]->compress(w->floor[r].node->states[k], x);
    double left = LENGTH * LENGTH;
    for (int j = 0; j < components * m; j++)
        left -= (double)(m * x[j] * x[j]) / components;
    const double share = fmax(left / (LENGTH * (LENGTH - m)), 0.5);
    for (int f = 1; f < RUNG[r].frequencies * RUNG[r].lift[k]->parts / 2; f++)
        survivors /= share;
    return survivors;
}

enum { LEAST_SLOTS = 1 << 12, WORK_FOR_A_SLOT = 10000 };
static const double FULL = FULL_PERCENT / 100.0;

static double most_slots(double bytes) { return fmax(floor(bytes / SLOT_BYTES), LEAST_SLOTS); }

/* The lifts that the largest table in so many bytes can hold. */
double most_stored(double bytes) { return FULL * most_slots(bytes); }

/* Spare slots make a table quick, and allow for a low estimate. Where few lifts pass, they cost far less than filling
 * the table twice. */
uint64_t qlp_size_table(Table *table, double lifts, double work, double bytes)
{
    const double slots = work ? fmax(1.6 * lifts, fmin(8 * lifts, work / WORK_FOR_A_SLOT)) : 3 * lifts;
    uint64_t passes = 1;
    while (lifts > floor(most_stored(bytes)) * (double)passes && passes < MOST_PASSES)
        passes *= 2;
    const uint64_t size = (uint64_t)fmin(LEAST_SLOTS + slots, most_slots(bytes));
    *table = (Table){.size = size, .room = (uint64_t)(FULL * (double)size)};
    return passes;
}
