"""All that a referee can do. In the sandbox the host does it; here it is done for tests, with players as objects."""

import tomllib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from .exports import Player
from .players import Players


class Removed(Exception):
    """A call that has a reply raises this if the player has failed in it, or was removed before."""

    def __init__(self, seat: int) -> None:
        super().__init__(f"the player in seat {seat} has failed or was removed")
        self.seat = seat


@dataclass
class Outcome:
    """How a match ends for one seat. The highest score wins, and equal scores draw."""

    score: int
    stats: dict[str, int] = field(default_factory=dict)


class Table:
    def __init__(self, players: Sequence[Player], **settings: int | bool | str) -> None:
        """Only a test makes one. A setting that it leaves out has its default."""
        # How many there are. They count from 0.
        self.seats = len(players)
        # Each function of player.wit, with a seat in front.
        self.players = Players(self)
        self.is_watched = True
        # For a test to look at.
        self.reasons: dict[int, str] = {}
        self.notes: list[str] = []
        self.pictures: list[str] = []
        self._players = players
        manifest = tomllib.loads((Path(__file__).parent.parent / "game.toml").read_text(encoding="utf-8-sig"))
        defaults = {setting["name"]: setting["default"] for setting in manifest.get("setting", [])}
        self._settings: dict[str, Any] = defaults | settings

    def integer(self, setting: str) -> int:
        return int(self._settings[setting])

    def boolean(self, setting: str) -> bool:
        return bool(self._settings[setting])

    def text(self, setting: str) -> str:
        return str(self._settings[setting])

    def remove(self, seat: int, reason: str) -> None:
        """For breaking the rules. The player's author reads the reason."""
        self.reasons.setdefault(seat, reason)

    def is_removed(self, seat: int) -> bool:
        return seat in self.reasons

    def note(self, fact: str) -> None:
        """Puts a fact into the record and its digest."""
        self.notes.append(fact)

    def picture(self, draw: Callable[[], str], caption: str = "") -> None:
        """Adds a step to the replay. `draw` gives an <svg> element or plain text, and runs only when it is viewed."""
        self.pictures.append(draw())

    def player_in(self, seat: int) -> Player:
        """For `players` alone. The sandbox has no such thing."""
        if self.is_removed(seat):
            raise Removed(seat)
        return self._players[seat]
