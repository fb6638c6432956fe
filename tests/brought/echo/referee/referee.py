from math import inf, nan

from wit_world.imports import types as t
from wit_world.referee import Outcome, Removed

MOVES = [
    t.Move_Pass(),
    t.Move_Small(-1.5),
    t.Move_Wide(0.1),
    t.Move_Whole(2**64 - 1),
    t.Move_List(b"\x00\x7f\xff"),
    t.Move_Pair((t.Suit.CLASS, "\U0001f3b2")),
]
ALL = t.All(
    True,
    t.Numbers(255, -128, 65535, -32768, 2**32 - 1, -(2**31), 2**64 - 1, -(2**63)),
    (0.25, 1e300, [inf, -0.0], [5e-324, nan, 0.30000000000000004]),
    ("\0", 'é "\\\n\U0001f3b2'),
    b"\x00\xff",
    t.Rights.FROM | t.Rights.NINTH,
    [t.Suit.NONE, t.Suit.TYPE],
    MOVES,
    [None, t.Some(None), t.Some(7)],
    [t.Ok(["", "a"]), t.Err(t.Suit.TYPE)],
    t.Err(None),
    (9,),
)
CALLS = {
    "whole": [ALL],
    "single": [-0.0, 2.0**-149, -inf, 7.038530691851209e-26],
    "double": [1e16, nan],
    "letter": ["\U0010ffff"],
    "flags": [t.Rights(0), t.Rights.READ | t.Rights.NINTH],
    "pass_": MOVES,
    "delete": [t.Ok(3), t.Err("no")],
    "nested": [None, t.Some(None), t.Some(-(2**63))],
}


def play(table):
    table.note(f"{table.text('mood')} {table.boolean('loud')}")
    return [Outcome(score_of(table, seat)) for seat in range(table.seats)]


def score_of(table, seat):
    score = 0
    table.players.news(seat)
    for name, values in CALLS.items():
        for value in values:
            try:
                back = getattr(table.players, name)(seat, value)
            except Removed:
                return score
            score += repr(back) == repr(value)
            table.picture(lambda back=back: repr(back), name)
    return score
