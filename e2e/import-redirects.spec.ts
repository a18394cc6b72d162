import { text } from "node:stream/consumers";
import { expect } from "@playwright/test";
import { SAMPLES } from "../test/support/redirect-files";
import { button, expectSound, link, test } from "./fixtures";

const file = (name, content) => ({ name, mimeType: "text/plain", buffer: Buffer.from(content) });

test("files from elsewhere are imported in part, by chosen columns, and never over unseen work", async ({
  dashboard: page,
  colleague,
  selvedge,
}) => {
  const dialog = page.getByRole("dialog");
  const pick = (...given) => dialog.getByLabel("File of redirects").setInputFiles(file(...given));
  await link(page, "Redirects").click();
  await button(page, "Import").click();

  await pick("_redirects", SAMPLES.netlify);
  await expect(dialog).toContainText("Netlify _redirects");
  const refused = dialog.getByRole("list", { name: "Refused rows" }).getByRole("listitem");
  await expect(refused).toHaveText([/^Line 14.*Role=admin/, /^Line 15/]);
  await expect(dialog.getByRole("list", { name: "Notes" })).toContainText('line 11 "/café"');
  await expectSound(page);
  const download = page.waitForEvent("download");
  await button(dialog, "Download the refused rows").click();
  expect(await text(await (await download).createReadStream())).toMatch(/^# Line 14: .*\n\/admin/);

  await page.keyboard.press("Escape");
  await button(page, "Keep editing").click();
  const stage = button(dialog, "Stage 4 changes and 8 rules");
  await expect(stage).toBeDisabled();
  await dialog.getByLabel("Leave out 2 refused rows and import the rest").check();
  await page.context().setOffline(true);
  await stage.click();
  await expect(dialog.getByRole("alert")).toContainText("The upload failed");
  await page.context().setOffline(false);
  await stage.click();
  const staged = page.getByRole("region", { name: "Staged changes" });
  const host = new URL(await staged.getByRole("link").first().getAttribute("href")).hostname;
  expect(await selvedge.get("/sale", { host })).toMatchObject({
    status: 302,
    headers: { location: "https://shop.test/sale" },
  });

  await button(page, "Import").click();
  await pick("plan.csv", SAMPLES.spreadsheet);
  await expect(dialog.getByLabel("Source column")).toBeVisible();
  await dialog.getByLabel("Source column").selectOption("Old WordPress URL (/café)");
  await dialog.getByLabel("Destination column").selectOption("New Docs URL (/menu)");
  await dialog.getByLabel("Status where a row has none").selectOption("301");
  await dialog.getByRole("switch", { name: "Replace all redirects" }).click();
  await expect(button(dialog, "Stage 6 changes")).toBeEnabled();

  const other = await colleague("MEMBER");
  await other.goto(page.url());
  await button(other, "Add redirect").click();
  await other.getByRole("dialog").getByLabel("Source").fill("/theirs");
  await other.getByRole("dialog").getByLabel("Destination").fill("/kept");
  await button(other, "Stage redirect").click();
  await expect(other.getByRole("dialog")).toBeHidden();

  await button(dialog, "Stage 6 changes").click();
  await expect(dialog.getByRole("alert")).toContainText("Nothing was imported");
  await expect(dialog.getByRole("region", { name: "Unpublished work" })).toContainText("/theirs");
  await page.keyboard.press("Enter");
  await expect(button(dialog, "Stage 7 changes")).not.toBeFocused();
  expect((await selvedge.get("/theirs", { host })).headers.location).toBe("/kept");
  await button(dialog, "Stage 7 changes").click();
  await expect(dialog).toBeHidden();
  expect(await selvedge.get("/faq", { host })).toMatchObject({ status: 301 });

  await link(page, "Routing Rules").click();
  await expect(page.getByText("Imported: /blog/*").first()).toBeVisible();
});
