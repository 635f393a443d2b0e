/* ---- The outbox: where a worker's reports wait until Python takes them. It is no part of a search ----
 *
 * A callback into Python would need memory that is both writable and executable, and some systems forbid that. */
#pragma once

typedef struct Letter {
    struct Letter *earlier;
    size_t size;
    char data[];
} Letter;

typedef struct {
    Letter *latest;
    int lost; /* whether there was no memory for some report */
} Outbox;

/* The `Report` of a worker whose context is an Outbox. */
void outbox_put(void *outbox, const char *data, size_t size);

/* Take all the letters, the latest first. Another thread may be putting one in. */
Letter *outbox_take(Outbox *outbox);
void outbox_free(Letter *latest);
