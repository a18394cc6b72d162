// After `teams add` has succeeded, Vercel's CLI waits half a minute for a timer that it never clears.
const { setTimeout: set } = globalThis;
globalThis.setTimeout = new Proxy(set, {
  apply: (_, __, input) => (input[1] > 30_000 ? set(...input).unref() : set(...input)),
});
