/* An ants player that leaves a search with longjmp. */
#include <setjmp.h>
#include <stdio.h>

static jmp_buf found;

static void search(int odds) {
    if (odds * odds > 20) longjmp(found, odds);
    search(odds + 1);
}

int main(void) {
    if (setjmp(found) == 0) search(1);
    puts("Move 0 1\nFlip 5 2 3\nTurn Left 0\nTurn Right 0");
}
