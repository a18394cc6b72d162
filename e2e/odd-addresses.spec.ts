import { readdirSync } from "node:fs";
import { expect } from "@playwright/test";
import { test } from "./fixtures";

const PAGES = readdirSync("app", { recursive: true, encoding: "utf8" })
  .filter((file) => file.endsWith("page.tsx"))
  .map((file) => `/${file}`.replace(/\/\(\w+\)|\/page\.tsx$/g, "") || "/");
const NAMES =
  `tab q page sort order until search category to next secret state version teamId action
  integration environment integrationConfigurationId products stores metadata`.split(/\s+/);
const ODD = ["%00", "constructor", "-1e999", "9007199254740991"];

test("no page fails on odd text in its address", async ({ dashboard, selvedge }) => {
  test.slow();
  const known = { team: new URL(dashboard.url()).pathname.split("/")[2], project: "demo-shop" };
  const real = { ...known, integration: "bobbin", product: "kv" };
  const fill = (page, values, odd) =>
    page.replace(/\[+\.*(\w+)\]+/g, (_, name) => values[name] ?? odd);
  const targets = PAGES.flatMap((page) => [
    ...ODD.map((odd) => fill(page, known, odd)),
    ...ODD.map(
      (odd) => `${fill(page, real, odd)}?${NAMES.map((name) => `${name}=${odd}`).join("&")}`,
    ),
    `${fill(page, real, "a")}?${NAMES.map((name) => `${name}=a&${name}=b`).join("&")}`,
  ]);
  const failed = [];
  for (const target of new Set(targets)) {
    const logged = selvedge.output.stderr.length;
    const response = await dashboard.request.get(selvedge.url + target, { maxRedirects: 0 });
    // A page that has begun to stream can show its failure only in the log.
    const [error] = selvedge.output.stderr.slice(logged).match(/"level":50.*/) ?? [];
    if (response.status() >= 500 || error)
      failed.push(`${target.slice(0, 90)} ${error?.slice(60, 300)}`);
  }
  expect(failed).toEqual([]);
});
