/* A trader that speaks only chapter 8, on stdin and stdout. It echoes what it reads to stderr.
   With -DSLOW=N it counts to N at time 3. With -DHEAP it also tests its C library in the sandbox. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static void reply(int type, int number) {
    printf("%5d%5d\n", type, number);
    fflush(stdout);
}

int main(void) {
    int type, a, b, buyer = 0, id = 0, count = 0, have = 0, trades = 0, bid = 0, offer = 0, tokens[10];
    char line[80];
    while (fgets(line, sizeof line, stdin) && sscanf(line, "%d%d%d", &type, &a, &b) == 3) {
        fputs(line, stderr);
        int token = trades < have ? tokens[trades] : 0;
        switch (type) {
        case 22: buyer = a == 1; reply(1, 0); break;
        case 18: reply(20, id = a); break;
        case 31: reply(31, a); break;
        case 27: count = b; have = 0; break;
        case 19:
            tokens[have++] = a;
            tokens[have++] = b;
            if (have >= count) reply(20, id);
            break;
        case 17:
#ifdef HEAP
            nanosleep(&(struct timespec){.tv_sec = 3600}, NULL);
            if (time(NULL) < 946684800 + 3600 || getenv("PATH") || fopen("/etc/passwd", "r")) abort();
            for (int size = 1; size < 2000000; size *= 3) {
                char *volatile block = malloc(size);
                memset(block, 0xff, size);
            }
#endif
            trades = bid = offer = 0;
            reply(20, id);
            break;
        case 3:
#ifdef SLOW
            for (volatile int i = 0; a == 3 && i < SLOW; i++) {}
#endif
            if (b) reply(14, 0);
            else if (buyer) reply(2, (bid + 2 * token) / 3);
            else reply(16, offer ? (offer + 2 * token) / 3 + 1 : 2 * token);
            break;
        case 7:
            if (!b && buyer && offer < token) reply(6, offer);
            else if (!b && !buyer && bid > token) reply(23, bid);
            else reply(14, 0);
            break;
        case 4: case 5: trades = b; break;
        case 8: bid = a; break;
        case 9: offer = a; break;
        case 10: case 98: return 0;
        }
    }
    return 1;
}
