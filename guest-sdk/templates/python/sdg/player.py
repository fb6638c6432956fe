from wit_world import exports
from wit_world.imports import types as sdg


def free_names(turn: sdg.Turn, count: int) -> list[str]:
    """A name must not be in the store, and a rival may have put any there."""
    taken = {d.name for d in turn.store}
    names: list[str] = []
    number = 0
    while len(names) < count:
        number += 1
        name = f"p{turn.me}-r{turn.round}-{number}"
        if name not in taken:
            names.append(name)
    return names


def trade(turn: sdg.Turn) -> list[sdg.Transaction]:
    """Buys a bargain, or else undercuts what the rules require."""
    unsold = [d for d in turn.store if d.buyer is None]
    cheapest = min((d for d in unsold if d.creator != turn.me), key=lambda d: d.price, default=None)
    must_buy = any(duty.max_price is None for duty in turn.duties.undercut)
    is_rich = turn.accounts[turn.me].money > 2_000_000
    if cheapest and (must_buy or (cheapest.price < 700_000 and is_rich)):
        return [sdg.Transaction_Buy(cheapest.name)]
    offers = [(duty.max_price or 0, duty.clause_types) for duty in turn.duties.undercut]
    if not unsold:
        offers.append((900_000, [sdg.ClauseType(1, 1), sdg.ClauseType(2, 0)]))
    return [
        sdg.Transaction_Create(sdg.Offer(name, price, clause_types))
        for name, (price, clause_types) in zip(free_names(turn, len(offers)), offers)
    ]


def deliver(clause_types: list[sdg.ClauseType]) -> list[sdg.Clause]:
    """One clause of each type. Harder material would cost the buyer more."""
    return [sdg.Clause(1, [v if v <= t.positive else -v for v in range(1, t.length + 1)]) for t in clause_types]


def finish(material: list[sdg.Clause]) -> list[int]:
    """Starts from all true, and keeps each single flip that helps."""
    assignment = sorted({abs(literal) for clause in material for literal in clause.literals})
    for at in range(len(assignment)):
        before = satisfied(material, assignment)
        assignment[at] *= -1
        if satisfied(material, assignment) <= before:
            assignment[at] *= -1
    return assignment


def satisfied(material: list[sdg.Clause], assignment: list[int]) -> int:
    true_literals = set(assignment)
    return sum(clause.weight for clause in material if not true_literals.isdisjoint(clause.literals))


class Player(exports.Player):
    def take_turn(self, turn: sdg.Turn) -> list[sdg.Transaction]:
        done: list[sdg.Transaction] = []
        for d in turn.store:
            if d.buyer == turn.me and d.raw_material is not None:
                done.append(sdg.Transaction_Finish(sdg.Product(d.name, finish(d.raw_material))))
        for d in turn.store:
            if d.name in turn.duties.deliver:
                done.append(sdg.Transaction_Deliver(sdg.Delivery(d.name, deliver(d.clause_types))))
        return done if turn.closing else done + trade(turn)
