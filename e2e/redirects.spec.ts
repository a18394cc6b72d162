import { text } from "node:stream/consumers";
import { expect } from "@playwright/test";
import { button, expectSound, link, test } from "./fixtures";

const ROWS = Array.from({ length: 120 }, (_, n) => `/old/${`${n}`.padStart(3, "0")};/new/${n};301`);
const csv = (rows) => ({
  name: "moves.csv",
  mimeType: "text/csv",
  buffer: Buffer.from(`\ufeffSpring moves\r\nFrom;To;Status\r\n${rows.join("\r\n")}\r\n`),
});

test("redirects are imported from a CSV, edited, published, exported and restored", async ({
  dashboard: page,
  selvedge,
}) => {
  const dialog = page.getByRole("dialog");
  const rows = page.getByRole("table").locator("tbody tr");
  const tab = (name) =>
    page.getByRole("navigation", { name: "Views of the redirects" }).getByRole("link", { name });
  const goesTo = async (path, headers) => (await selvedge.get(path, headers)).headers.location;
  async function publish(label, name) {
    await button(page, label).click();
    await expect(dialog.getByText("Found no loops")).toBeVisible();
    await dialog.getByLabel("Name").fill(name);
    await button(dialog, label).click();
    await expect(page.getByRole("region", { name: "Staged changes" })).toBeHidden();
    await expect(dialog).toBeHidden();
  }

  await link(page, "Redirects").click();
  await expect(page.getByText("No redirects yet")).toBeVisible();
  await button(page, "Import").click();
  await dialog.getByLabel("File of redirects").setInputFiles(csv(ROWS.with(4, "/old/4;new;301")));
  await expect(dialog.getByRole("list", { name: "Refused rows" })).toContainText(
    /Line 7.*The destination "new"/,
  );
  await dialog.getByLabel("File of redirects").setInputFiles(csv(ROWS));
  await expect(dialog.getByRole("region", { name: "Preview" })).toContainText(
    "and 112 more changes",
  );
  await expectSound(page);
  await button(dialog, "Stage 120 changes").click();

  const staged = page.getByRole("region", { name: "Staged changes" });
  const host = new URL(await staged.getByRole("link").getAttribute("href")).hostname;
  expect([await goesTo("/old/007"), await goesTo("/old/007", { host })]).toEqual([
    undefined,
    "/new/7",
  ]);
  await publish("Publish 120 changes", "Spring");
  expect(await goesTo("/old/007")).toBe("/new/7");

  await link(page, "Next page").click();
  await expect(rows.first()).toContainText("/old/050");
  await link(page, "Source").click();
  await expect(rows.first()).toContainText("/old/119");
  await page.getByLabel("Search redirects").fill("old/00");
  await expect(rows).toHaveCount(10);
  await page.reload();
  await expect(rows.first()).toContainText("/old/009");

  await button(page, "Edit /old/007").click();
  await dialog.getByLabel("Destination").fill("/seven");
  await button(dialog, "Stage redirect").click();
  await button(page, "Delete /old/008").click();
  await button(page, "Delete /old/009").click();
  await expect(rows).toHaveCount(8);
  await button(page, "Add redirect").click();
  await dialog.getByLabel("Source").fill("/old/001");
  await dialog.getByLabel("Destination").fill("/sale");
  await button(dialog, "Stage redirect").click();
  await expect(dialog.getByRole("alert")).toContainText("/old/001 already redirects to /new/1");
  await dialog.getByLabel("Source").fill("/promo");
  await dialog.getByRole("switch", { name: "Keep the query" }).click();
  await button(dialog, "Stage redirect").click();

  await tab("Changes").click();
  await button(page, "Undo /old/009").click();
  await expect(rows).toHaveText([/007Changed.*Was \/new\/7/, /008Removed/, /promoAdded/]);
  await expectSound(page);
  await publish("Publish 3 changes", "Fixes");
  const answers = () =>
    Promise.all(["/old/007", "/old/008", "/promo?a=1"].map((path) => goesTo(path)));
  expect(await answers()).toEqual(["/seven", undefined, "/sale?a=1"]);

  await tab("Redirects").click();
  await button(page, "Export").click();
  const download = page.waitForEvent("download");
  await page.getByRole("menuitem", { name: "CSV" }).click();
  expect(await text(await (await download).createReadStream())).toContain(
    '"/old/007","/seven",301',
  );
  await button(page, "Delete /old/000").click();
  await button(page, "Discard").click();
  await button(dialog, "Discard 1 change").click();
  await expect(rows.first()).toContainText("/old/000");

  await page.emulateMedia({ colorScheme: "dark" });
  await page.setViewportSize({ width: 375, height: 800 });
  await tab("History").click();
  await button(page, "Fixes").click();
  await expect(dialog.getByRole("listitem")).toHaveCount(3);
  await page.keyboard.press("Escape");
  await button(page, "Restore").click();
  await button(dialog, "Restore").click();
  await expect(rows.first()).toHaveText(/Spring.*Live/);
  await expectSound(page);
  expect(await answers()).toEqual(["/new/7", "/new/8", undefined]);
});
