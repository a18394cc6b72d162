/** Runs after all the other specs, and reads what the `navigations` fixture left for each test. */
import { readdirSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { expect, test } from "@playwright/test";
import { REACHED_FILE, ROUTES } from "./pages";

test("every page is on the way of a browser test", () => {
  const { outputDir } = test.info().project;
  const reached = readdirSync(outputDir, { recursive: true })
    .filter((file) => basename(file) === REACHED_FILE)
    .flatMap((file) => JSON.parse(readFileSync(join(outputDir, file), "utf8")));
  expect(
    ROUTES.filter((route) => !reached.includes(route)),
    "Use each of these pages in a spec that plain `npm test` runs. The sweep in accessibility.spec.ts does not count",
  ).toEqual([]);
});
