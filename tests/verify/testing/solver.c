/* Undominated states in 64-bit integers; -DSUM=int32_t makes its profits wrap. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#ifndef SUM
#define SUM int64_t
#endif

typedef struct { int64_t weight; SUM profit; uint64_t mask; } State;

static int lighter(const void *left, const void *right) {
    const State *a = left, *b = right;
    if (a->weight != b->weight) return a->weight < b->weight ? -1 : 1;
    return (a->profit < b->profit) - (a->profit > b->profit);
}

int main(int argc, char **argv) {
    FILE *in = argc > 1 ? fopen(argv[1], "r") : stdin;
    int n;
    int64_t capacity, p, w;
    if (!in || fscanf(in, "%d %" SCNd64, &n, &capacity) != 2 || n > 64) return 2;
    size_t count = 1;
    State *states = calloc(1, sizeof *states);
    for (int i = 0; i < n; i++) {
        if (fscanf(in, "%" SCNd64 " %" SCNd64, &p, &w) != 2) return 2;
        size_t all = count;
        states = realloc(states, 2 * count * sizeof *states);
        for (size_t k = 0; k < count; k++) {
            State s = states[k];
            if (s.weight + w <= capacity)
                states[all++] = (State){s.weight + w, (SUM)(s.profit + p), s.mask | 1ULL << i};
        }
        qsort(states, all, sizeof *states, lighter);
        count = 1;
        for (size_t k = 1; k < all; k++)
            if (states[k].profit > states[count - 1].profit) states[count++] = states[k];
    }
    printf("%" PRId64 "\n", (int64_t)states[count - 1].profit);
    for (int i = 0; i < n; i++) printf("%d ", (int)(states[count - 1].mask >> i & 1));
    return 0;
}
