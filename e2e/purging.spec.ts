import { expect } from "@playwright/test";
import { page as cacheable } from "../test/support/origin";
import { button, expectInteractive, expectSound, test } from "./fixtures";

const LONG = { "cache-control": "s-maxage=3600" };
const SCREENS = [
  { width: 1280, height: 720 },
  { width: 1366, height: 625 },
  { width: 375, height: 667 },
];

/** It is on the screen, and nothing lies over it, as the dialog's footer could. */
async function expectInView(locator) {
  await expect(locator).toBeInViewport({ ratio: 0.99 });
  const isOnTop = (element) => {
    const { left, bottom } = element.getBoundingClientRect();
    return element.contains(element.ownerDocument.elementFromPoint(left + 4, bottom - 4));
  };
  await expect.poll(() => locator.evaluate(isOnTop)).toBe(true);
}

test("the purge dialog shows its errors, survives a double click and an outage, and says who waits", async ({
  dashboard: page,
  selvedge,
}) => {
  const dialog = page.getByRole("dialog");
  const radio = (name) => dialog.getByRole("radio", { name, exact: true });
  const history = async () => (await selvedge.cli("cache", "history")).json.purges;
  for (const path of ["/", "/products/denim"]) await selvedge.get(path);

  for (const screen of SCREENS) {
    await test.step(`at ${screen.width}×${screen.height}`, async () => {
      await page.setViewportSize(screen);
      await button(page, "Purge cache").first().click();
      await radio("Delete").click();
      await expectInView(dialog.getByRole("checkbox"));
      await button(dialog, "Delete tags").click();
      await expectInView(dialog.getByText("Name at least one tag"));

      await dialog.getByLabel("Tags").fill(`home, long-${"x".repeat(256)}`);
      await dialog.getByLabel("Grace period").fill("0");
      await button(dialog, "Continue").click();
      await expectInView(dialog.getByText(/^The tag "long-x+…" is too long/));
      await expect(dialog).not.toContainText("Invalid `");

      await radio("Everything (*)").click();
      await dialog.getByLabel("Grace period").fill("soon");
      await button(dialog, "Continue").click();
      await expectInView(dialog.getByText("Use a whole number of seconds"));
      await dialog.getByLabel("Grace period").clear();
      await expect(dialog.getByRole("region", { name: "Purge preview" })).toContainText("Reaches");

      await button(dialog, "Continue").dblclick();
      await expect(dialog).toHaveAccessibleName("Delete everything?");
      await expectInView(dialog.getByRole("heading"));
      await expectInView(dialog.getByText(/no grace period.*while its visitors wait/));
      await button(dialog, "Back").click();
      await button(dialog, "Cancel").click();
      await button(page.getByRole("alertdialog"), "Discard").click();
      expect(await history()).toEqual([]);
    });
  }

  await test.step("offline, it keeps what was entered", async () => {
    await button(page, "Purge cache").first().click();
    await radio("Delete").click();
    await dialog.getByLabel("Grace period").fill("300");
    await dialog.getByLabel("Tags").fill("home");
    await page.keyboard.press("Enter");
    await expectInView(dialog.getByText("For a grace period of 5m, visitors do not wait"));
    await page.context().setOffline(true);
    await button(dialog, "Delete 1 tag").click();
    await expectInView(dialog.getByRole("alert").filter({ hasText: "did not answer" }));
    await page.context().setOffline(false);
    await button(dialog, "Delete 1 tag").click();
    await expect(dialog).toHaveAccessibleName("Purge complete");
    expect(await history()).toMatchObject([{ values: ["home"], deadlineSeconds: 300 }]);
  });
});

test("one member purges by the narrowest tag, another warms it, and each sees the other's work", async ({
  dashboard: page,
  colleague,
  selvedge,
  origin,
}) => {
  const dialog = page.getByRole("dialog");
  const rows = page.getByRole("table", { name: "Cached URLs" }).locator("tbody tr");
  const get = (path) => selvedge.get(path, { host: "mill.localhost" });
  origin.reply("/cloth", cacheable("cloth", ["site"], LONG));
  origin.reply("/denim", cacheable("denim", ["site", "denim"], LONG));
  await selvedge.cli("project", "add", "mill");
  await selvedge.cli("deploy", "--origin", origin.url, "--prod", "--project", "mill");
  await Promise.all(["/denim", ...Array.from({ length: 51 }, (_, n) => `/cloth?${n}`)].map(get));
  const other = await colleague("MEMBER");
  await other.goto(`${selvedge.url}/dashboard/main/mill/settings/caches`);
  await page.goto(`${selvedge.url}/dashboard/main/mill/cdn/cache`);

  await test.step("a reload keeps the page and the open row, and a search starts from the top", async () => {
    await button(page, "Next").click();
    await expect(rows).toHaveCount(2);
    await button(page, "Previous").click();
    await expect(rows).toHaveCount(50);
    await button(page, "Next").click();
    await button(page, "/denim").click();
    await page.reload();
    await expect(dialog).toContainText("denim reaches only this URL's 1 copy.");
    await page.keyboard.press("Escape");
    await expect(rows).toHaveCount(2);
    await expect(button(page, "First")).toBeVisible();
    await page.getByRole("searchbox").fill("/cloth?0");
    await expect(rows).toHaveCount(1);
    await button(page, "/cloth?0").click();
    await expect(dialog).toContainText("site reaches 52 entries: 1 of this URL, and 51 others.");
    await page.keyboard.press("Escape");
  });

  await test.step("the purge is of one tag, in one environment", async () => {
    await page.getByRole("searchbox").fill("/denim");
    await button(page, "/denim").click();
    await button(dialog, "Purge by its narrowest tag").click();
    await expect(dialog.getByLabel("Tags")).toHaveValue("denim");
    await expect(page.getByRole("dialog", { name: "Cached URL" })).toBeHidden();
    await expectSound(page);
    await expect(dialog.getByLabel("Tags")).toBeFocused();
    await dialog.getByRole("radio", { name: "Delete" }).click();
    await button(dialog, "Continue").click();
    await expect(dialog).toContainText("In production.");
    await button(dialog, "Delete 1 tag").click();
    await button(dialog, "Done").click();
    await expect(page.getByText("Nothing matches")).toBeVisible();
  });

  await test.step("the colleague warms it from the history", async () => {
    const sheet = other.getByRole("dialog", { name: "Purge receipt" });
    await expectInteractive(other);
    await other.getByRole("button", { name: /^Receipt of delete/ }).click();
    const held = origin.hold("/denim");
    await button(sheet, "Warm").click();
    await expect(sheet).toContainText("Warming 0 of 1");
    await expect(page.getByText("Pages appear here as they are fetched.")).toBeVisible();
    held.release();
    // Well within the ten seconds between an idle page's refreshes.
    await expect(rows).toHaveText([/denim.*Fresh/], { timeout: 6000 });
    await expect(sheet).toContainText("Warmed 1 of 1 copy.");
    await button(sheet, "Warm again").click();
    await expect(sheet).toContainText("1 copy has been fetched since the purge");
    await expectSound(other);

    const link = new URL(other.url());
    link.searchParams.set("until", "1");
    await other.goto(link.href);
    await expect(sheet).toContainText("denim");
  });
});

