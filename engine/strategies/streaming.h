/* ---- What the stream shares with the keyed stream: the table, and the way into it ---- */
#pragma once
#include "../rivals.h"
#include "../trail.h"
#include "sieve.h"
#include "stream_kernels.h"

/* Survivors wait in queues, so that their slots are fetched from memory together. Each queue serves one stretch of the
 * table: far-flung slots of a large table would each have to wait for the address of their page. Tests set it lower. */
#ifndef SLOTS_FOR_A_QUEUE
#define SLOTS_FOR_A_QUEUE (1 << 18)
#endif

/* A longer queue meets each page more often. With a power of 2, all would compete for one set of the cache. */
enum { SHORT_QUEUE = 255, LONG_QUEUE = 4095, MOST_QUEUES = 4096 };

/* For each neck or tail: its transform modulo the prime, what it adds to the number of a lift, and its extremes. */
typedef struct {
    Buffer room, numbers, extremes;
    uint32_t *transforms;
} Exact;

typedef struct {
    uint64_t fingerprint, number;
} Survivor;

/* A lift is numbered by its state in the node, and by the values of its chosen bundles as digits. */
typedef struct {
    uint64_t place[MAX_BUNDLES], per_state;
    uint32_t total[MAX_WIDTH];
} Side;

typedef struct {
    Walk walk; /* first, so that a Walk leads to its Stream */
    int stored;
    Side side[2];
    uint8_t decimates[MAX_LENGTH];
    int may_swap, spare_bits; /* the bits of a slot that are left for the fingerprint */
    uint64_t spare_mask;
    Table *table;
    Cut part;
    Second second; /* that of the lifts at hand */

    Tails necks;
    Exact exact[2];
    PointSieve sieve;
    int has_head;
    uint32_t head[MAX_WIDTH];
    Buffer threats;
    int threat_count;
    uint64_t state_number, head_number;
    Buffer fingerprints;
    Buffer queue_room;
    Survivor *queue;
    uint32_t queued[MOST_QUEUES];
    uint64_t queues, queue_length;

    Buffer slots;
    Table own;
    Contents contents;
    int contents_row;
    Cut contents_part;
    double yield; /* the stored row's survivors over its size, the last time */
} Stream;

Stream *start_stream(Worker *w, int r);
void start_row(Stream *s, Worker *w, int r, int k, Cut cut);
uint64_t transform_exactly(const Stream *s, int r, int k, const Value *v, int first, int last, int is_head,
                           uint32_t *restrict out);
void spell_number(const Stream *s, int k, uint64_t number, Value *v);
void queue_lifts(Stream *s, const uint32_t *lift, size_t count);
void match_rows(Stream *s, Worker *w, int r, int stored, double size, Cut part);
