import { readFileSync } from "node:fs";
import { createRequire } from "node:module";

const SOURCE = readFileSync(createRequire(import.meta.url).resolve("axe-core/axe.min.js"), "utf8");

/** What axe finds wrong with the page. Loading it costs more than running it, so a document gets it once. */
export async function axeViolations(page): Promise<string[]> {
  if (!(await page.evaluate("'axe' in window"))) await page.evaluate(`${SOURCE};0`);
  return page.evaluate(async () => {
    const { violations } = await window.axe.run(
      { exclude: ["[data-sonner-toaster]"] },
      { resultTypes: ["violations"] },
    );
    return violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`));
  });
}
