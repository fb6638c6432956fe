#include <algorithm>
#include <set>

#include "json.hpp"

using std::string, std::to_string, std::vector;

// Buys a bargain, or else undercuts what the rules require.
void trade(const Json &turn, vector<string> &done) {
    const Json *cheapest = nullptr, &undercuts = turn["duties"]["undercut"];
    bool any_unsold = false, must_buy = false;
    for (const Json &d : turn["store"]) {
        if (!d["buyer"].is_null()) continue;
        any_unsold = true;
        bool is_cheaper = !cheapest || d["price"].number() < (*cheapest)["price"].number();
        if (d["creator"].text != turn["me"].text && is_cheaper) cheapest = &d;
    }
    for (const Json &duty : undercuts) must_buy |= duty["max-price"].is_null();
    bool is_rich = turn["accounts"].items[turn["me"].number()]["money"].number() > 2'000'000;
    if (cheapest && (must_buy || ((*cheapest)["price"].number() < 700'000 && is_rich))) {
        return done.push_back(R"({"buy":)" + (*cheapest)["name"].text + "}");
    }
    // A name must not be in the store, and a rival may have put any there.
    std::set<string> taken;
    for (const Json &d : turn["store"]) taken.insert(d["name"].text);
    int number = 0;
    auto offer = [&](const string &price, const string &types) {
        string name;
        do name = "\"p" + turn["me"].text + "-r" + turn["round"].text + "-" + to_string(++number) + "\"";
        while (taken.contains(name));
        done.push_back(R"({"create":{"name":)" + name + R"(,"price":)" + price + R"(,"clause-types":)" + types + "}}");
    };
    for (const Json &duty : undercuts) offer(duty["max-price"].text, duty["clause-types"].text);
    if (!any_unsold) offer("900000", R"([{"length":1,"positive":1},{"length":2,"positive":0}])");
}

// One clause of each type. Harder material would cost the buyer more.
string deliver(const Json &clause_types) {
    vector<string> clauses;
    for (const Json &type : clause_types) {
        vector<string> literals;
        for (int v = 1; v <= type["length"].number(); v++) literals.push_back(to_string(v <= type["positive"].number() ? v : -v));
        clauses.push_back(R"({"weight":1,"literals":)" + list(literals) + "}");
    }
    return list(clauses);
}

// Starts from all true, and keeps each single flip that helps.
string finish(const Json &material) {
    vector<std::pair<long long, vector<int>>> clauses;
    std::set<int> variables;
    for (const Json &clause : material) {
        vector<int> &literals = clauses.emplace_back(clause["weight"].number(), vector<int>()).second;
        for (const Json &literal : clause["literals"]) variables.insert(std::abs(literals.emplace_back(literal.number())));
    }
    vector<int> assignment(variables.begin(), variables.end());
    auto satisfied = [&] {
        long long sum = 0;
        for (auto &[weight, literals] : clauses)
            if (std::ranges::find_first_of(literals, assignment) != literals.end()) sum += weight;
        return sum;
    };
    vector<string> values;
    for (int &literal : assignment) {
        long long before = satisfied();
        literal = -literal;
        if (satisfied() <= before) literal = -literal;
        values.push_back(to_string(literal));
    }
    return list(values);
}

string take_turn(const Json &turn) {
    vector<string> done;
    for (const Json &d : turn["store"])
        if (d["buyer"].text == turn["me"].text && !d["raw-material"].is_null())
            done.push_back(R"({"finish":{"name":)" + d["name"].text + R"(,"assignment":)" + finish(d["raw-material"]) + "}}");
    for (const Json &d : turn["store"])
        if (d["creator"].text == turn["me"].text && !d["buyer"].is_null() && d["raw-material"].is_null())
            done.push_back(R"({"deliver":{"name":)" + d["name"].text + R"(,"raw-material":)" + deliver(d["clause-types"]) + "}}");
    if (turn["closing"].text == "false") trade(turn, done);
    return list(done);
}

int main() { return serve(take_turn); }
