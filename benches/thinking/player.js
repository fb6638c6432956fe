function best() {
  const clauses = Array.from({ length: 1110 }, (_, n) =>
    [1, 3, 7].map((step) => (((n * step) % 10) + 1) * (Math.floor(n / step) % 2 ? 1 : -1)),
  );
  let most = 0;
  for (let bits = 0; bits < 1024; bits++) {
    let satisfied = 0;
    for (const clause of clauses) {
      for (const literal of clause) {
        if ((((bits >> (Math.abs(literal) - 1)) & 1) === 1) === literal > 0) {
          satisfied++;
          break;
        }
      }
    }
    most = Math.max(most, satisfied);
  }
  return most;
}

export const player = { brain: () => [{ tag: "flip", val: { oneIn: best(), next: { yes: 0, no: 0 } } }] };
