"""What a referee imports as `wit_world.referee`. A game's folder has a twin of it, for tests outside the sandbox."""

import importlib
import sys
from collections.abc import Callable
from dataclasses import dataclass, field
from types import ModuleType
from typing import Any

import wit_world
from componentize_py_types import Err
from wit_world.exports import referee as exported
from wit_world.imports import table
from wit_world.imports.report import Cause

from . import failure, replies, source

check_seat = replies.integer(0, 2**32 - 1, "")
check_text = replies.string("a str")
check_score = replies.integer(-(10**10), 10**10, ", as a score")
check_stat = replies.integer(-(2**63), 2**63 - 1, ", as a stat")

# The author's `play`.
referees: list[Callable[["Table"], object]] = []


class Removed(Exception):
    def __init__(self, seat: int) -> None:
        super().__init__(f"the player in seat {seat} has failed or was removed; catch Removed, and play on without it")
        self.seat = seat


# As a traceback names it.
Removed.__module__ = "wit_world.referee"


@dataclass
class Outcome:
    score: int
    stats: dict[str, int] = field(default_factory=dict)


class Players:
    """Is given a method for each of the game's functions."""


class Table:
    def __init__(self, seats: int, is_watched: bool) -> None:
        self.seats = seats
        self.is_watched = is_watched
        self.players = Players()

    def integer(self, setting: str) -> int:
        return table.integer(checked(check_text, setting, "the setting"))

    def boolean(self, setting: str) -> bool:
        return table.boolean(checked(check_text, setting, "the setting"))

    def text(self, setting: str) -> str:
        return table.text(checked(check_text, setting, "the setting"))

    def remove(self, seat: int, reason: str) -> None:
        table.remove(checked(check_seat, seat, "the seat"), checked(check_text, reason, "the reason"))

    def is_removed(self, seat: int) -> bool:
        return table.is_removed(checked(check_seat, seat, "the seat"))

    def note(self, fact: str) -> None:
        table.note(checked(check_text, fact, "the fact"))

    def picture(self, draw: Callable[[], str], caption: str = "") -> None:
        if not callable(draw):
            raise TypeError("picture takes a function that returns the picture, such as `lambda: draw(board)`")
        if self.is_watched:
            table.picture(checked(check_text, draw(), "the picture"), checked(check_text, caption, "the caption"))


def checked(check: replies.Check, value: object, what: str) -> Any:
    try:
        return check(value)
    except replies.Unfit as unfit:
        raise TypeError(f"{what}{unfit.path} {unfit.complaint}") from None


def offer(functions: list[dict[str, Any]]) -> None:
    seats = importlib.import_module("wit_world.imports.players")
    for function in functions:
        setattr(Players, function["python"], asker(function, getattr(seats, function["python"])))
    sys.modules["wit_world.referee"] = vars(wit_world)["referee"] = sys.modules[__name__]


def asker(function: dict[str, Any], imported: Callable[..., object]) -> Callable[..., object]:
    name = function["python"]
    checks = {param["python"]: replies.checker(param["of"]) for param in function["params"]["kind"]["record"]}

    def ask(_: object, *given: object, **by_name: object) -> object:
        if len(given) != 1 + len(checks) or by_name:
            raise TypeError(f"players.{name} takes {', '.join(['the seat', *checks])}, in that order and without names")
        seat = checked(check_seat, given[0], "the seat")
        arguments = [checked(check, value, param) for (param, check), value in zip(checks.items(), given[1:])]
        try:
            return imported(seat, *arguments)
        except Err:
            raise Removed(seat) from None

    return ask


def start() -> None:
    failure.PACKAGE_HINT = (
        "; a referee has the standard library, the files in its folder, and pure-Python packages that "
        "`pip install --target referee/packages NAME` has put there"
    )
    failure.FILE_HINT = "; a referee has the files in referee/data, as data/NAME; letter case matters"
    source.start(take_up)


def take_up(module: ModuleType, main: str) -> None:
    if not callable(getattr(module, "play", None)):
        failure.fail(Cause.TRAP, f"{main} has no function play; it must have `def play(table)`")
    referees.append(module.play)


def play(seats: int, is_watched: bool) -> list[exported.Outcome]:
    try:
        return replies.list_of(outcome, "a list with an Outcome for each seat")(referees[0](Table(seats, is_watched)))  # type: ignore[no-any-return]
    except replies.Unfit as unfit:
        failure.fail(Cause.BAD_REPLY, f"play(...){unfit.path} {unfit.complaint}", failure.frames_of(referees[0]))
    except BaseException as error:  # noqa: BLE001
        failure.raised(error, referees[0])


def outcome(given: object) -> exported.Outcome:
    if not isinstance(given, Outcome) or not isinstance(given.stats, dict):
        raise replies.Unfit(given, "an Outcome(score), or an Outcome(score, {name: int})")
    stats = [(check_text(name), check_stat(value)) for name, value in given.stats.items()]
    return exported.Outcome(check_score(given.score), stats)
