#include "clock.h"

int fibo(int n) { return n < 2 ? n : fibo(n - 1) + fibo(n - 2); }

int main(void) {
    volatile int n = 35, answer;
    double began = seconds();
    answer = fibo(n);
    report(began);
    printf("fib%12d\n", answer);
}
