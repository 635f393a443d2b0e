/* ---- The interface: what Python calls. It reads the numbers below from this file ---- */
#pragma once

/* How a call ends. */
enum { FINISHED = 0, STOPPED = 1, OVER_BUDGET = 2, OUT_OF_MEMORY = 3 };

/* A rung's work can be cut in six ways: by the list of each row, by the matching, and by the nodes that it finds. */
enum { MATCH_CUT = 4, NODE_CUT = 5, CUTS = 6, MAX_RUNGS = 12 };

/* Work is counted in operations of about a processor cycle, so that sampling gives the same plan everywhere. Each rung
 * has an account for listing each row, for each side of a join, and for checking matches. The rest are not work: they
 * count the nodes found, and for each row of a stream the lifts that it set out to list. */
enum { LISTING = 0, FIRST_SIDE = 4, SECOND_SIDE = 5, MATCHING = 6, NODES = 7, LIFTS = 8, ACCOUNTS = 10 };

/* Part `index` of `count`, a power of 2. It consists of the parts index and index + count of 2 * count.
 *
 * THE RULE OF CUTS: what a work unit covers never depends on memory, cores or machine. So the part that a solution is
 * in must follow from that solution alone. It must not follow from the other states of its node, the length of a list,
 * or which row is stored: a list that outgrows memory changes all of those, and sibling units need not have the same
 * memory. docs/engine.md says how each step keeps to this. */
typedef struct {
    uint64_t index, count;
} Cut;

/* What one row's tables on one rung owe to the sums of A and B. Choices of sums that differ in nothing else share a
 * compiled kernel, and each gives its workers these: for each rung, one for each row. */
typedef struct {
    const int32_t *total;
    const float *low, *high;
    const void *second;
} RowGoal;

/* For an audit: by how much a planted pair's bounds exceed those in the tables, and the states that lead to it. */
typedef struct {
    int norm;
    const float *low, *high;
    const uint32_t *modular; /* the PSDs that the rows add up to, modulo the rung's prime */
    const void *second;      /* the second compressions that have partners, if the PAFs add up as its own do */
    int key;                 /* by how much the keys of a keyed stream miss what they should add up to */
    const void *trail;       /* the states of the row's images, in the order of their bytes */
    size_t states;
    int trail_alone;              /* whether only those are listed, each as often as the trail has it */
    int was_listed, took_bitmaps; /* set by the search */
} PlantedRow;

typedef struct {
    const int16_t *lags;
    const float *psd;
    const double *targets;
    uint64_t skeleton[2], skeleton_paf;
    PlantedRow row[4];
} Planted;

/* A stream's hash table: a thread's own, or one that the threads of a machine fill and read together. It is full when
 * `used` passes `room`, beyond which it would take too long to probe. A full table still counts what it is given. */
enum { SLOT_BYTES = 8, FULL_PERCENT = 85, MOST_PASSES = 256 };
typedef struct {
    uint64_t *slot;
    uint64_t size, room, used;
} Table;

typedef struct Worker Worker;
typedef void (*Report)(void *context, const char *data, size_t size);

/* A worker serves one thread. It gives up soon after *stop becomes nonzero. With no `goals`, it takes those of
 * the tables. With one Planted for each rung, it looks for that pair instead of those of the search. */
Worker *qlp_open(uint64_t memory, volatile int *stop, Report report, void *context, const RowGoal *goals,
                 Planted *planted);
void qlp_close(Worker *w);

/* Search the part of a node's subtree that the cuts select, and report each pair as its two words. If `sample` is
 * not 0, climb one rung only and report its nodes: the first `sample`, then node n with chance sample / n. */
int qlp_lift(Worker *w, int rung, const char *node, const Cut *cuts, uint64_t sample, double budget, double *spent);

/* Estimate, for each row of a node, the length of its list and the work of making it. */
int qlp_measure(Worker *w, int rung, const char *node, double *items, double *work);

/* Size a table for so many lifts within so many bytes. `work` is that of listing them, or 0 if it is unknown. Returns
 * 1; or else into how many parts the matches must first be cut, up to MOST_PASSES. After an overflow, ask again with
 * `used`. Only a search with a stream has this function. */
uint64_t qlp_size_table(Table *table, double lifts, double work, double bytes);

/* From now on, qlp_lift on this rung only fills the table with row `stored`, or only streams the other row past it.
 * NULL ends that. */
void qlp_share(Worker *w, int rung, Table *table, int stored, int filling);
