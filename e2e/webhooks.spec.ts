import { createHmac } from "node:crypto";
import { expect } from "@playwright/test";
import { receiveAt } from "../test/support/origin";
import { button, expectSound, link, test } from "./fixtures";

test.use({ selvedgeOptions: { demo: true, testClock: true } });

test("an owner adds a webhook, is sent an alert, resends it, and sees it resolved", async ({
  dashboard: page,
  selvedge,
  origin,
}) => {
  const hook = receiveAt(origin, "/hook");
  const dialog = page.getByRole("dialog");
  const advance = (milliseconds) => selvedge.api("POST", "/api/selvedge/clock", { milliseconds });
  await selvedge.api("POST", "/v9/projects", { name: "failing", originUrl: origin.url });
  await page.goto(`${selvedge.url}/dashboard/main/~/alerts`);
  await link(page, "Choose where").click();

  await button(page, "New webhook").click();
  await dialog.getByLabel("URL").fill(hook.url);
  await button(dialog, "Add webhook").click();
  await expect(dialog.getByText("Choose at least one event.")).toBeVisible();
  await dialog.getByLabel("Firing").check();
  await dialog.getByRole("radio", { name: "Choose…" }).click();
  await dialog.getByLabel("failing").check();
  await button(dialog, "Add webhook").click();
  const secret = await dialog.getByText(/^slv_/).textContent();
  await button(dialog, "Done").click();
  await link(page, hook.url).click();
  await button(page, "Send a test").click();
  await expect(page.getByRole("row", { name: "test-webhook" })).toContainText("Delivered");
  const [{ text, headers }] = hook.got;
  expect(headers["x-vercel-signature"]).toBe(createHmac("sha1", secret).update(text).digest("hex"));

  await button(page, "Edit").click();
  await dialog.getByLabel("Resolved").check();
  await button(dialog, "Save").click();
  await expect(page.getByText("alerts.resolved")).toBeVisible();

  hook.reply = { status: 503 };
  origin.reply("/", { status: 500 });
  for (let count = 0; count < 20; count++) await selvedge.get("/", { host: "failing.localhost" });
  await advance(1);
  await expect(page.getByRole("row", { name: "alerts.triggered" })).toContainText("Retrying");
  await button(page, "alerts.triggered").click();
  await expect(dialog.getByText("The receiver answered 503.").first()).toBeVisible();
  hook.reply = { status: 200 };
  await button(dialog, "Resend").click();
  await expect(dialog.getByText("Delivered", { exact: true })).toBeVisible();
  await expectSound(page);
  await page.keyboard.press("Escape");

  await button(page, "Delete").click();
  await button(dialog, "Delete webhook").click();
  await expect(page.getByText("No webhooks yet")).toBeVisible();

  await page.goto(`${selvedge.url}/dashboard/main/failing`);
  await link(page, "See the alerts").click();
  const title = "failing is answering with errors";
  await expect(page.getByRole("region", { name: "Firing" })).toContainText(title);
  await expectSound(page);
  await advance(600_000);
  await page.reload();
  await expect(page.getByRole("region", { name: "History" })).toContainText(title);
});
