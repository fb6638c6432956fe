/* The types are in bindings/auction.h. */
#include "bindings/auction.h"

typedef wasmatch_auction_types_step_t Step;

static bool is_buyer;
static wasmatch_auction_types_period_t period;

/* Goes a third of the way from the standing quote to the token. Returns false for no quote. */
bool exports_wasmatch_auction_player_make_quote(Step *step, uint32_t *price) {
    int standing = is_buyer ? (step->bid.is_some ? step->bid.val.price : period.min_price)
                            : (step->offer.is_some ? step->offer.val.price : period.max_price);
    int move = ((int)period.tokens.ptr[step->trades] - standing) / 3;
    *price = standing + move;
    return is_buyer ? move > 0 : move < 0;
}

/* Takes any profitable quote. */
bool exports_wasmatch_auction_player_accept(Step *step) {
    uint32_t token = period.tokens.ptr[step->trades];
    return is_buyer ? step->offer.val.price < token : step->bid.val.price > token;
}

wasmatch_auction_types_attendance_t exports_wasmatch_auction_player_start(wasmatch_auction_types_game_t *game) {
    is_buyer = game->role == WASMATCH_AUCTION_TYPES_ROLE_BUYER;
    return WASMATCH_AUCTION_TYPES_ATTENDANCE_TRADES;
}

void exports_wasmatch_auction_player_begin_period(wasmatch_auction_types_period_t *next) {
    wasmatch_auction_types_period_free(&period);
    period = *next;
}

/* The trades since the last call. This strategy learns nothing from them. */
void exports_wasmatch_auction_player_observe(exports_wasmatch_auction_player_list_event_t *events) {
    exports_wasmatch_auction_player_list_event_free(events);
}
