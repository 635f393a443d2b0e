/* ---- A fixed piece of work, by which the times that qlp shows are scaled to this machine ----
 *
 * No search uses it. Like a search it hashes, reads a table that fits in cache, and works on vectors. */
#include <stdint.h>

uint64_t qlp_fixed_work(void)
{
    enum { ROUNDS = 1 << 20, WORDS = 1 << 15, WIDTH = 32 };
    static uint16_t table[WORDS + WIDTH];
    uint64_t hash = 1;
    for (int n = 0; n < ROUNDS; n++) {
        const uint16_t *row = table + (hash >> 49);
        uint16_t norm = 0;
        for (int k = 0; k < WIDTH; k++)
            norm = (uint16_t)(norm + (uint16_t)(row[k] * (uint32_t)row[k]));
        hash = (hash ^ hash >> 29 ^ norm) * 0x9e3779b97f4a7c15u;
        table[n % WORDS] = (uint16_t)hash;
    }
    return hash;
}
