import AxeBuilder from "@axe-core/playwright";
import { test as base, expect } from "@playwright/test";
import { startSelvedge } from "selvedge/testing";
import { selvedge as cli } from "../test/support/instance";
import { startOrigin } from "../test/support/origin";

export const OWNER = { email: "owner@example.test", password: "a long password" };

export async function createOwner(page, { setupUrl }) {
  await page.goto(setupUrl);
  await page.getByLabel("Your name").fill("Shop Owner");
  await page.getByLabel("Email").fill(OWNER.email);
  await page.getByLabel("Password").fill(OWNER.password);
  await page.getByRole("button", { name: "Create account" }).click();
  await expect(page.getByRole("heading", { name: "demo-shop" })).toBeVisible();
}

export const button = (scope, name) => scope.getByRole("button", { name, exact: true });
export const link = (scope, name) => scope.getByRole("link", { name, exact: true });

/**
 * The page passes axe and fits its window, once it has settled. While Next.js refreshes a page its
 * title is briefly gone, and while a dialog fades in its contrast is low.
 */
export async function expectSound(page) {
  await expect(async () => {
    const { violations } = await new AxeBuilder({ page })
      .options({ resultTypes: ["violations"] })
      .setLegacyMode()
      .exclude("[data-sonner-toaster]")
      .analyze();
    const found = violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`));
    expect(found, page.url()).toEqual([]);
    const overflow = await page.evaluate("document.documentElement.scrollWidth - innerWidth");
    expect(overflow, page.url()).toBeLessThanOrEqual(0);
  }).toPass({ timeout: 15_000 });
}

/** Each test gets the production build, started on an empty data folder. */
export const test = base.extend({
  selvedgeOptions: [{ demo: true }, { option: true }],

  async selvedge({ selvedgeOptions }, use) {
    const instance = await startSelvedge(selvedgeOptions);
    await use({
      ...instance,
      get: (path, headers = {}) => instance.request(path, { headers }),
      cli: (...words) => cli(words, { SELVEDGE_URL: instance.url, SELVEDGE_TOKEN: instance.token }),
    });
    await instance.stop();
    expect(instance.output.stderr).not.toContain('"level":50');
  },

  // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern.
  async origin({}, use) {
    const origin = await startOrigin();
    await use(origin);
    await origin.stop();
  },

  /** The owner's dashboard, on the demo's overview. An error in its console fails the test. */
  async dashboard({ page, selvedge }, use) {
    const errors = [];
    page.on("pageerror", (error) => errors.push(error.message));
    page.on("console", (message) => {
      if (message.type() === "error" && !message.text().startsWith("Failed to load resource"))
        errors.push(message.text());
    });
    await createOwner(page, selvedge);
    await use(page);
    expect(errors).toEqual([]);
  },
});
