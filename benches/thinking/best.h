#include <stdlib.h>

static int best(void) {
    static int clauses[1110][3];
    const int steps[] = {1, 3, 7};
    int most = 0;
    for (int n = 0; n < 1110; n++)
        for (int at = 0; at < 3; at++) clauses[n][at] = (n * steps[at] % 10 + 1) * (n / steps[at] % 2 ? 1 : -1);
    for (int bits = 0; bits < 1024; bits++) {
        int satisfied = 0;
        for (int n = 0; n < 1110; n++) {
            for (int at = 0; at < 3; at++) {
                int literal = clauses[n][at];
                if ((bits >> (abs(literal) - 1) & 1) == (literal > 0)) {
                    satisfied++;
                    break;
                }
            }
        }
        if (satisfied > most) most = satisfied;
    }
    return most;
}
