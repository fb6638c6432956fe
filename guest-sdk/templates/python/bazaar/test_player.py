"""Run this with `python -m unittest`."""

import unittest

import wit_world  # noqa: F401 (it finds the packages)
from player import Player
from wit_world.imports import types as bazaar


class CardsTest(unittest.TestCase):
    def test_it_buys_the_card_that_it_can_pay_for(self) -> None:
        red, blue = bazaar.Bag(5, 0, 0, 0, 0), bazaar.Bag(0, 0, 5, 0, 0)
        table = [bazaar.Card(red, face=True), bazaar.Card(blue, face=False)]
        turn = bazaar.Turn(bank=red, table=table, wallet=blue, score=0, owned=[], scores=[0])
        self.assertEqual(Player().cards(turn), [table[1]])
