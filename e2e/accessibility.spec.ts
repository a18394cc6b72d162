import AxeBuilder from "@axe-core/playwright";
import { expect } from "@playwright/test";
import { button, test } from "./fixtures";

const PAGES = [
  "",
  "demo-shop/deployments",
  "demo-shop/cdn/rules",
  "demo-shop/cdn/rules?tab=history",
  "demo-shop/settings",
  "demo-shop/settings/caches",
  "~/members",
  "~/tokens",
  "~/settings",
  "demo-shop",
];

async function expectSound(page) {
  const { violations } = await new AxeBuilder({ page }).analyze();
  expect(
    violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`),
    page.url(),
  ).toEqual([]);
  expect(
    await page.evaluate("document.documentElement.scrollWidth - innerWidth"),
    page.url(),
  ).toBeLessThanOrEqual(0);
}

for (const [colorScheme, width] of [
  ["light", 1280],
  ["dark", 375],
]) {
  test(`every page passes axe and fits the window, in ${colorScheme} at ${width} px`, async ({
    dashboard: page,
    selvedge,
  }) => {
    await page.emulateMedia({ colorScheme });
    await page.setViewportSize({ width, height: 900 });
    await selvedge.cli("cache", "invalidate", "--tag", `home,${"long".repeat(60)}`);
    for (const path of PAGES) {
      await page.goto(`${selvedge.url}/dashboard/main/${path}`);
      await expect(page.getByRole("heading", { level: 1 })).toBeVisible();
      await expectSound(page);
    }

    await button(page, "Send").click();
    await button(page, "Response from fra1").click();
    await expectSound(page);
    await page.keyboard.press("Escape");
    await button(page, "Purge cache").click();
    await page.getByRole("radio", { name: "Delete" }).click();
    await expectSound(page);
    await page.keyboard.press("Escape");
    await expect(button(page, "Purge cache")).toBeFocused();

    await page.context().clearCookies();
    await page.reload();
    await expect(button(page, "Sign in")).toBeVisible();
    await expectSound(page);
  });
}
