/* ---- Mates: bringing the two components of a sequence together ----
 *
 * The lower rungs see only real autocorrelations, so they move and exchange mates freely. The imaginary parts on the
 * last rung tell those images apart. All lifts of an image share the low bits of those parts, and in a pair the bits of
 * A decide those of B. So the images of each sequence are listed alone, and only those whose bits agree are tried. */
#include "../engine.h"
#include "mates.h"

/* One state for each row of a sequence, and the low bits of A's imaginary parts in any pair above it. */
typedef struct {
    int16_t bits[MAX_LAGS / 2];
    Value state[MAX_ROWS][MAX_BUNDLES];
} Image;

static void find_bits(Worker *w, int r, int sequence, Image *image)
{
    const Rung *rung = &RUNG[r];
    Value lift[MAX_ROWS][MAX_BUNDLES];
    int16_t paf[MAX_LAGS] = {0};
    for (int k = 0; k < ROWS; k++) {
        if (ROW[k].sequence != sequence)
            continue;
        some_lift(rung->lift[k], image->state[k], lift[k]);
        if (ROW[k].components == 2)
            rung->lift[k]->autocorrelate(lift[k], paf);
        else if (ROW[k].mate != NO_ROW && ROW[k].mate < k)
            add_crossed(k, lift[k], lift[ROW[k].mate], paf);
    }
    for (int t = rung->lags / 2; t < rung->lags; t++) {
        const int part = sequence ? w->floor[r].total[t] - paf[t] : paf[t];
        image->bits[t - rung->lags / 2] = (int16_t)(part & ((1 << rung->shift[t]) - 1));
    }
    count_work(w, MATCHING, 3 * (80 + rung->lags * rung->length / 8.0));
}

/* From row k on, give the sequence's rows each state under each map. Adds to a list of `count`, and counts that. */
static size_t list_images(Worker *w, int r, const uint8_t *from, int sequence, int k, Image *image, size_t count)
{
    Floor *floor = &w->floor[r];
    if (k >= ROWS) {
        find_bits(w, r, sequence, image);
        ((Image *)room(w, &floor->residues[sequence], (count + 1) * sizeof *image))[count] = *image;
        return count + 1;
    }
    if (ROW[k].sequence != sequence)
        return list_images(w, r, from, sequence, k + 1, image, count);
    const Mates *mates = RUNG[r].mates;
    const Lift *below = RUNG[r - 1].lift[k];
    for (const Map *map = mates->map[k]; map < mates->map[k] + mates->maps[k]; map++)
        for (size_t n = 0; n < floor->node->count[from[k]]; n++) {
            const Value *state = floor->node->states[from[k]] + n * below->bundles;
            for (int b = 0; b < below->bundles; b++)
                image->state[k][b] = (Value)value_at(state, image_of_bundle(below, map, b));
            count = list_images(w, r, from, sequence, k + 1, image, count);
        }
    return count;
}

static void each_image(Worker *w, int r, Visit *visit)
{
    const Floor *floor = &w->floor[r];
    Node single = {.count = {1, 1, 1, 1}, .symmetries = 1, .symmetry = floor->node->symmetry}; /* the identity */
    for (int e = 0; e < RUNG[r].mates->orders; e++) {
        Image image = {{0}, {{0}}};
        const size_t of_a = list_images(w, r, RUNG[r].mates->order[e], 0, 0, &image, 0);
        const size_t of_b = list_images(w, r, RUNG[r].mates->order[e], 1, 0, &image, 0);
        const Image *first_a = floor->residues[0].data, *first_b = floor->residues[1].data;
        for (const Image *a = first_a; a < first_a + of_a; a++) {
            count_work(w, MATCHING, 10.0 * (double)of_b);
            for (const Image *b = first_b; b < first_b + of_b; b++) {
                if (memcmp(a->bits, b->bits, RUNG[r].lags / 2 * sizeof *a->bits))
                    continue;
                for (int k = 0; k < ROWS; k++)
                    single.states[k] = (ROW[k].sequence ? b : a)->state[k];
                visit(w, r, &single);
            }
        }
    }
}

void climb_mates(Worker *w, int r) { each_image(w, r, solve_signs); }

void measure_mates(Worker *w, int r, double *items, double *work)
{
    each_image(w, r, count_solutions);
    note_solutions(w, r, items, work);
}
