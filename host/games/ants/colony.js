// The ants' rules once more, so that a page can reach any round by itself. The view checks this
// against the record's samples, and so do the browser tests.

export const [ROCK, RED_HILL, BLACK_HILL] = [1, 2, 3];
/** An ant's fields, each a column of `state.ants`. Its cell is -1 once it is dead. */
export const [CELL, COLOUR, DIRECTION, CARRIES, STATE, WAKES, FIELDS] = [0, 1, 2, 3, 4, 5, 6];

/**
 * @typedef {{ width: number, height: number, ground: Uint8Array, next: Int32Array, state: Moment }} World
 * @typedef {{ round: number, random: number, food: Int32Array, markers: Uint16Array, occupant: Int32Array, ants: Int32Array,
 *   kills: number[], moves: number[], marks: number[] }} Moment
 */

/** Beyond the grid is one more cell, of rock. @param {string} text @param {number} seed @returns {World} */
export function readWorld(text, seed) {
  const [first, second, ...rows] = text
    .replace(/[\ufffd\0]/g, "")
    .trim()
    .split(/\s*[\r\n]\s*/);
  const [width, height, symbols] = [Number(first), Number(second), rows.join("").replace(/\s/g, "")];
  const size = width * height;
  const [ground, food, occupant] = [
    new Uint8Array(size + 1).fill(ROCK),
    new Int32Array(size + 1),
    new Int32Array(size + 1).fill(-1),
  ];
  const [next, ants] = [new Int32Array(6 * size), /** @type {number[]} */ ([])];
  for (let cell = 0; cell < size; cell++) {
    const [x, y] = [cell % width, Math.floor(cell / width)];
    [
      [1, 0],
      [y % 2, 1],
      [(y % 2) - 1, 1],
      [-1, 0],
      [(y % 2) - 1, -1],
      [y % 2, -1],
    ].forEach(([dx, dy], direction) => {
      next[6 * cell + direction] =
        x + dx < 0 || x + dx >= width || y + dy < 0 || y + dy >= height ? size : cell + dx + dy * width;
    });
    [ground[cell], food[cell]] = ["#+-".indexOf(symbols[cell]) + 1, Number(symbols[cell]) || 0];
    if (ground[cell] >= RED_HILL) occupant[cell] = ants.push(cell, ground[cell] - RED_HILL, 0, 0, 0, 0) - FIELDS;
  }
  const state = {
    round: 0,
    random: advance(advance(advance(seed))),
    food,
    markers: new Uint16Array(size + 1),
    occupant,
    ants: Int32Array.from(ants),
    kills: [0, 0],
    moves: [0, 0],
    marks: [0, 0],
  };
  return { width, height, ground, next, state };
}

const advance = (/** @type {number} */ random) => (Math.imul(random, 22695477) + 1) | 0;

/** Five numbers a state: operation, yes, no, and two operands. @param {string[]} lines */
export function readBrain(lines) {
  const conditions = [
    "Friend",
    "Foe",
    "FriendWithFood",
    "FoeWithFood",
    "Food",
    "Rock",
    "FoeMarker",
    "Home",
    "FoeHome",
    "Marker",
  ];
  return Int32Array.from(
    lines.flatMap((line) => {
      const [word, ...rest] = line.split(" ");
      const [a, b, c] = rest.map(Number);
      if (word === "Sense")
        return [
          0,
          b,
          c,
          ["Ahead", "RightAhead", "Here", "", "", "LeftAhead"].indexOf(rest[0]),
          conditions.indexOf(rest[3]) + Number(rest[4] ?? 0),
        ];
      if (word === "Turn") return [1, b, b, rest[0] === "Left" ? 5 : 1, 0];
      if (word === "Flip") return [2, b, c, Math.min(a, 16384), 0];
      if (word === "Mark" || word === "Unmark") return [word === "Mark" ? 3 : 4, b, b, a, 0];
      return [5 + ["PickUp", "Drop", "Move"].indexOf(word), a, b ?? a, 0, 0];
    }),
  );
}

