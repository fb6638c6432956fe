from wit_world import exports
from wit_world.imports import types as bazaar


def counts(bag: bazaar.Bag) -> list[int]:
    return [bag.red, bag.white, bag.blue, bag.green, bag.yellow]


def contains(bag: bazaar.Bag, part: bazaar.Bag) -> bool:
    return all(has >= needs for has, needs in zip(counts(bag), counts(part)))


class Player(exports.Player):
    """One instance lives for the whole game."""

    def pebble_or_trades(self, turn: bazaar.Turn) -> bazaar.Exchange:
        """Never trades. A bazaar.Trade gives one side of an equation for the other."""
        return bazaar.Exchange_DrawPebble() if any(counts(turn.bank)) else bazaar.Exchange_Trades([])

    def cards(self, turn: bazaar.Turn) -> list[bazaar.Card]:
        """The first card that it can pay for."""
        return [card for card in turn.table if contains(turn.wallet, card.price)][:1]

    def setup(self, equations: list[bazaar.Equation]) -> None:
        self.equations = equations

    def win(self, won: bool) -> None:
        print("won" if won else "lost")
