/* The engine's parts against naive versions. The test puts a generated search before this, and names a check. */
#include <assert.h>
#include <stdio.h>

static uint64_t state = 1;
static uint64_t any(void) { return scramble(scramble(state += SCATTER)); }

static int by_key(const void *x, const void *y)
{
    const Item *a = x, *b = y;
    return a->key != b->key ? (a->key > b->key) - (a->key < b->key)
                            : (a->tie_break > b->tie_break) - (a->tie_break < b->tie_break);
}

static void check_sort(Worker *w)
{
    static Item item[3000], copy[3000], spare[3000];
    (void)w;
    for (size_t count = 0; count < 3000; count = 2 * count + 1)
        for (int bits = 1; bits < 64; bits += 9) {
            for (size_t n = 0; n < count; n++)
                copy[n] = item[n] = (Item){any() >> bits << bits / 2, any() % 5, (uint32_t)n};
            sort_items(item, spare, count);
            qsort(copy, count, sizeof *copy, by_key);
            for (size_t n = 0; n < count; n++) {
                const size_t first = first_not_below(item, count, item[n].key);
                assert(!by_key(&item[n], &copy[n]));
                assert(item[first].key == item[n].key && (!first || item[first - 1].key < item[n].key));
            }
            assert(!count || first_not_below(item, count, item[count - 1].key + 1) == count);
        }
}

static void check_meet(Worker *w)
{
    Meeting *m = &lists_of(w, 0)->fine;
    for (size_t count = 1; count < 2000; count *= 3) {
        Couple *side[2];
        size_t expected = 0, found = 0;
        for (int s = 0; s < 2; s++) {
            side[s] = room(w, &m->couples[s], (m->count[s] = count + 7 * s) * sizeof(Couple));
            for (size_t n = 0; n < m->count[s]; n++)
                side[s][n] = (Couple){scramble(any() % (3 * count)), (uint32_t)n, 0};
        }
        for (size_t x = 0; x < m->count[0]; x++)
            for (size_t y = 0; y < m->count[1]; y++)
                expected += side[0][x].hash == side[1][y].hash;
        for (size_t n = 0, matches = meet(w, m); n < matches; n++)
            for (uint32_t x = ((Match *)m->matches.data)[n].first[0]; x != NONE; x = after(m, 0, x))
                for (uint32_t y = ((Match *)m->matches.data)[n].first[1]; y != NONE; y = after(m, 1, y))
                    found += m->side[0][x].hash == m->side[1][y].hash ? 1 : 1 << 20;
        assert(found == expected);
    }
}

static void check_keys(Worker *w)
{
    uint8_t shift[KEY_LAGS + 1] = {0};
    int16_t coarse[KEY_LAGS + 1], x[KEY_LAGS + 1], y[KEY_LAGS + 1], sum[KEY_LAGS + 1];
    (void)w;
    for (int trial = 0; trial < 1000; trial++) {
        for (int t = 0; t <= KEY_LAGS; t++) {
            coarse[t] = (int16_t)(any() % 5 - 2);
            sum[t] = (int16_t)((x[t] = (int16_t)(any() % 999 - 499)) + (y[t] = (int16_t)(any() % 999 - 499)));
        }
        const uint64_t a = key_of(x, shift, coarse, KEY_LAGS + 1, KEY_LAGS),
                       b = key_of(y, shift, coarse, KEY_LAGS + 1, KEY_LAGS);
        assert(key_sum(a, b) == key_of(sum, shift, coarse, KEY_LAGS + 1, KEY_LAGS));
        assert(key_sum(a, key_negative(a)) == 0);
        assert(hash_of(x, KEY_LAGS) + hash_of(y, KEY_LAGS) == hash_of(sum, KEY_LAGS));
    }
}

static void check_autocorrelate(Worker *w)
{
    (void)w;
    for (int period = 1; 2 * period <= LENGTH; period++)
        for (int folded = 0; folded < 2; folded++) {
            const int length = period << folded, lags = period / 2 + 1;
            int16_t x[2 * MAX_LENGTH], paf[4 * MAX_LENGTH];
            for (int j = 0; j < 2 * length; j++)
                x[j] = (int16_t)(any() % 7 - 3);
            autocorrelate(x, paf, (PafShape){2, 1, period, folded, lags, 1});
            for (int t = 0; t < lags; t++) {
                int re = 0, im = 0;
                for (int half = 0; half <= folded; half++)
                    for (int j = 0; j < length; j++) {
                        const int k = (j + t + half * period) % length, sign = half ? -1 : 1;
                        re += sign * (x[j] * x[k] + x[length + j] * x[length + k]);
                        im += sign * (x[j] * x[length + k] - x[length + j] * x[k]);
                    }
                assert(paf[t] == re && paf[lags + t] == im);
            }
        }
}

/* The greatest PSD of a binary row at any frequency but 0, by the definition. */
static double greatest_psd(const Value *v)
{
    int16_t x[2 * MAX_LENGTH];
    double greatest = 0;
    RUNG[0].lift[0]->compress(v, x);
    for (int s = 1; s < LENGTH; s++) {
        double re = 0, im = 0;
        for (int j = 0; j < LENGTH; j++) {
            re += x[j] * cos(2 * acos(-1) * j * s / LENGTH);
            im += x[j] * sin(2 * acos(-1) * j * s / LENGTH);
        }
        greatest = fmax(greatest, re * re + im * im);
    }
    return greatest;
}

