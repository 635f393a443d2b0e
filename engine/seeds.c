/* ---- From rows to seeds: this takes the place of pairs.c when a ladder lists compressions ---- */
#include "engine.h"

/* Report the Gray-map components of A's compression and then of B's, in 16 bits. Each row is a whole sequence. */
void report_solution(Worker *w, int r, const Node *solution)
{
    const int m = RUNG[r].length;
    int16_t x[2 * MAX_LENGTH], seed[4 * MAX_LENGTH];
    for (int k = 0; k < ROWS; k++) {
        RUNG[r].lift[k]->compress(solution->states[k], x);
        for (int t = 0; t < 2; t++)
            for (int j = 0; j < m; j++)
                seed[(2 * ROW[k].sequence + t) * m + j] = (int16_t)(ROW[k].sign[t] * x[ROW[k].source[t] * m + j]);
    }
    count_work(w, MATCHING, 1e6); /* mostly the caller's work of classifying it */
    if (!w->sample)
        w->report(w->context, (const char *)seed, 4 * m * sizeof *seed);
}
