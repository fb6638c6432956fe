from wit_world import exports
from wit_world.imports import types as auction

# The bindings make a new Player for each call, so what must last is kept here.
is_buyer = True
period: auction.Period


class Player(exports.Player):
    def make_quote(self, step: auction.Step) -> int | None:
        """Goes a third of the way from the standing quote to the token."""
        token = period.tokens[step.trades]
        if is_buyer:
            bid = step.bid.price if step.bid else period.min_price
            return bid + (token - bid) // 3 if token > bid + 2 else None
        offer = step.offer.price if step.offer else period.max_price
        return offer - (offer - token) // 3 if token < offer - 2 else None

    def accept(self, step: auction.Step) -> bool:
        """Takes any profitable quote."""
        token = period.tokens[step.trades]
        if is_buyer:
            return step.offer is not None and step.offer.price < token
        return step.bid is not None and step.bid.price > token

    def start(self, game: auction.Game) -> auction.Attendance:
        global is_buyer
        is_buyer = game.role == auction.Role.BUYER
        return auction.Attendance.TRADES

    def begin_period(self, new_period: auction.Period) -> None:
        global period
        period = new_period

    def observe(self, events: list[auction.Event]) -> None:
        """The trades since the last call. This strategy learns nothing from them."""
