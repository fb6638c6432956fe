#include <algorithm>

#include "json.hpp"

Json equations;

// A bag is a list of colours.
bool contains(const Json &bag, const Json &part) {
    auto count = [](const Json &in, const Json &pebble) { return std::ranges::count(in.items, pebble.text, &Json::text); };
    return std::ranges::all_of(part.items, [&](const Json &pebble) { return count(bag, pebble) >= count(part, pebble); });
}

// Never trades: false draws a pebble. A trade, [give, get], gives one side of an equation for the other.
std::string pebble_or_trades(const Json &turn) { return turn["bank"].items.empty() ? "[]" : "false"; }

// The first card that it can pay for.
std::string cards(const Json &turn) {
    for (const Json &card : turn["cards"])
        if (contains(turn["active"]["wallet"], card["pebbles"])) return list({card.text});
    return "[]";
}

std::string answer(const Json &call) {
    const std::string &method = call.items[0].text;
    const Json &argument = call.items[1].items[0];
    if (method == R"("request-pebble-or-trades")") return pebble_or_trades(argument);
    if (method == R"("request-cards")") return cards(argument);
    if (method == R"("setup")") equations = argument;
    return R"("void")";
}

int main() { return serve(answer); }
