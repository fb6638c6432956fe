"""Run this with `python -m unittest`."""

import unittest

from wit_world import exports
from wit_world.imports import types
from wit_world.referee import Table

# isort: split
# Importing wit_world has put the referee on the path.
from referee import play


class Always(exports.Player):
    def __init__(self, place: int) -> None:
        self.place = place

    def bid(self, view: types.View) -> int:
        return self.place

    def reveal(self, bids: list[int | None]) -> None:
        pass


class RefereeTest(unittest.TestCase):
    def test_a_tied_bid_wins_nothing(self) -> None:
        outcomes = play(Table([Always(0), Always(0)]))
        self.assertEqual([outcome.score for outcome in outcomes], [0, 0])

    def test_a_card_that_is_not_there_removes_its_player(self) -> None:
        table = Table([Always(0), Always(3)], cards=3)
        self.assertEqual([outcome.score for outcome in play(table)], [6, 0])
        self.assertIn("only places 0 to 2", table.reasons[1])
