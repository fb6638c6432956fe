import { createRequire } from "node:module";

// The linters are installed outside the clone, so they are found from ESLint's own place.
const require = createRequire(process.argv[1]);
const globals = require("globals");

export default [
  require("@eslint/js").configs.recommended,
  { languageOptions: { globals: { ...globals.browser, ...globals.node } } },
  {
    files: ["guest-sdk/runtimes/js/src/*.cjs"],
    languageOptions: { globals: { native: "readonly" } },
    // These scripts are what defines those globals.
    rules: { "no-redeclare": ["error", { builtinGlobals: false }] },
  },
];