test("pages with no tag are purged by a selection of rows, by one row, and by a prefix", async ({
  dashboard: page,
  selvedge,
  origin,
}) => {
  const dialog = page.getByRole("dialog");
  const get = async (path) => {
    const { cache, body } = await selvedge.get(path, { host: "loom.localhost" });
    return `${cache} ${body}`;
  };
  const paths = ["/blog/a", "/blog/b", "/blog/c", "/file"];
  const publish = (body) => paths.map((path) => origin.reply(path, cacheable(body, [], LONG)));
  publish("v1");
  await selvedge.cli("project", "add", "loom");
  await selvedge.cli("deploy", "--origin", origin.url, "--prod", "--project", "loom");
  await Promise.all(["/blog/a", "/blog/b", "/blog/c", "/file?token=abc"].map(get));
  publish("v2");
  await page.goto(`${selvedge.url}/dashboard/main/loom/cdn/cache`);
  await expectInteractive(page);

  await test.step("a selection is purged and warmed", async () => {
    await page.getByRole("checkbox", { name: "Select all" }).check();
    await page.getByRole("checkbox", { name: /blog\/c$/ }).uncheck();
    await expect(page.getByRole("region", { name: "Selection" })).toContainText("2 URLs selected");
    await expectSound(page);
    await button(page, "Purge and warm").click();
    await expect(dialog).toContainText("Reaches 2 entries");
    await button(dialog, "Invalidate 2 URLs").click();
    await expect(dialog).toContainText("Warmed 2 of 2 copies.");
    await button(dialog, "Done").click();
    expect([await get("/blog/a"), await get("/blog/c")]).toEqual(["HIT v2", "HIT v1"]);
  });

  await test.step("a row whose query is hidden goes by what is shown", async () => {
    await page.getByRole("button", { name: /^\/file/ }).click();
    await button(dialog, "Purge by prefix").click();
    await expect(dialog.getByLabel("Prefixes")).toHaveValue(/\/file\?token=$/);
    await expect(dialog).toContainText("Reaches 1 entry");
    await button(dialog, "Cancel").click();
  });

  await test.step("a mistake is named, and a prefix is deleted", async () => {
    await button(page, "/blog/c").click();
    await expect(dialog).toContainText("It reaches every variant");
    await button(dialog, "Purge this URL").click();
    await dialog.getByLabel("URLs").fill("/blog/*");
    await expect(dialog).toContainText("Purge by prefix to reach all below it");
    await dialog.getByLabel("URLs").fill("https://elsewhere.test/blog/c");
    await button(dialog, "Invalidate 1 URL").click();
    await expect(dialog.getByRole("alert").last()).toContainText(
      "does not answer for elsewhere.test",
    );
    await dialog.getByRole("radio", { name: "Prefix" }).click();
    await dialog.getByLabel("Prefixes").fill("/blog/");
    await dialog.getByRole("radio", { name: "Delete" }).click();
    await expect(dialog).toContainText("Reaches 3 entries");
    await button(dialog, "Continue").click();
    await button(dialog, "Delete 1 prefix").click();
    await expect(dialog).toContainText(/Prefix\s*\/blog\//);
    expect(await get("/blog/c")).toBe("REVALIDATED v2");
    const flags = ["--url", "loom.localhost/blog/c#top", "--project", "loom", "--yes"];
    await selvedge.cli("cache", "dangerously-delete", ...flags);
    expect(await get("/blog/c")).toBe("REVALIDATED v2");
  });

  await test.step("a row is warmed with no purge", async () => {
    await selvedge.cli("cache", "invalidate", "--url", "/blog/c", "--project", "loom");
    publish("v3");
    await page.reload();
    await expectInteractive(page);
    await page.getByRole("button", { name: /^\/blog\/c/ }).click();
    await dialog.getByRole("button", { name: "Warm", exact: true }).click();
    await expect(page.getByText(/^Warmed (\d) of \1 cop/)).toBeVisible();
    expect(await get("/blog/c")).toBe("HIT v3");
  });
});
