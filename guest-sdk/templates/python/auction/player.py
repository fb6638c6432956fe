from wit_world import exports
from wit_world.imports import types as auction


class Player(exports.Player):
    """One instance lives for the whole game."""

    is_buyer: bool
    period: auction.Period

    def make_quote(self, step: auction.Step) -> int | None:
        """Goes a third of the way from the standing quote to the token."""
        token = self.period.tokens[step.trades]
        if self.is_buyer:
            bid = step.bid.price if step.bid else self.period.min_price
            return bid + (token - bid) // 3 if token > bid + 2 else None
        offer = step.offer.price if step.offer else self.period.max_price
        return offer - (offer - token) // 3 if token < offer - 2 else None

    def accept(self, step: auction.Step) -> bool:
        """Takes any profitable quote."""
        token = self.period.tokens[step.trades]
        if self.is_buyer:
            return step.offer is not None and step.offer.price < token
        return step.bid is not None and step.bid.price > token

    def start(self, game: auction.Game) -> auction.Attendance:
        self.is_buyer = game.role == auction.Role.BUYER
        return auction.Attendance.TRADES

    def begin_period(self, period: auction.Period) -> None:
        self.period = period

    def observe(self, events: list[auction.Event]) -> None:
        """The trades since the last call. This strategy learns nothing from them."""
