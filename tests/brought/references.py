"""`.ci/references` runs this, with OpenSpiel and Axelrod installed."""

import json
import subprocess
import tempfile
from collections import Counter
from itertools import product
from pathlib import Path

import axelrod
import pyspiel

GAMES = Path(__file__).absolute().parents[2] / "example-games"

# It logs the moves that it is offered, and now and then tries any column, so that illegal moves are compared too.
PLAYER = """
import random

class Player:
    def choose(self, board):
        print(list(board.open))
        return random.randrange(8) if random.random() < 0.02 else random.choice(board.open)
"""


def wasmatch(*words):
    return subprocess.run(["wasmatch", *map(str, words)], check=True, stdout=subprocess.PIPE, text=True).stdout


def ending_of(record, offered):
    """Plays a record's moves in OpenSpiel. `offered` has each seat's lists of legal moves."""
    _, *events, result = (json.loads(line) for line in record.read_text().splitlines())
    state = pyspiel.load_game("connect_four").new_initial_state()
    opening, events = events[:4], events[4:]
    for event in opening:
        state.apply_action(int(event["note"].removeprefix("opening: column ")))
    moves = [event for event in events if "reply" in event]
    for number, move in enumerate(moves, 1):
        assert state.current_player() == move["seat"], record
        assert state.legal_actions() == offered[move["seat"]].pop(0), record
        if move["reply"] not in state.legal_actions():
            assert number == len(moves) and events[-1].get("removed") == "rule-violation", record
            assert result["result"][move["seat"]]["rank"] == 2, record
            return "an illegal move"
        state.apply_action(move["reply"])
    assert state.is_terminal() and moves == events, record
    assert [seat["score"] - 1 for seat in result["result"]] == state.returns(), record
    return {1: "red wins", 0: "a draw", -1: "yellow wins"}[state.returns()[0]]


def connect_four(folder):
    player, run = folder / "player.py", folder / "run"
    player.write_text(PLAYER)
    entries = [f"a={player}", f"b={player}"]
    wasmatch("tournament", GAMES / "connect-four", *entries, "--repeats", 1200, "--seed", 1, "--out", run)
    endings = Counter()
    # A deal's two matches have one seed and the same program in both seats, so they are the same game.
    for record in sorted((run / "matches").iterdir())[::2]:
        logs = [run / "logs" / f"{record.stem}.{seat}.log" for seat in (0, 1)]
        lines = [log.read_text().splitlines() if log.exists() else [] for log in logs]
        endings[ending_of(record, [[json.loads(line) for line in own if line[0] == "["] for own in lines])] += 1
    assert len(endings) == 4 and endings.total() - endings["an illegal move"] >= 1000, endings
    print(f"Connect Four agrees with OpenSpiel in {endings.total()} games: {dict(endings)}")


def dilemma():
    strategies = {
        "cooperator": axelrod.Cooperator,
        "defector": axelrod.Defector,
        "tit-for-tat": axelrod.TitForTat,
        "grudger": axelrod.Grudger,
        "win-stay-lose-shift": axelrod.WinStayLoseShift,
    }
    for pair in product(strategies, repeat=2):
        ours = json.loads(wasmatch("play", GAMES / "dilemma", *pair, "--set", "noise=0", "--json"))
        theirs = axelrod.Match([strategies[name]() for name in pair], turns=200)
        theirs.play()
        assert tuple(player["score"] for player in ours["players"]) == theirs.final_score(), pair
    print(f"The dilemma has Axelrod's scores for all {len(strategies) ** 2} pairs")


with tempfile.TemporaryDirectory() as scratch:
    connect_four(Path(scratch))
dilemma()
