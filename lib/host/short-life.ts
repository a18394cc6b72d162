/** V8's flags for a process that ends too soon to repay optimising the embedded database, or code that is only warm. */
export const SHORT_LIFE_FLAGS = [
  "--no-wasm-tier-up",
  "--no-wasm-dynamic-tiering",
  // The V8 of Node.js 22 has no such flag.
  ...(process.versions.v8.startsWith("11.") ? ["--interrupt-budget=2000000"] : []),
];
