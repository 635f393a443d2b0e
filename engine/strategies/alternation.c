/* ---- Alternation: at PAF sum 0, negating every other entry of both sequences gives an equivalent pair ----
 *
 * A pair's lean is a number that this negates, and that no other symmetry changes. It shows in short compressions, so
 * the nodes that lean back are dropped early. Where it is 0 at one length, the next length decides. */
#include "../engine.h"

/* The lean of one component, from its compression x to so many entries, in the compression to m entries. */
static int64_t lean_of_component(const int16_t *x, int entries, int m)
{
    int16_t y[2 * MAX_LENGTH] = {0};
    int32_t paf[MAX_LENGTH];
    int64_t sum = 0, lean = 0;
    for (int start = 0; start < entries; start += m)
        for (int j = 0; j < m; j++)
            y[j] = (int16_t)(y[j] + x[start + j]);
    for (int j = 0; j < m; j++) { /* at odd m, alternation changes each entry by 2 modulo 4 */
        y[j] = y[m + j] = m % 2 == 0 ? y[j] : y[j] % 4 ? -1 : 1;
        sum += y[j];
    }
    for (int t = 0; 2 * t <= m; t++) {
        int32_t value = 0;
        for (int j = 0; j < m; j++)
            value += y[j] * y[j + t];
        paf[t] = paf[t ? m - t : 0] = value;
    }
    for (int t = 0; t < m; t++) /* at even m, it negates the PAF at the odd lags */
        lean += m % 2 ? sum * paf[t] * paf[t] : (int64_t)(t % 2) * paf[t] * paf[2 * t < m ? 2 * t : 2 * t - m];
    return lean;
}

static int64_t lean_of_state(Worker *w, int r, int k, const Value *state, int m)
{
    int16_t x[2 * MAX_LENGTH];
    int64_t lean = 0;
    RUNG[r].lift[k]->compress(state, x);
    for (int t = 0; t < ROW[k].components; t++)
        lean += ROW[k].weight * lean_of_component(x + t * RUNG[r].length, RUNG[r].length, m);
    count_work(w, MATCHING, 100 + m * m / 2);
    return lean;
}

/* Go on with those choices of the node's states that do not lean back. */
void descend_unless_leaning_back(Worker *w, int r, const Node *node)
{
    for (const int16_t *m = RUNG[r].lean_lengths; *m; m++) {
        int64_t least = 0, most = 0;
        for (int k = 0; k < ROWS; k++) {
            int64_t row_least = INT64_MAX, row_most = INT64_MIN;
            for (size_t n = 0; n < node->count[k]; n++) {
                const int64_t lean = lean_of_state(w, r, k, node->states[k] + n * RUNG[r].lift[k]->bundles, *m);
                row_least = lean < row_least ? lean : row_least;
                row_most = lean > row_most ? lean : row_most;
            }
            least += row_least;
            most += row_most;
        }
        if (most < 0)
            return;
        if (least > 0)
            break;
        if (least < most) { /* the choices do not all fare alike */
            each_choice(w, r, node, descend_unless_leaning_back, 1);
            return;
        }
    }
    descend(w, r, node);
}