/** @param {World} world @param {number} cell @param {number} condition @param {number} me */
function holds({ ground, state: { occupant, ants, food, markers } }, cell, condition, me) {
  const ant = occupant[cell];
  if (condition < 4)
    return ant >= 0 && (ants[ant + COLOUR] ^ me) === (condition & 1) && (condition < 2 || ants[ant + CARRIES] === 1);
  if (condition === 4) return food[cell] > 0;
  if (condition === 5) return ground[cell] === ROCK;
  if (condition === 6) return ((markers[cell] >> (6 - 6 * me)) & 63) !== 0;
  if (condition < 9) return ground[cell] === RED_HILL + (me ^ (condition - 7));
  return ((markers[cell] >> (6 * me + condition - 9)) & 1) === 1;
}

/** @param {World} world @param {number} cell */
function killIfSurrounded(world, cell) {
  const { occupant, ants, food, kills } = world.state;
  const ant = occupant[cell];
  if (ant < 0) return;
  let foes = 0;
  for (let direction = 0; direction < 6; direction++)
    foes += Number(holds(world, world.next[6 * cell + direction], 1, ants[ant + COLOUR]));
  if (foes < 5) return;
  food[cell] += 3 + ants[ant + CARRIES];
  kills[1 - ants[ant + COLOUR]]++;
  [occupant[cell], ants[ant + CELL], ants[ant + WAKES]] = [-1, -1, 2 ** 31 - 1];
}

/** @param {World} world @param {Int32Array[]} brains */
export function playRound(world, brains) {
  const { state, next, ground } = world;
  const { ants, food, markers, occupant } = state;
  const round = ++state.round;
  for (let ant = 0; ant < ants.length; ant += FIELDS) {
    if (ants[ant + WAKES] > round) continue;
    const cell = ants[ant + CELL];
    const me = ants[ant + COLOUR];
    const brain = brains[me];
    const at = 5 * ants[ant + STATE];
    const operand = brain[at + 3];
    let yes = true;
    switch (brain[at]) {
      case 0:
        yes = holds(
          world,
          operand === 2 ? cell : next[6 * cell + ((ants[ant + DIRECTION] + operand) % 6)],
          brain[at + 4],
          me,
        );
        break;
      case 1:
        ants[ant + DIRECTION] = (ants[ant + DIRECTION] + operand) % 6;
        break;
      case 2:
        state.random = advance(state.random);
        yes = ((state.random >> 16) & 16383) % operand === 0;
        break;
      case 3:
        markers[cell] |= 1 << (6 * me + operand);
        state.marks[me]++;
        break;
      case 4:
        markers[cell] &= ~(1 << (6 * me + operand));
        break;
      case 5:
        yes = !ants[ant + CARRIES] && food[cell] > 0;
        food[cell] -= Number(yes);
        ants[ant + CARRIES] |= Number(yes);
        break;
      case 6:
        food[cell] += ants[ant + CARRIES];
        ants[ant + CARRIES] = 0;
        break;
      default: {
        const ahead = next[6 * cell + ants[ant + DIRECTION]];
        yes = ground[ahead] !== ROCK && occupant[ahead] < 0;
        if (!yes) break;
        occupant[cell] = -1;
        occupant[ahead] = ant;
        ants[ant + CELL] = ahead;
        ants[ant + WAKES] = round + 15;
        state.moves[me]++;
        killIfSurrounded(world, ahead);
        for (let direction = 0; direction < 6; direction++) killIfSurrounded(world, next[6 * ahead + direction]);
      }
    }
    ants[ant + STATE] = brain[at + (yes ? 1 : 2)];
  }
}

/** Each figure for red and for black. @param {World} world @returns {Record<string, number[]>} */
export function statistics({ ground, state: { food, kills, moves, marks } }) {
  const [stored, alive] = [
    [0, 0],
    [-kills[1], -kills[0]],
  ];
  ground.forEach((kind, cell) => {
    if (kind < RED_HILL) return;
    stored[kind - RED_HILL] += food[cell];
    alive[kind - RED_HILL]++;
  });
  return { food: stored, alive, kills, moves, marks };
}

/** Red's and black's markers that are set. @param {World} world */
export function markersLeft({ state: { markers } }) {
  const left = [0, 0];
  for (const bits of markers) for (let bit = 0; bits >> bit; bit++) left[Math.floor(bit / 6)] += (bits >> bit) & 1;
  return left;
}
