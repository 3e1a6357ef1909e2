/* Times a stretch of work, and reports it as the PEARL programs do. */
#include <stdio.h>
#include <time.h>

static double seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec + now.tv_nsec / 1e9;
}

static void report(double began) { fprintf(stderr, "elapsed %.6f SEC\n", seconds() - began); }
