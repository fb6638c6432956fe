/* The types are in bindings/ants.h. */
#include <stdlib.h>
#include <string.h>

#include "bindings/ants.h"

#define DO(name) WASMATCH_ANTS_TYPES_INSTRUCTION_##name
#define IF_HOME(yes, no) {DO(SENSE), {.sense = {WASMATCH_ANTS_TYPES_PLACE_HERE, {.tag = WASMATCH_ANTS_TYPES_CONDITION_HOME}, {yes, no}}}}

enum { SEARCH, AT_HOME, GRAB, TURN, TURN_AGAIN, CARRY, ARRIVED, UNLOAD, VEER, VEER_AGAIN };

/* Walks until it finds food, and then until it finds home. Markers could show it the way. */
static const wasmatch_ants_types_instruction_t STATES[] = {
    [SEARCH] = {DO(MOVE), {.move = {AT_HOME, TURN}}},
    [AT_HOME] = IF_HOME(SEARCH, GRAB),
    [GRAB] = {DO(PICK_UP), {.pick_up = {CARRY, SEARCH}}},
    [TURN] = {DO(TURN_LEFT), {.turn_left = TURN_AGAIN}},
    [TURN_AGAIN] = {DO(FLIP), {.flip = {2, {TURN, SEARCH}}}},
    [CARRY] = {DO(MOVE), {.move = {ARRIVED, VEER}}},
    [ARRIVED] = IF_HOME(UNLOAD, CARRY),
    [UNLOAD] = {DO(DROP), {.drop = SEARCH}},
    [VEER] = {DO(TURN_RIGHT), {.turn_right = VEER_AGAIN}},
    [VEER_AGAIN] = {DO(FLIP), {.flip = {2, {VEER, CARRY}}}},
};

void exports_wasmatch_ants_player_brain(exports_wasmatch_ants_player_list_instruction_t *brain) {
    brain->ptr = memcpy(malloc(sizeof STATES), STATES, sizeof STATES);
    brain->len = sizeof STATES / sizeof *STATES;
}
