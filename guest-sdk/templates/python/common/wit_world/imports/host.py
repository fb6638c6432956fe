"""What the host offers a player in every game."""

import sys

# A replay sets these two.
state = [1, 2, 3, 4]
limit = 10**10

MASK = 2**64 - 1


def log(message: str) -> None:
    """Adds a line to this player's log, as `print` does."""
    print(message, file=sys.stderr)


def fuel_left() -> int:
    """The fuel that the current call may still use. Outside the sandbox, none is ever used."""
    return limit


def fuel_limit() -> int:
    """The fuel that each call may use."""
    return limit


def random() -> int:
    """The next 64 bits of this seat's seeded stream, which is xoshiro256**."""
    result = _rotate(state[1] * 5 & MASK, 7) * 9 & MASK
    shifted = state[1] << 17 & MASK
    state[2] ^= state[0]
    state[3] ^= state[1]
    state[1] ^= state[2]
    state[0] ^= state[3]
    state[2] ^= shifted
    state[3] = _rotate(state[3], 45)
    return result


def _rotate(word: int, bits: int) -> int:
    return (word << bits | word >> (64 - bits)) & MASK
