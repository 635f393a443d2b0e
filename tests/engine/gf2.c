/* Elimination and the scan against naive loops. It prints a digest of what they give, which no CPU may change. */
#include <assert.h>
#include <stdio.h>
#include "../../engine/gf2/linear.h"
#include "../../engine/gf2/quadratic.c"

static uint64_t state = 1, digest;
static uint64_t any(void) { return scramble(scramble(state += 0x9e3779b97f4a7c15u)); }
static void note(uint64_t value) { digest = scramble(digest + value); }

static uint64_t sum_of_columns(const uint64_t *column, uint64_t unknowns)
{
    uint64_t sum = 0;
    for (int u = 0; u < 64; u++)
        sum ^= unknowns >> u & 1 ? column[u] : 0;
    return sum;
}

/* Try every choice of the unknowns: as many must meet the side as elimination says, and its own must be among them. */
static void check_small_system(int unknowns, uint64_t equations)
{
    static Linear linear;
    uint64_t column[64] = {0}, solutions = 0, leaders = 0;
    for (int u = 0; u < unknowns; u++)
        linear.column[u] = column[u] = any() & any() & equations;
    const uint64_t side = any() % 2 ? sum_of_columns(column, any()) : any() & equations;
    for (uint64_t x = 0; x >> unknowns == 0; x++)
        solutions += sum_of_columns(column, x) == side;
    gf2_eliminate(&linear, unknowns);
    const uint64_t reduced = gf2_reduce(&linear, side);
    assert(linear.rank + linear.dimension == unknowns);
    assert(solutions == (reduced & ~linear.solved ? 0 : bit_at(linear.dimension)));
    assert(!solutions || sum_of_columns(column, gf2_unknowns(&linear, reduced)) == side);
    for (int a = 0; a < linear.dimension; a++) {
        const uint64_t vector = gf2_kernel_vector(&linear, a);
        assert(!sum_of_columns(column, vector) && vector >> linear.free[a] == 1 && !(vector & leaders));
        leaders |= bit_at(linear.free[a]);
        note(vector);
    }
}

/* The column of each free unknown must be the sum of those of the unknowns that change with it. */
static void check_large_system(int unknowns)
{
    static Linear linear;
    static uint64_t column[MAX_UNKNOWNS];
    for (int u = 0; u < unknowns; u++)
        linear.column[u] = column[u] = any();
    gf2_eliminate(&linear, unknowns);
    assert(linear.rank == 64 && linear.dimension == unknowns - 64);
    for (int a = 0; a < linear.dimension; a++) {
        uint64_t sum = column[linear.free[a]];
        EACH_BIT(e, linear.column[linear.free[a]])
            sum ^= column[linear.unknown_of[e]];
        assert(!sum);
    }
}

static uint16_t naive_value(const Quadratic *form, uint64_t point)
{
    uint16_t value = form->constant;
    for (int i = 0; i < form->variables; i++)
        for (int j = 0; j <= i && point >> i & 1; j++)
            value ^= j == i ? form->linear[i] : point >> j & 1 ? form->polar[i][j] : 0;
    return value;
}

/* The values, the runs with zeros and the zeros of the block at hand. */
static void check_block(const Scan *scan, const Quadratic *form)
{
    static uint32_t place[MOST_BLOCK];
    static uint8_t listed[MOST_BLOCK];
    const uint64_t runs = gf2_all_runs(scan) & (any() | any() | 1);
    uint64_t with_zeros = 0;
    memset(listed, 0, sizeof listed);
    for (size_t n = 0, count = gf2_list_zeros(scan, runs, place); n < count; n++) {
        assert(place[n] >> scan->bits == 0);
        listed[place[n]]++;
        note(place[n]);
    }
    for (size_t x = 0; x >> scan->bits == 0; x++) {
        const uint16_t value = naive_value(form, scan->block | x);
        const int is_wanted = !value && runs >> x / RUN & 1;
        assert(gf2_value(scan, x) == value && listed[x] == is_wanted);
        with_zeros |= (uint64_t)is_wanted << x / RUN;
    }
    const uint64_t found = gf2_runs_with_zeros(scan, runs);
    assert(scan->bits < RUN_BITS ? (found & with_zeros) == with_zeros : found == with_zeros);
}

static void check_scan(int variables, int bits, uint16_t equations)
{
    static Quadratic form;
    static Scan scan;
    form.variables = variables;
    form.constant = (uint16_t)any() & equations;
    for (int i = 0; i < variables; i++) {
        form.linear[i] = (uint16_t)any() & equations;
        for (int j = 0; j < i; j++)
            form.polar[i][j] = form.polar[j][i] = (uint16_t)any() & equations;
    }
    gf2_start_scan(&scan, &form, bits);
    check_block(&scan, &form);
    const uint64_t point = any() & (bit_at(variables) - 1);
    gf2_move_to(&scan, point);
    assert(scan.block == point >> scan.bits << scan.bits);
    check_block(&scan, &form);
    for (int i = 0; i < variables; i++)
        form.linear[i] = (uint16_t)any() & equations;
    gf2_set_linear(&scan, form.constant ^= equations, form.linear);
    if (variables > scan.bits)
        gf2_turn(&scan, variables - 1);
    check_block(&scan, &form);
}

int main(void)
{
    static const int VARIABLES[] = {0, 1, 3, 5, 6, 7, 8, 11, 13, 14, 33, 63};
    static const uint16_t EQUATIONS[] = {0x8001, 0x0ff0, 0xffff};
    for (int trial = 0; trial < 260; trial++)
        check_small_system(trial % 13, trial % 3 ? any() & any() & any() : any());
    check_large_system(99);
    check_large_system(MAX_UNKNOWNS);
    for (int trial = 0; trial < 36; trial++)
        check_scan(VARIABLES[trial / 3], trial % 3 ? RUN_BITS + trial % 5 : MOST_BLOCK_BITS, EQUATIONS[trial % 3]);
    printf("%016llx\n", (unsigned long long)digest);
    return 0;
}
