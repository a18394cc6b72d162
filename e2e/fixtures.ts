import { writeFileSync } from "node:fs";
import { test as base, expect } from "@playwright/test";
import { startSelvedge } from "selvedge/testing";
import { selvedge as cli } from "../test/support/instance";
import { startOrigin } from "../test/support/origin";
import { axeViolations } from "./axe";
import { collectErrors } from "./console-errors";
import { REACHED_FILE, routeOf } from "./pages";
import { rawWordsOn } from "./raw-words";

export const IS_THOROUGH = Boolean(process.env.ALL_TESTS);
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

/** A page that was loaded afresh ignores clicks until its scripts have run, which adds this element. */
export const expectInteractive = (page) =>
  expect(page.locator("next-route-announcer")).toBeAttached();

/** Follows the sidebar's links, one after another. */
export async function goTo(page, ...names) {
  for (const name of names)
    await link(page.getByRole("navigation", { name: "Main" }), name).click();
}

/**
 * The page passes axe, shows no raw words and fits its window and its cards, once it has settled. While Next.js refreshes a page its
 * title is briefly gone, and while a dialog fades in its contrast is low.
 */
export async function expectSound(page) {
  await expect
    .soft(async () => {
      expect(await axeViolations(page), page.url()).toEqual([]);
      const overflow = await page.evaluate("document.documentElement.scrollWidth - innerWidth");
      expect(overflow, page.url()).toBeLessThanOrEqual(0);
      const cutOff = await page
        .locator("section, [role=dialog]")
        .evaluateAll((boxes) =>
          boxes
            .filter((box) => box.scrollWidth > box.clientWidth + 1)
            .map((box) => box.textContent.slice(0, 80)),
        );
      expect(cutOff, page.url()).toEqual([]);
      expect(await rawWordsOn(page), page.url()).toEqual([]);
    })
    .toPass({ timeout: 15_000 });
}

/** Checks the page as it is, or with the slower tests in both themes and at both widths. */
export async function expectSoundEverywhere(page) {
  if (!IS_THOROUGH) return expectSound(page);
  const size = page.viewportSize();
  for (const colorScheme of ["dark", "light"]) {
    await page.emulateMedia({ colorScheme });
    for (const width of [375, 1280]) {
      await page.setViewportSize({ width, height: size.height });
      await expectSound(page);
    }
  }
  await page.setViewportSize(size);
}

/** Adds to `urls` each address that a page of the browser context goes to. */
function collectNavigations(context, urls) {
  // A page that redirects shows only as a request, and a move by Next.js's router only as a new address.
  context.on("request", (request) => request.isNavigationRequest() && urls.push(request.url()));
  context.on("page", (page) => page.on("framenavigated", (frame) => urls.push(frame.url())));
}

/** Each test gets the production build, started on an empty data folder. */
export const test = base.extend({
  selvedgeOptions: [{ demo: true }, { option: true }],
  /** A sweep opens every page by itself, so it cannot stand for a page's own test. */
  isSweep: [false, { option: true }],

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

  /** An error in any page's console fails the test, as does a violation of its content security policy. */
  consoleErrors: [
    // Naming the server makes this end before it stops, after which any page would fail.
    async ({ context, selvedge: _ }, use) => {
      const errors = [];
      await collectErrors(context, errors);
      await use(errors);
      expect(errors).toEqual([]);
    },
    { auto: true },
  ],

  /** Records the pages that the test reached, for `every-page.spec.ts`. */
  navigations: [
    async ({ context, selvedge, isSweep }, use, testInfo) => {
      const urls = [];
      collectNavigations(context, urls);
      await use(urls);
      if (isSweep) return;
      const own = urls.filter((url) => url.startsWith(`${selvedge.url}/`));
      const routes = new Set(own.map((url) => routeOf(new URL(url).pathname)));
      writeFileSync(testInfo.outputPath(REACHED_FILE), JSON.stringify([...routes]));
    },
    { auto: true },
  ],

  /** A page in another browser, which has cookies of its own. */
  async otherPage({ browser, consoleErrors, navigations }, use) {
    const context = await browser.newContext();
    await collectErrors(context, consoleErrors);
    collectNavigations(context, navigations);
    await use(await context.newPage());
    await context.close();
  },

  /** Makes another member of the first team, and gives their page in a browser of their own. */
  async colleague({ browser, selvedge, consoleErrors, navigations }, use) {
    const contexts = [];
    await use(async (role = "MEMBER", name = "Colleague", options = {}) => {
      const email = `${name.toLowerCase().replaceAll(" ", "-")}@example.test`;
      const { text } = await selvedge.api("POST", "/v2/teams/main/members", [{ email, role }]);
      const context = await browser.newContext(options);
      contexts.push(context);
      await collectErrors(context, consoleErrors);
      collectNavigations(context, navigations);
      const page = await context.newPage();
      await page.goto(text.match(/http[^"]*\/invitation\?[^"]+/)[0]);
      await expectInteractive(page);
      await page.getByLabel("Your name").fill(name);
      await page.getByLabel("Password").fill(OWNER.password);
      await button(page, "Create account and join").click();
      await expect(page).toHaveURL(/\/dashboard\/main$/);
      return page;
    });
    for (const context of contexts) await context.close();
  },

  /** The owner's dashboard, on the demo's overview. */
  async dashboard({ page, selvedge }, use) {
    await createOwner(page, selvedge);
    await use(page);
  },
});
