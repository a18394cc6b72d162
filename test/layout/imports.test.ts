import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { checkImports } from "./imports";

const sources = new Map(
  ["lib", "components", "app"]
    .flatMap((top) => readdirSync(top, { recursive: true }).map((name) => `${top}/${name}`))
    .map((path) => path.replaceAll("\\", "/"))
    .filter((path) => /\.tsx?$/.test(path) && !/\.test\.|\/generated\//.test(path))
    .map((path) => [path, readFileSync(path, "utf8")]),
);

test("imports follow the layers, and make no circle of files or folders", () => {
  expect(sources.size).toBeGreaterThan(500);
  expect(checkImports(sources)).toEqual([]);
});

test.each([
  [
    "A circle: lib/net/a.ts > lib/net/b.ts > lib/net/a.ts",
    {
      "lib/net/a.ts": 'import { b } from "./b";',
      "lib/net/b.ts": 'import type {\n  A,\n} from "./a";',
    },
  ],
  [
    "A circle: lib/net/x > lib/net/y > lib/net/x",
    {
      "lib/net/x/deep/a.ts": 'export { b } from "@/lib/net/y/b";',
      "lib/net/x/c.ts": "",
      "lib/net/y/b.ts": "",
      "lib/net/y/d.ts": 'await import("../x/c");',
    },
  ],
  [
    "A circle: lib/net > lib/net/x > lib/net",
    { "lib/net/a.ts": 'import "./x/b";', "lib/net/x/b.ts": 'import "../c";', "lib/net/c.ts": "" },
  ],
  ["against the layers", { "lib/edge/cache/a.ts": 'import "../features/b";' }],
  ["against the layers", { "lib/edge/server/a.ts": 'import "@/lib/control/base/b";' }],
  ["against the layers", { "lib/control/cdn/a.ts": 'import "../marketplace/b";' }],
  ["against the layers", { "lib/cli/a.ts": 'import "@/lib/net/b";' }],
  ["against the layers", { "lib/new/a.ts": 'import "@/lib/protocol/b";' }],
  ["is pure", { "lib/protocol/a.ts": 'import { open } from "node:fs";' }],
  ["pages call operations", { "app/page.tsx": 'import "@/lib/control/base/db/client";' }],
])("a planted fault is found: %s", (fault, planted) => {
  expect(checkImports(new Map(Object.entries(planted)))).toEqual([expect.stringContaining(fault)]);
});
