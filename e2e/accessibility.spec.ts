import { expect } from "@playwright/test";
import { startProvider } from "../test/support/provider";
import { walkDialogs } from "./dialog-walk";
import {
  test as base,
  button,
  createOwner,
  expectInteractive,
  expectSoundEverywhere,
  IS_THOROUGH,
  link,
} from "./fixtures";
import { clientOf, furnish, MARKUP, PROJECT, registerAwkwardly } from "./furnish";
import { pathOf, ROUTES, viewsOf } from "./pages";

/** They only lead to another page, which is checked in its own right. */
const FORWARDING = ["/", "/dashboard"];
/** They are for someone who is not signed in. */
const DOORS = ["/setup", "/sign-in", "/sign-in/failed", "/invitation", "/recover"];
/** The dashboard's pages on which nothing is in the words of a person or a provider. */
const WORDLESS =
  /\[team\]$|simulation|deployments$|tab=(test|history)|\]\/settings(\/domains|\/variables)?$|~\/(alerts|regions|members|settings)/;

const test = base.extend({
  async provider({ selvedge }, use) {
    const provider = await startProvider(selvedge.url, (manifest) =>
      registerAwkwardly(selvedge, manifest),
    );
    await use(provider);
    await provider.stop();
  },
});
test.describe.configure({ mode: "parallel", timeout: IS_THOROUGH ? 1_500_000 : 400_000 });
test.use({ isSweep: true, colorScheme: "dark", viewport: { width: 375, height: 900 } });

async function visit(page, url, shown = undefined) {
  await page.goto(url);
  await expect(page.getByRole("heading", { level: 1 }), url).toBeVisible();
  await expect(page.getByRole("status", { name: /^Loading/ }), url).toHaveCount(0);
  await expect(page.getByText(/^Page not found|could not be loaded/), url).toHaveCount(0);
  await expectInteractive(page);
  if (shown) await expect.soft(page.locator("main"), url).toContainText(shown);
  await expect(page.locator("#injected"), url).toHaveCount(0);
  const commands = page.locator("code", { hasText: /^selvedge (.*--project|integration) / });
  await expect.soft(commands.filter({ hasNotText: "--scope" }), url).toHaveCount(0);
  await expectSoundEverywhere(page);
}

test("every page passes axe, fits the window and keeps markup as text", async ({
  page,
  selvedge,
  origin,
  provider,
}) => {
  await visit(page, selvedge.setupUrl);
  await createOwner(page, selvedge);
  const values = await furnish({ selvedge, origin, provider }, IS_THOROUGH ? 200 : 1);

  for (const view of ROUTES.flatMap(viewsOf)) {
    if ([...FORWARDING, ...DOORS].includes(view)) continue;
    const isInside = view.startsWith("/dashboard/");
    // A link from outside leads on at once if it is good, so its page is seen only if it is not.
    const given = isInside ? values : { code: "none", integration: "none", installation: "none" };
    const isCrowdedOut = IS_THOROUGH && /requests|account/.test(view);
    const shown = isInside && !WORDLESS.test(view) && !isCrowdedOut && /<b[ _]id=injected>/;
    await visit(page, selvedge.url + pathOf(view, given), shown);
    const rows = page.locator("tr button[data-opens-row]");
    if (IS_THOROUGH && (await rows.count()) > 0) {
      await rows.first().press("Enter");
      await expect(page.getByRole("dialog")).toBeVisible();
      await expect(page.locator("#injected"), view).toHaveCount(0);
      await expectSoundEverywhere(page);
    }
  }

  await test.step("sheets and dialogs", async () => {
    await page.goto(`${selvedge.url}/dashboard/main/${PROJECT}?path=/cart`);
    await expectInteractive(page);
    await button(page, "Send").click();
    await button(page, "Response from fra1").click();
    await expectSoundEverywhere(page);
    await page.keyboard.press("Escape");
    await button(page, "Purge cache").click();
    await page.getByRole("radio", { name: "Delete" }).click();
    await expectSoundEverywhere(page);
    await page.keyboard.press("Escape");
    await expect(button(page, "Purge cache")).toBeFocused();
    await button(page, "Search").click();
    await expect(page.getByRole("option", { name: MARKUP })).toBeAttached();
    await expectSoundEverywhere(page);
  });

  await test.step("not found", async () => {
    for (const path of ["/nowhere", "/dashboard/main/nothing"]) {
      await page.goto(selvedge.url + path);
      await expect(page.getByRole("heading", { name: "Page not found" })).toBeVisible();
      await expectSoundEverywhere(page);
    }
    await expect(link(page, "Go to the projects")).toBeVisible();
  });

  await page.context().clearCookies();
  await visit(page, values.invitationUrl, MARKUP);
  for (const door of DOORS.slice(1)) await visit(page, selvedge.url + door);
});

