const echo = (value) => value;
const names = ["whole", "single", "double", "letter", "flags", "pass", "delete", "nested", "news"];

export const player = Object.fromEntries(names.map((name) => [name, echo]));
