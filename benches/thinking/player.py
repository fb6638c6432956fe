from wit_world.imports import types


def best() -> int:
    clauses = [[(n * step % 10 + 1) * (1 if n // step % 2 else -1) for step in (1, 3, 7)] for n in range(1110)]
    most = 0
    for bits in range(1024):
        satisfied = 0
        for clause in clauses:
            for literal in clause:
                if (bits >> (abs(literal) - 1) & 1) == (literal > 0):
                    satisfied += 1
                    break
        most = max(most, satisfied)
    return most


class Player:
    def brain(self) -> list[types.Instruction]:
        return [types.Instruction_Flip(types.Flipping(best(), types.Branch(0, 0)))]
