import random

from wit_world.imports.types import Board, Disc
from wit_world.referee import Outcome, Removed, Table

Columns = list[list[Disc]]
Cell = tuple[int, int]

DIRECTIONS = [(1, 0), (0, 1), (1, 1), (1, -1)]


def play(table: Table) -> list[Outcome]:
    columns: Columns = [[] for _ in range(table.integer("columns"))]
    winner = winner_of_a_match(table, columns, table.integer("rows"))
    scores = [1, 1] if winner is None else [2 * (seat == winner) for seat in (0, 1)]
    discs = [sum(column.count(disc) for column in columns) for disc in Disc]
    return [Outcome(score, {"discs": count}) for score, count in zip(scores, discs)]


def winner_of_a_match(table: Table, columns: Columns, rows: int) -> int | None:
    opening = table.integer("opening")
    drop_at_random(table, columns, rows, opening)
    show(table, columns, rows, [], f"{Disc(opening % 2).name.title()} begins")
    for move in range(opening, len(columns) * rows):
        seat = move % 2
        column = chosen_column(table, seat, columns, rows)
        if column is None:
            return 1 - seat
        columns[column].append(Disc(seat))
        cell = (column, len(columns[column]) - 1)
        line = winning_line(columns, cell)
        show(table, columns, rows, line or [cell], f"{Disc(seat).name.title()} takes column {column}")
        if line:
            return seat
    return None


def drop_at_random(table: Table, columns: Columns, rows: int, discs: int) -> None:
    """Six discs at most, so that nobody has four yet."""
    for move in range(discs):
        column = random.choice([number for number, column in enumerate(columns) if len(column) < rows])
        columns[column].append(Disc(move % 2))
        table.note(f"opening: column {column}")


def chosen_column(table: Table, seat: int, columns: Columns, rows: int) -> int | None:
    """None if the player is removed."""
    open_columns = bytes(number for number, column in enumerate(columns) if len(column) < rows)
    try:
        column = table.players.choose(seat, Board(columns, rows, open_columns, Disc(seat)))
    except Removed:
        return None
    if column not in open_columns:
        table.remove(seat, f"column {column} is {'full' if column < len(columns) else 'not on the board'}")
        return None
    return column


def winning_line(columns: Columns, cell: Cell) -> list[Cell]:
    """Four or more of one colour through the cell, or nothing."""
    disc = columns[cell[0]][cell[1]]
    for across, up in DIRECTIONS:
        line = [cell]
        for sign in (1, -1):
            x, y = cell[0] + sign * across, cell[1] + sign * up
            while 0 <= x < len(columns) and 0 <= y < len(columns[x]) and columns[x][y] == disc:
                line.append((x, y))
                x, y = x + sign * across, y + sign * up
        if len(line) >= 4:
            return line
    return []


def show(table: Table, columns: Columns, rows: int, marked: list[Cell], caption: str) -> None:
    def draw() -> str:
        shapes = f'<rect width="{10 * len(columns)}" height="{10 * rows}" rx="2" fill="#1b5fc1"/>'
        for x, column in enumerate(columns):
            for y in range(rows):
                colour = "white" if y >= len(column) else "#d13b1f" if column[y] == Disc.RED else "gold"
                ring = ' stroke="black"' if (x, y) in marked else ""
                shapes += f'<circle cx="{10 * x + 5}" cy="{10 * (rows - y) - 5}" r="4" fill="{colour}"{ring}/>'
        return f'<svg viewBox="0 0 {10 * len(columns)} {10 * rows}">{shapes}</svg>'

    table.picture(draw, caption)