static size_t kept;

static void count_lift(Walk *walk, const Value *v, const uint8_t *psd)
{
    (void)walk, (void)psd;
    assert(greatest_psd(v) < 2 * LENGTH + 2.1);
    kept++;
}

/* The search is of binary pairs on one rung, with no symmetries. */
static void check_lifts(Worker *w)
{
    size_t expected = 0;
    for (uint32_t bits = 0; bits >> LENGTH == 0; bits++) {
        Value v[MAX_BUNDLES];
        for (int b = 0; b < LENGTH; b++)
            v[b] = bits >> b & 1 ? 1 : -1;
        expected += 2 * __builtin_popcount(bits) == LENGTH + 1 && greatest_psd(v) < 2 * LENGTH + 2.000001;
    }
    assert(expected > 1000);
    for (Cut cut = WHOLE; cut.count <= 64; cut.count *= 8) {
        kept = 0;
        for (cut.index = 0; cut.index < cut.count; cut.index++) {
            Walk walk;
            start_walk(&walk, w, 0, 0, cut);
            walk.keep = count_lift;
            enumerate_lifts(&walk, NULL, 0);
        }
        assert(kept == expected);
    }
}

/* Every tail that fits with a head is listed, and hardly another. Some heads are so far out that they wrap round.
 * With no bits in a grid, the test is in bytes. */
static void check_sieve(Worker *w, double lifts, int grid_bits)
{
    static PointSieve sieve;
    const Lift *row = RUNG[0].lift[0];
    size_t fitting = 0, listed = 0;
    Walk walk;
    start_walk(&walk, w, 0, 0, WHOLE);
    start_state(&walk, NULL);
    start_heads(&walk, LENGTH - 12);
    scale_bounds(&walk, &sieve);
    const Tails *tails = &walk.scratch->tails;
    Point *tail_points = room_for_points(&walk, &sieve, TAIL, tails->count);
    for (size_t n = 0; n < tails->count; n++)
        to_points(&walk, tails->transforms + n * 2 * row->span, 1, tail_points + n * sieve.width);
    memset(room_for_points(&walk, &sieve, NECK, 1), 0, sieve.width * sizeof(Point));
    sieve.slice = (Range){0, tails->count};
    if (choose_grid(&walk, &sieve, lifts))
        make_bitmaps(&walk, &sieve);
    else
        round_tails(&walk, &sieve, tails->count);
    assert(sieve.grid_bits == grid_bits);
    for (int trial = 0; trial < 1000; trial++) {
        const size_t first = any() % 1000, last = first + 1 + any() % (walk.scratch->tails.count - first);
        const float reach = trial % 10 ? 5 : 50;
        float head[MAX_WIDTH];
        Point points[MAX_POINTS];
        for (int f = 0; f < 2 * row->span; f++)
            head[f] = f % row->span < RUNG[0].frequencies ? reach * ((float)(any() % 2001) / 1000 - 1) : 0;
        to_points(&walk, head, 1, points);
        const size_t found = sieve_lifts(&walk, &sieve, points, (Range){0, 1}, (Range){first, last});
        const uint32_t *candidate = sieve.passed.data;
        size_t count = 0, met = 0;
        int passes[1 << 12] = {0};
        for (size_t n = first; n < last; n++)
            count += passes[n] = fits(head, walk.sieve.exact + n * 2 * row->span, 2, row->span, walk.sieve.bounds, 1);
        for (size_t c = 0; c < found; c++) {
            assert(first <= candidate[c] && candidate[c] < last);
            met += passes[candidate[c]];
            passes[candidate[c]] = 0;
        }
        assert(met == count);
        fitting += count;
        listed += found;
    }
    assert(fitting > 1000 && listed < 1.06 * fitting);
}

static void narrow_bounds(Bounds *bounds)
{
    for (int f = 0; f < RUNG[0].frequencies; f += 3) {
        bounds->low[f] = 1.5f;
        bounds->high[f] *= 0.8f;
        bounds->scale[f] /= sqrtf(0.8f);
    }
}

static void check_bytes(Worker *w)
{
    narrow_bounds(&w->floor[0].bounds[0]);
    check_sieve(w, 1, 0);
}

static void check_bitmaps(Worker *w)
{
    narrow_bounds(&w->floor[0].bounds[0]);
    check_sieve(w, 1e7, COARSE);
    check_sieve(w, 1e12, FINE);
}

int main(int count, char **word)
{
    static volatile int stop;
    static const struct {
        const char *name;
        void (*run)(Worker *);
    } check[] = {{"sort", check_sort},      {"meet", check_meet},
                 {"keys", check_keys},      {"autocorrelate", check_autocorrelate},
                 {"lifts", check_lifts},    {"bytes", check_bytes},
                 {"bitmaps", check_bitmaps}};
    Worker *w = qlp_open(1 << 30, &stop, NULL, NULL, NULL, NULL);
    w->spent = w->floor[0].spent;
    w->budget = HUGE_VAL;
    for (size_t n = 0; n < sizeof check / sizeof *check; n++)
        if (count > 1 && !strcmp(word[1], check[n].name)) {
            check[n].run(w);
            puts("passed");
        }
    qlp_close(w);
    return 0;
}
