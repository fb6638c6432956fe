"""Run this with `python -m unittest`."""

import unittest

import wit_world  # noqa: F401 (it finds the packages)
from player import Player
from wit_world.imports import types as ants


class BrainTest(unittest.TestCase):
    def test_it_can_pick_food_up_and_drop_it(self) -> None:
        kinds = {type(instruction) for instruction in Player().brain()}
        self.assertLessEqual({ants.Instruction_PickUp, ants.Instruction_Drop}, kinds)
