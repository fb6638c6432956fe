import random

from wit_world import exports
from wit_world.imports import types


class Player(exports.Player):
    def bid(self, view: types.View) -> int:
        return random.randrange(len(view.hand))

    def reveal(self, bids: list[int | None]) -> None:
        pass
