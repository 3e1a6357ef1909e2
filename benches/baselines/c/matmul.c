#include "clock.h"

#define N 300
double lhs[N][N], rhs[N][N], prod[N][N];

int main(void) {
    for (int i = 1; i <= N; i++)
        for (int j = 1; j <= N; j++) {
            lhs[i - 1][j - 1] = (i * 7 + j * 3) % 11;
            rhs[i - 1][j - 1] = (i * 5 + j * 2) % 13;
        }
    double began = seconds();
    for (int i = 0; i < N; i++)
        for (int j = 0; j < N; j++) {
            double acc = 0;
            for (int k = 0; k < N; k++) acc += lhs[i][k] * rhs[k][j];
            prod[i][j] = acc;
        }
    report(began);
    double total = 0;
    for (int i = 0; i < N; i++)
        for (int j = 0; j < N; j++) total += prod[i][j];
    printf("sum%16.0f\ncorner%13.0f\n", total, prod[N - 1][0]);
}
