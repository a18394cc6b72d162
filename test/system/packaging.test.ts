/** What a checkout and an image are made from. Docker itself is not run. */
import { existsSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";

test("a build leaves no cache folder in the checkout", () => {
  expect([existsSync("dist/.built"), existsSync("cache")]).toEqual([true, false]);
});

test("the lockfile that an image is installed from pins each package, and names no registry", () => {
  const { packages } = JSON.parse(readFileSync("package-lock.json", "utf8"));
  const loose = Object.entries(packages).filter(
    ([path, { integrity, inBundle, resolved }]) => path && (resolved || !(integrity || inBundle)),
  );
  expect(loose.map(([path]) => path)).toEqual([]);
});
