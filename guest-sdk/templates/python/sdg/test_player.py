"""Run this with `python -m unittest`."""

import unittest

import wit_world  # noqa: F401 (it finds the packages)
from player import finish
from wit_world.imports import types as sdg


class FinishTest(unittest.TestCase):
    def test_the_heavier_clause_wins(self) -> None:
        material = [sdg.Clause(weight=1, literals=[1]), sdg.Clause(weight=5, literals=[-1])]
        self.assertEqual(finish(material), [-1])
