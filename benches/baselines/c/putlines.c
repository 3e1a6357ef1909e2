#include "clock.h"

int main(void) {
    double level = 0;
    int check = 0;
    double began = seconds();
    for (int i = 1; i <= 1000000; i++) {
        level += 1;
        printf("%8d%14.6E units\n", i, level);
        check = (check + i) % 999983;
    }
    report(began);
    printf("check%12d\n", check);
}
