import { expect } from "@playwright/test";
import { button, expectSound, test } from "./fixtures";

const PAGES = [
  "",
  "demo-shop/deployments",
  "demo-shop/cdn/rules",
  "demo-shop/cdn/rules?tab=history",
  "demo-shop/cdn/cache",
  "demo-shop/cdn/simulation",
  "demo-shop/observability/advice",
  "demo-shop/observability/runtime-cache",
  "demo-shop/settings",
  "demo-shop/settings/caches",
  "~/marketplace",
  "~/marketplace/bobbin",
  "~/console",
  "~/console/bobbin",
  "~/members",
  "~/regions",
  "~/tokens",
  "~/activity",
  "~/account",
  "~/settings",
  "demo-shop",
];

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
