// Shows Selvedge's preload, and not Next.js, the middleware manifest in MANIFEST, as a later Next.js might write it.
const fs = require("node:fs");

const { readFileSync } = fs;
fs.readFileSync = (path, ...rest) =>
  `${path}`.endsWith("middleware-manifest.json") &&
  new Error().stack.includes("readMiddlewarePatterns")
    ? process.env.MANIFEST
    : readFileSync(path, ...rest);
