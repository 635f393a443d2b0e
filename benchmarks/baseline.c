/* The unit of time Y: the scan in section 5 of Kotsireas and Winterhof at p = 31, on one core.
 *
 * For each of the 4^15 choices of b_1..b_15 it keeps 1 - i + 4 sum b_j cos(j pi / p) as a running sum, and looks at the
 * other odd frequencies only when that has norm 4p - 2. It prints the number of solutions, which is 30.
 */
#include <math.h>
#include <stdio.h>

#define PRIME 31
#define ENTRIES (PRIME / 2)

typedef struct { double re, im; } Complex;

static const Complex UNIT[4] = {{1, 0}, {0, 1}, {-1, 0}, {0, -1}};
static double cosine[ENTRIES + 1][ENTRIES];
static int power[ENTRIES];
static long found;

static int has_norm(double re, double im) { return fabs(re * re + im * im - (4 * PRIME - 2)) < 1e-6; }

static void check_the_rest(void)
{
    int row = 1;
    for (; row <= ENTRIES; row++) {
        Complex z = {1, -1};
        for (int k = 0; k < ENTRIES; k++) {
            z.re += cosine[row][k] * UNIT[power[k]].re;
            z.im += cosine[row][k] * UNIT[power[k]].im;
        }
        if (!has_norm(z.re, z.im))
            break;
    }
    found += row > ENTRIES;
}

static void choose(int k, double re, double im)
{
    for (int u = 0; u < 4; u++) {
        const double x = re + cosine[0][k] * UNIT[u].re, y = im + cosine[0][k] * UNIT[u].im;
        power[k] = u;
        if (k < ENTRIES - 1)
            choose(k + 1, x, y);
        else if (has_norm(x, y))
            check_the_rest();
    }
}

int main(void)
{
    for (int row = 0; row <= ENTRIES; row++)
        for (int k = 0; k < ENTRIES; k++)
            cosine[row][k] = 4 * cos(acos(-1) * (2 * row + 1) * (k + 1) / PRIME);
    choose(0, 1, -1);
    printf("%ld\n", found);
    return 0;
}
