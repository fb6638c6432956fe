#include <cstdio>

// The states, in the order in which they are printed.
enum { SEARCH, AT_HOME, GRAB, TURN, TURN_AGAIN, CARRY, ARRIVED, DROP, VEER, VEER_AGAIN };

// Prints a brain that walks until it finds food, and then until it finds home. Markers could show it the way.
int main() {
    std::printf("Move %d %d\n", AT_HOME, TURN);
    std::printf("Sense Here %d %d Home\n", SEARCH, GRAB);
    std::printf("PickUp %d %d\n", CARRY, SEARCH);
    std::printf("Turn Left %d\n", TURN_AGAIN);
    std::printf("Flip 2 %d %d\n", TURN, SEARCH);

    std::printf("Move %d %d\n", ARRIVED, VEER);
    std::printf("Sense Here %d %d Home\n", DROP, CARRY);
    std::printf("Drop %d\n", SEARCH);
    std::printf("Turn Right %d\n", VEER_AGAIN);
    std::printf("Flip 2 %d %d\n", VEER, CARRY);
}
