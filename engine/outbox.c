#include <stdlib.h>
#include <string.h>
#include "outbox.h"

void outbox_put(void *context, const char *data, size_t size)
{
    Outbox *outbox = context;
    Letter *letter = malloc(sizeof *letter + size);
    if (!letter) {
        outbox->lost = 1;
        return;
    }
    letter->size = size;
    memcpy(letter->data, data, size);
    do /* again, if the letters were taken meanwhile */
        letter->earlier = __atomic_load_n(&outbox->latest, __ATOMIC_RELAXED);
    while (!__sync_bool_compare_and_swap(&outbox->latest, letter->earlier, letter));
}

Letter *outbox_take(Outbox *outbox) { return __atomic_exchange_n(&outbox->latest, NULL, __ATOMIC_ACQUIRE); }

void outbox_free(Letter *latest)
{
    while (latest) {
        Letter *earlier = latest->earlier;
        free(latest);
        latest = earlier;
    }
}
