/* Times a stretch of work, and reports it as the PEARL programs do. */
#include <stdio.h>
#include <time.h>

static inline double seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec + now.tv_nsec / 1e9;
}

static inline void report(double began) { fprintf(stderr, "elapsed %.6f SEC\n", seconds() - began); }

/* Reports one of several stretches, and begins the next. */
static inline void lap(const char *name, double *began) {
    fprintf(stderr, "%-4s %.6f SEC\n", name, seconds() - *began);
    *began = seconds();
}
