import { test } from "vitest";

/** A slow test, which only `npm test -- --all` runs. */
export const thorough = test.runIf(process.env.ALL_TESTS);
