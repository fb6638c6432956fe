// The states, in the order of the list below.
const [SEARCH, AT_HOME, GRAB, TURN, TURN_AGAIN, CARRY, ARRIVED, DROP, VEER, VEER_AGAIN] = Array(10).keys();

/** @type {typeof import("wasmatch:ants/player@1.0.0")} */
export const player = {
  // Walks until it finds food, and then until it finds home. Markers could show it the way.
  brain() {
    /** @type {import("wasmatch:ants/types@1.0.0").Instruction[]} */
    const states = [];
    states[SEARCH] = { tag: "move", val: { yes: AT_HOME, no: TURN } };
    states[AT_HOME] = {
      tag: "sense",
      val: { place: "here", condition: { tag: "home" }, next: { yes: SEARCH, no: GRAB } },
    };
    states[GRAB] = { tag: "pick-up", val: { yes: CARRY, no: SEARCH } };
    states[TURN] = { tag: "turn-left", val: TURN_AGAIN };
    states[TURN_AGAIN] = { tag: "flip", val: { oneIn: 2, next: { yes: TURN, no: SEARCH } } };
    states[CARRY] = { tag: "move", val: { yes: ARRIVED, no: VEER } };
    states[ARRIVED] = {
      tag: "sense",
      val: { place: "here", condition: { tag: "home" }, next: { yes: DROP, no: CARRY } },
    };
    states[DROP] = { tag: "drop", val: SEARCH };
    states[VEER] = { tag: "turn-right", val: VEER_AGAIN };
    states[VEER_AGAIN] = { tag: "flip", val: { oneIn: 2, next: { yes: VEER, no: CARRY } } };
    return states;
  },
};
