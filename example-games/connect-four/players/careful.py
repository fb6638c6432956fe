import random

from wit_world import exports
from wit_world.imports.types import Board, Disc


def completes_four(board: Board, column: int, disc: Disc) -> bool:
    def run(across: int, up: int) -> int:
        length = 0
        x, y = column + across, len(board.columns[column]) + up
        while 0 <= x < len(board.columns) and 0 <= y < len(board.columns[x]) and board.columns[x][y] == disc:
            length += 1
            x, y = x + across, y + up
        return length

    return any(run(across, up) + run(-across, -up) >= 3 for across, up in [(1, 0), (0, 1), (1, 1), (1, -1)])


class Player(exports.Player):
    def choose(self, board: Board) -> int:
        for disc in (board.me, Disc(1 - board.me.value)):
            for column in board.open:
                if completes_four(board, column, disc):
                    return column
        middle = (len(board.columns) - 1) / 2
        return min(board.open, key=lambda column: abs(column - middle) + 3 * random.random())
