/* The built-in truth-teller as a native process, in the 1989 protocol on stdin and stdout. */
#include <stdio.h>
#include <stdlib.h>

static void reply(int type, int number) {
    printf("%5d%5d\n", type, number);
    fflush(stdout);
}

int main(void) {
    int buyer = 0, id = 0, count = 0, have = 0, trades = 0, bid = 0, offer = 0, tokens[10];
    char line[80], *rest;
    while (fgets(line, sizeof line, stdin)) {
        int type = strtol(line, &rest, 10), a = strtol(rest, &rest, 10), b = strtol(rest, &rest, 10);
        int token = trades < have ? tokens[trades] : 0;
        switch (type) {
        case 22: buyer = a == 1; reply(1, 0); break;
        case 18: reply(20, id = a); break;
        case 27: count = b; have = 0; break;
        case 19:
            tokens[have++] = a;
            tokens[have++] = b;
            if (have >= count) reply(20, id);
            break;
        case 17: trades = bid = offer = 0; reply(20, id); break;
        case 3:
            if (!b && buyer && token > bid) reply(2, token);
            else if (!b && !buyer && (!offer || token < offer)) reply(16, token);
            else reply(14, 0);
            break;
        case 7:
            if (!b && buyer && offer < token) reply(6, offer);
            else if (!b && !buyer && bid > token) reply(23, bid);
            else reply(14, 0);
            break;
        case 4: case 5: trades = b; break;
        case 8: bid = a; break;
        case 9: offer = a; break;
        case 10: return 0;
        }
    }
    return 1;
}
