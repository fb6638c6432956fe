// An ants player as a component. It walks, and turns left when something is in the way.
export const player = {
  brain: () => [
    { tag: "move", val: { yes: 0, no: 1 } },
    { tag: "turn-left", val: 0 },
  ],
};
