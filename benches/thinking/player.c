#include "best.h"
#include "bindings/ants.h"

void exports_wasmatch_ants_player_brain(exports_wasmatch_ants_player_list_instruction_t *brain) {
    brain->len = 1;
    brain->ptr = calloc(1, sizeof *brain->ptr);
    brain->ptr->tag = WASMATCH_ANTS_TYPES_INSTRUCTION_FLIP;
    brain->ptr->val.flip.one_in = best();
}
