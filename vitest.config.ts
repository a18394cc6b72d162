import { readdirSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";
import { SHORT_LIFE_FLAGS } from "./lib/host/short-life.ts";

const globalSetup = "test/support/global-setup.ts";

const ALL_DATABASE_TESTS = ["lib/**/*.db.test.ts"];
/** PGlite is slow, and the system and browser tests run on it too. */
const PGLITE_TESTS = process.env.ALL_TESTS
  ? ALL_DATABASE_TESTS
  : ["lib/control/*/{db,changes,teams,traffic}/*.db.test.ts", "lib/**/histories.db.test.ts"];

/** Left to `npm test -- --all`, so that `npm test` stays under 20 minutes on two cores. */
const THOROUGH_TESTS = [
  "test/system/{integration-cli,crash-pglite,crash-postgres,pgbouncer}.test.ts",
  "test/clients/{marketplace-cli,vercel-redirects}.test.ts",
];

/** Unit tests share a worker and its imports, except those that replace a module, the clock or a global. */
const ISOLATED_TESTS = ["lib", "components"]
  .flatMap((top) => readdirSync(top, { recursive: true }).map((name) => `${top}/${name}`))
  .map((path) => path.replaceAll("\\", "/"))
  .filter((path) => /(?<!\.db)\.test\.ts$/.test(path))
  .filter((path) => /\bvi\.(mock|doMock|useFakeTimers|stub)/.test(readFileSync(path, "utf8")));

const database = (engine: "pglite" | "postgres") => ({
  extends: true as const,
  test: {
    name: engine,
    include: engine === "pglite" ? PGLITE_TESTS : ALL_DATABASE_TESTS,
    env: { TEST_DATABASE: engine },
    globalSetup,
    // Files share a worker, and with it one database, since opening PGlite takes seconds.
    isolate: false,
  },
});

export default defineConfig({
  resolve: { alias: { "@": fileURLToPath(new URL(".", import.meta.url)) } },
  test: {
    maxWorkers: 2,
    execArgv: SHORT_LIFE_FLAGS,
    testTimeout: 60_000,
    hookTimeout: 90_000,
    expect: { poll: { timeout: 15_000, interval: 10 } },
    tags: [{ name: "full", description: "Slow, or needs Redis, so `npm run test:fast` skips it" }],
    projects: [
      {
        extends: true,
        test: {
          name: "unit",
          include: ["{lib,components}/**/*.test.ts", "test/{docs,layout}/*.test.ts"],
          exclude: ["**/*.db.test.ts", ...ISOLATED_TESTS],
          isolate: false,
        },
      },
      { extends: true, test: { name: "unit-isolated", include: ISOLATED_TESTS } },
      { extends: true, test: { name: "edge", include: ["test/edge/*.test.ts"], isolate: false } },
      database("pglite"),
      database("postgres"),
      {
        extends: true,
        test: {
          name: "access",
          include: ["test/access/*.test.ts"],
          env: { TEST_DATABASE: "postgres" },
          globalSetup,
        },
      },
      {
        extends: true,
        test: {
          name: "system",
          include: ["test/system/*.test.ts", "test/clients/*.test.ts"],
          exclude: process.env.ALL_TESTS ? [] : THOROUGH_TESTS,
          globalSetup,
        },
      },
    ],
  },
});
