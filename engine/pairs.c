/* ---- From rows to pairs ---- */
#include "engine.h"

typedef struct {
    int16_t x[2 * MAX_LENGTH];
} Components;

/* The different images of a state in the place of row k. Moving one half of a sequence keeps the PAFs
 * but changes the class, so the search's reduction by those symmetries has to be undone. */
static int images_of(Worker *w, int k, const Value *state)
{
    Components own, *image = room(w, &w->images[k], (ROW[k].moves + 1) * sizeof *image);
    int count = 0;
    RUNG[RUNGS - 1].lift[k]->compress(state, ROW[k].moves ? own.x : image->x);
    for (int g = 0; g < ROW[k].moves; g++) {
        const Map *map = &ROW[k].move[g];
        for (int j = 0; j < LENGTH; j++)
            image[count].x[j] = (int16_t)(map->sign[0] * own.x[(map->multiplier * j + map->shift) % LENGTH]);
        int same = 0;
        while (memcmp(image[same].x, image[count].x, LENGTH * sizeof(int16_t)))
            same++;
        count += same == count;
    }
    return ROW[k].moves ? count : 1;
}

/* Whether an exchange leaves all mates where they are. */
static int spares_mates(int e)
{
    for (int k = 0; k < ROWS; k++)
        if (ROW[k].mate != NO_ROW && EXCHANGE[e][k] != k)
            return 0;
    return 1;
}

/* Write out the pair with these images of the rows. */
static void spell_pair(const Worker *w, const int *images, size_t choice, char *word)
{
    uint8_t negative[2][2][MAX_LENGTH] = {{{0}}};
    for (int k = 0; k < ROWS; choice /= images[k++]) {
        const int16_t *x = ((const Components *)w->images[k].data)[choice % images[k]].x;
        for (int t = 0; t < 2; t++)
            for (int j = 0; j < LENGTH && ROW[k].sign[t]; j++)
                negative[ROW[k].sequence][t][(j + ROW[k].shift) % LENGTH] =
                    ROW[k].sign[t] * x[ROW[k].source[t] * LENGTH + j] < 0;
    }
    for (int sequence = 0; sequence < 2; sequence++)
        for (int j = 0; j < LENGTH; j++)
            *word++ = "0132"[2 * negative[sequence][0][j] + negative[sequence][1][j]];
}

/* Report the pairs that a solution stands for: every exchange of its rows, with every image of each. Two whole
 * sequences that change places stay in their class. */
void report_solution(Worker *w, int r, const Node *solution)
{
    const size_t each = 2 * LENGTH;
    size_t pairs = 0;
    (void)r;
    for (int e = 0; e < (ROWS > 2 ? EXCHANGES : 1); e++) {
        int images[MAX_ROWS];
        size_t choices = spares_mates(e);
        for (int k = 0; k < ROWS && choices; k++)
            choices *= images[k] = images_of(w, k, solution->states[EXCHANGE[e][k]]);
        char *words = room(w, &w->output, (pairs + choices) * each);
        for (size_t choice = 0; choice < choices; choice++)
            spell_pair(w, images, choice, words + pairs++ * each);
    }
    count_work(w, MATCHING, 1e6 + 5e4 * (double)pairs); /* mostly the caller's work of classifying them */
    if (!w->sample)
        w->report(w->context, w->output.data, pairs * each);
}
