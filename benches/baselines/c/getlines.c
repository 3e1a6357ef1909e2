#include "clock.h"

int main(void) {
    const char *halves[] = {"F, E", "LIST"};
    int number;
    double level, flow, total = 0, began = seconds();
    for (int half = 0; half < 2; half++) {
        for (int i = 0; i < 500000; i++) {
            if (scanf("%d %lf %lf", &number, &level, &flow) != 3) return 1;
            total = total + number + level + flow;
        }
        lap(halves[half], &began);
    }
    printf("total%20.2f\n", total);
}
