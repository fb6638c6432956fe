// An ants player: walks, and turns one way or the other when something is in the way.
const brain: string[] = ["Move 0 1", "Flip 2 2 3", "Turn Left 0", "Turn Right 0"];
console.log(brain.join("\n"));
