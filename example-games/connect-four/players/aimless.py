import random

from wit_world import exports
from wit_world.imports.types import Board


class Player(exports.Player):
    def choose(self, board: Board) -> int:
        return random.choice(board.open)
