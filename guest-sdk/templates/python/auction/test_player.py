"""Run this with `python -m unittest`."""

import unittest

import wit_world  # noqa: F401 (it finds the packages)
from player import Player
from wit_world.imports import types as auction


class BuyerTest(unittest.TestCase):
    def test_it_buys_only_below_its_value(self) -> None:
        player = Player()
        player.start(auction.Game(auction.Role.BUYER, gametype=0, rounds=1, periods=1, times=10, max_tokens=1))
        player.begin_period(auction.Period(1, 1, id=1, buyers=1, sellers=1, min_price=1, max_price=2000, tokens=[500]))
        steps = [auction.Step(1, None, auction.Quote(price, trader=1), trades=0, status=0) for price in (400, 600)]
        self.assertEqual([player.accept(step) for step in steps], [True, False])
