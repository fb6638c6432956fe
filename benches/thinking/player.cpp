#include <cstdio>

#include "best.h"

int main() { std::printf("Flip %d 0 0\n", best()); }
