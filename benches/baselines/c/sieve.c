#include "clock.h"

#define TOP 10000000
char struck[TOP + 1];

int main(void) {
    int primes = 0, largest = 0;
    double began = seconds();
    for (int i = 1; i <= TOP; i++) struck[i] = 0;
    for (int p = 2; p <= TOP; p++)
        if (!struck[p]) {
            primes++;
            largest = p;
            if (p <= 3162)
                for (int m = p * p; m <= TOP; m += p) struck[m] = 1;
        }
    report(began);
    printf("primes%12d largest%12d\n", primes, largest);
}
