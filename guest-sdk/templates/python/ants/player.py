from wit_world import exports
from wit_world.imports import types as ants

# The states, in the order of the list below.
SEARCH, AT_HOME, GRAB, TURN, TURN_AGAIN, CARRY, ARRIVED, DROP, VEER, VEER_AGAIN = range(10)


def if_home(yes: int, no: int) -> ants.Instruction:
    return ants.Instruction_Sense(ants.Sensing(ants.Place.HERE, ants.Condition_Home(), ants.Branch(yes, no)))


class Player(exports.Player):
    def brain(self) -> list[ants.Instruction]:
        """Walks until it finds food, and then until it finds home. Markers could show it the way."""
        states: dict[int, ants.Instruction] = {
            SEARCH: ants.Instruction_Move(ants.Branch(AT_HOME, TURN)),
            AT_HOME: if_home(SEARCH, GRAB),
            GRAB: ants.Instruction_PickUp(ants.Branch(CARRY, SEARCH)),
            TURN: ants.Instruction_TurnLeft(TURN_AGAIN),
            TURN_AGAIN: ants.Instruction_Flip(ants.Flipping(2, ants.Branch(TURN, SEARCH))),
            CARRY: ants.Instruction_Move(ants.Branch(ARRIVED, VEER)),
            ARRIVED: if_home(DROP, CARRY),
            DROP: ants.Instruction_Drop(SEARCH),
            VEER: ants.Instruction_TurnRight(VEER_AGAIN),
            VEER_AGAIN: ants.Instruction_Flip(ants.Flipping(2, ants.Branch(VEER, CARRY))),
        }
        return [states[number] for number in range(len(states))]
