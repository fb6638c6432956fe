// What native.rs gives the scripts.

declare const module: { exports: object };

declare const native: {
  args: string[];
  script(name: string): Record<string, any>;
  log(message: string): void;
  write(text: string): void;
  exit(): never;
  random(): bigint;
  fuelLeft(): bigint;
  fuelLimit(): bigint;
  fraction(): number;
  encode(text: string): Uint8Array;
  decode(bytes: Uint8Array): string;
  readBytes(path: string): Uint8Array;
  readText(path: string): string;
  exists(path: string): boolean;
  list(path: string): string[];
  resolve(from: string, name: string): string;
  compile(path: string): unknown;
};
