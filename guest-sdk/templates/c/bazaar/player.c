/* The types are in bindings/bazaar.h. A list that is returned must come from malloc; the bindings free it. */
#include <stdio.h>
#include <stdlib.h>

#include "bindings/bazaar.h"

typedef wasmatch_bazaar_types_bag_t Bag;
typedef wasmatch_bazaar_types_turn_t Turn;

static exports_wasmatch_bazaar_player_list_equation_t equations;

static bool contains(Bag a, Bag b) {
    return a.red >= b.red && a.white >= b.white && a.blue >= b.blue && a.green >= b.green && a.yellow >= b.yellow;
}

/* Never trades. A trade gives one side of an equation for the other. */
void exports_wasmatch_bazaar_player_pebble_or_trades(Turn *turn, wasmatch_bazaar_types_exchange_t *exchange) {
    bool is_bank_empty = contains((Bag){0}, turn->bank);
    *exchange = (wasmatch_bazaar_types_exchange_t){.val.trades = {NULL, 0}};
    exchange->tag = is_bank_empty ? WASMATCH_BAZAAR_TYPES_EXCHANGE_TRADES : WASMATCH_BAZAAR_TYPES_EXCHANGE_DRAW_PEBBLE;
    wasmatch_bazaar_types_turn_free(turn);
}

/* The first card that it can pay for. */
void exports_wasmatch_bazaar_player_cards(Turn *turn, exports_wasmatch_bazaar_player_list_card_t *cards) {
    cards->len = 0;
    for (size_t i = 0; i < turn->table.len && cards->len == 0; i++) {
        if (!contains(turn->wallet, turn->table.ptr[i].price)) continue;
        cards->ptr = malloc(sizeof *cards->ptr);
        cards->ptr[cards->len++] = turn->table.ptr[i];
    }
    wasmatch_bazaar_types_turn_free(turn);
}

void exports_wasmatch_bazaar_player_setup(exports_wasmatch_bazaar_player_list_equation_t *given) { equations = *given; }

void exports_wasmatch_bazaar_player_win(bool won) { fputs(won ? "won\n" : "lost\n", stderr); }
