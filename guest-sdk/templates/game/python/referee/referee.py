import random

from wit_world.imports import types
from wit_world.referee import Outcome, Removed, Table


def play(table: Table) -> list[Outcome]:
    """One whole match. `random` follows from its seed."""
    seats = range(table.seats)
    prizes = list(range(1, table.integer("cards") + 1))
    hands = [bytearray(prizes) for _ in seats]
    points = [0 for _ in seats]
    random.shuffle(prizes)
    for prize in prizes:
        # Nobody learns of a bid until all are in, so they are made at once.
        bids = [bid(table, seat, prize, hands[seat], points) for seat in seats]
        winner = winner_of(bids)
        if winner is not None:
            points[winner] += prize
        for seat in seats:
            table.players.reveal(seat, bids)
        table.note(f"prize {prize}")
        show(table, prize, bids, points)
    return [Outcome(score) for score in points]


def bid(table: Table, seat: int, prize: int, hand: bytearray, points: list[int]) -> int | None:
    try:
        place = table.players.bid(seat, types.View(prize, bytes(hand), seat, points))
    except Removed:
        return None
    if place >= len(hand):
        table.remove(seat, f"it chose place {place}, but its hand has only places 0 to {len(hand) - 1}")
        return None
    return hand.pop(place)


def winner_of(bids: list[int | None]) -> int | None:
    highest = max(card or 0 for card in bids)
    return bids.index(highest) if bids.count(highest) == 1 else None


def show(table: Table, prize: int, bids: list[int | None], points: list[int]) -> None:
    def draw() -> str:
        shapes = ""
        for seat, card in enumerate(bids):
            x = 100 * seat + 50
            colour = "gold" if seat == winner_of(bids) else "white"
            shapes += f'<rect x="{x - 30}" y="10" width="60" height="80" rx="6" fill="{colour}" stroke="black"/>'
            shapes += f'<text x="{x}" y="60" font-size="30">{card or "-"}</text>'
            shapes += f'<text x="{x}" y="110" font-size="11">seat {seat} has {points[seat]}</text>'
        return f'<svg viewBox="0 0 {100 * len(bids)} 120" text-anchor="middle" font-family="sans-serif">{shapes}</svg>'

    table.picture(draw, f"The bids for a prize of {prize}")
