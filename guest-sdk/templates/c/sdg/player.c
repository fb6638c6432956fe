/* The types are in bindings/sdg.h. All that a turn returns must come from malloc; the bindings free it. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "bindings/sdg.h"

typedef wasmatch_sdg_types_turn_t Turn;
typedef wasmatch_sdg_types_derivative_t Derivative;
typedef wasmatch_sdg_types_clause_t Clause;
typedef wasmatch_sdg_types_clause_type_t ClauseType;
typedef wasmatch_sdg_types_transaction_t Transaction;
typedef exports_wasmatch_sdg_player_list_transaction_t Done;

static Transaction *add(Done *done, uint8_t tag) {
    done->ptr[done->len].tag = tag;
    return &done->ptr[done->len++];
}

static bool is_taken(Turn *turn, const char *name) {
    size_t length = strlen(name);
    for (Derivative *d = turn->store.ptr; d < turn->store.ptr + turn->store.len; d++)
        if (d->name.len == length && memcmp(d->name.ptr, name, length) == 0) return true;
    return false;
}

/* A name must not be in the store, and a rival may have put any there. `number` counts the names tried. */
static void offer(Done *done, Turn *turn, size_t *number, uint32_t price, ClauseType *types, size_t count) {
    wasmatch_sdg_types_offer_t *made = &add(done, WASMATCH_SDG_TYPES_TRANSACTION_CREATE)->val.create;
    char name[64];
    do snprintf(name, sizeof name, "p%u-r%u-%zu", turn->me, turn->round, ++*number);
    while (is_taken(turn, name));
    sdg_string_dup(&made->name, name);
    made->price = price;
    made->clause_types.ptr = memcpy(malloc(count * sizeof *types), types, count * sizeof *types);
    made->clause_types.len = count;
}

/* Buys a bargain, or else undercuts what the rules require. */
static void trade(Done *done, Turn *turn) {
    Derivative *cheapest = NULL;
    bool any_unsold = false, must_buy = false;
    for (Derivative *d = turn->store.ptr; d < turn->store.ptr + turn->store.len; d++) {
        if (d->buyer.is_some) continue;
        any_unsold = true;
        if (d->creator != turn->me && (!cheapest || d->price < cheapest->price)) cheapest = d;
    }
    wasmatch_sdg_types_undercut_t *duties = turn->duties.undercut.ptr;
    for (size_t i = 0; i < turn->duties.undercut.len; i++) must_buy |= !duties[i].max_price.is_some;
    if (cheapest && (must_buy || (cheapest->price < 700000 && turn->accounts.ptr[turn->me].money > 2000000))) {
        sdg_string_t *name = &add(done, WASMATCH_SDG_TYPES_TRANSACTION_BUY)->val.buy;
        sdg_string_dup_n(name, (char *)cheapest->name.ptr, cheapest->name.len);
        return;
    }
    size_t number = 0;
    for (size_t i = 0; i < turn->duties.undercut.len; i++)
        offer(done, turn, &number, duties[i].max_price.val, duties[i].clause_types.ptr, duties[i].clause_types.len);
    if (!any_unsold) offer(done, turn, &number, 900000, (ClauseType[]){{1, 1}, {2, 0}}, 2);
}

/* One clause of each type. Harder material would cost the buyer more. */
static void deliver(wasmatch_sdg_types_delivery_t *delivery, Derivative *sold) {
    sdg_string_dup_n(&delivery->name, (char *)sold->name.ptr, sold->name.len);
    delivery->raw_material.len = sold->clause_types.len;
    Clause *clauses = delivery->raw_material.ptr = calloc(sold->clause_types.len, sizeof *clauses);
    for (size_t i = 0; i < sold->clause_types.len; i++) {
        ClauseType type = sold->clause_types.ptr[i];
        clauses[i] = (Clause){1, {calloc(type.length, sizeof(int32_t)), type.length}};
        for (uint32_t v = 1; v <= type.length; v++) clauses[i].literals.ptr[v - 1] = v <= type.positive ? v : -v;
    }
}

static bool has(int32_t *literals, size_t count, int32_t literal) {
    while (count && literals[count - 1] != literal) count--;
    return count;
}

static int64_t satisfied(Clause *clauses, Clause *end, int32_t *assignment, size_t count) {
    int64_t sum = 0;
    for (Clause *c = clauses; c < end; c++) {
        bool holds = false;
        for (size_t i = 0; i < c->literals.len && !holds; i++) holds = has(assignment, count, c->literals.ptr[i]);
        if (holds) sum += c->weight;
    }
    return sum;
}

static int ascending(const void *a, const void *b) { return *(const int32_t *)a - *(const int32_t *)b; }

/* Starts from all true, and keeps each single flip that helps. */
static void finish(wasmatch_sdg_types_product_t *product, Derivative *bought, uint32_t max_vars) {
    Clause *clauses = bought->raw_material.val.ptr, *end = clauses + bought->raw_material.val.len;
    int32_t *assignment = calloc(max_vars, sizeof *assignment);
    size_t count = 0;
    for (Clause *c = clauses; c < end; c++)
        for (size_t i = 0; i < c->literals.len; i++)
            if (!has(assignment, count, abs(c->literals.ptr[i]))) assignment[count++] = abs(c->literals.ptr[i]);
    qsort(assignment, count, sizeof *assignment, ascending);
    for (size_t at = 0; at < count; at++) {
        int64_t before = satisfied(clauses, end, assignment, count);
        assignment[at] *= -1;
        if (satisfied(clauses, end, assignment, count) <= before) assignment[at] *= -1;
    }
    sdg_string_dup_n(&product->name, (char *)bought->name.ptr, bought->name.len);
    product->assignment.ptr = assignment;
    product->assignment.len = count;
}

void exports_wasmatch_sdg_player_take_turn(Turn *turn, Done *done) {
    *done = (Done){calloc(turn->store.len + 1, sizeof(Transaction)), 0};
    Derivative *store = turn->store.ptr, *end = store + turn->store.len;
    for (Derivative *d = store; d < end; d++)
        if (d->raw_material.is_some && d->buyer.val == turn->me)
            finish(&add(done, WASMATCH_SDG_TYPES_TRANSACTION_FINISH)->val.finish, d, turn->settings.max_vars);
    for (Derivative *d = store; d < end; d++)
        if (d->creator == turn->me && d->buyer.is_some && !d->raw_material.is_some)
            deliver(&add(done, WASMATCH_SDG_TYPES_TRANSACTION_DELIVER)->val.deliver, d);
    if (!turn->closing) trade(done, turn);
    wasmatch_sdg_types_turn_free(turn);
}