test("every dialog keeps its input, its buttons and its errors in view", async ({
  page,
  selvedge,
  origin,
  provider,
}) => {
  await createOwner(page, selvedge);
  const values = await furnish({ selvedge, origin, provider }, 1);
  const tried = new Set<string>();
  for (const view of ROUTES.filter((route) => route.startsWith("/dashboard/")).flatMap(viewsOf)) {
    await page.goto(selvedge.url + pathOf(view, values));
    await expectInteractive(page);
    await expect(page.getByRole("status", { name: /^Loading/ }), view).toHaveCount(0);
    await walkDialogs(page, tried);
  }
  expect(tried.size).toBeGreaterThan(30);
});

test("every page is sound with no data", async ({ dashboard: page, selvedge }) => {
  await clientOf(selvedge)("POST", "/v1/teams", { slug: "empty", name: "Empty" });
  const visitAll = async (routes, values) => {
    for (const view of routes.flatMap(viewsOf))
      await visit(page, selvedge.url + pathOf(view, values));
  };
  const takingOnly = (pattern) => ROUTES.filter((route) => pattern.test(route));
  await visitAll(takingOnly(/^\/dashboard\/\[team\][^[]*$/), { team: "empty" });
  await visitAll(takingOnly(/console\/\[integration\]/), { team: "main", integration: "bobbin" });
  await clientOf(selvedge)("POST", "/v10/projects?slug=empty", { name: "bare" });
  await visitAll(takingOnly(/\[project\][^[]*$/), { team: "empty", project: "bare" });
});

test("a page is sound while it loads and when it fails, and can be tried again", async ({
  dashboard: page,
  selvedge,
  consoleErrors,
}) => {
  await test.step("the server has sent only the frame", async () => {
    const url = `${selvedge.url}/dashboard/main/~/members`;
    await page.route(url, async (route) => {
      const [frame] = (await (await route.fetch()).text()).split('<div hidden id="S:');
      await route.fulfill({
        contentType: "text/html",
        body: frame.replace(/<script.*?<\/script>/gs, ""),
      });
    });
    await page.goto(url);
    await expect(page.getByRole("status", { name: "Loading" })).toBeVisible();
    await expectSoundEverywhere(page);
  });

  const advice = /\/api\/.*\/advice/;
  const held = [];
  await page.route(advice, (route) => held.push(route));
  await page.goto(`${selvedge.url}/dashboard/main/demo-shop/observability/advice`);
  await expect(page.getByRole("heading", { name: "Advice" })).toBeVisible();
  await expect(page.getByRole("status", { name: "Loading" })).toBeVisible();
  await expectSoundEverywhere(page);

  await expect.poll(() => held.length).toBe(1);
  await held[0].fulfill({ json: { unexpected: true } });
  await expect(page.getByRole("heading", { name: "This page could not be loaded" })).toBeVisible();
  await expectSoundEverywhere(page);
  expect(consoleErrors.splice(0)).toEqual([expect.stringContaining("TypeError")]);

  await page.unroute(advice);
  await button(page, "Try again").click();
  await expect(page.getByRole("heading", { name: "Advice" })).toBeVisible();
});
