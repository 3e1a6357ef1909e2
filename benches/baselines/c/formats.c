#include "clock.h"

#define LINES 500000

static void put_time(const char *form, long millis) {
    long whole = millis / 1000;
    printf(form, whole / 3600, whole / 60 % 60, whole % 60, whole / 3600, whole / 60 % 60, whole % 60, millis % 1000,
           whole / 3600 + 1, whole / 60 % 60, whole % 60);
}

int main(void) {
    const char *names[] = {"boiler  ", "mixer   ", "pump    ", "valve   "};
    double began = seconds();
    for (int i = 1; i <= LINES; i++) printf("%8d%12.2f%12.3f\n", i, i * 0.25, i * -0.25);
    lap("F", &began);
    for (int i = 1; i <= LINES; i++) printf("%14.6E%14.6E%14.6E\n", i * 1.0, i * -1.0, i * 10.0);
    lap("E", &began);
    for (int i = 1; i <= LINES; i++) printf("%s feeds %-12s\n", names[i % 4], names[i % 3]);
    lap("A", &began);
    for (unsigned i = 2; i <= 2 * LINES; i += 2) printf("%08X %08X %08X\n", i, ~i, i << 4);
    lap("B", &began);
    for (long i = 1; i <= LINES; i++) put_time("%2ld:%02ld:%02ld%4ld:%02ld:%02ld.%03ld%4ld:%02ld:%02ld\n", i * 125);
    lap("T", &began);
    for (long i = 1; i <= LINES; i++)
        put_time("%2ld HRS %02ld MIN %02ld SEC%4ld HRS %02ld MIN %02ld.%03ld SEC%4ld HRS %02ld MIN %02ld SEC\n", i * 125);
    lap("D", &began);
}
