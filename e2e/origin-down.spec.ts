import { expect } from "@playwright/test";
import { send } from "../test/support/http";
import { button, expectInteractive, test } from "./fixtures";

test("the Caches page sets compression, expired copies and an error page, whose preview is inert", async ({
  dashboard: page,
  selvedge,
  origin,
}) => {
  origin.reply("/mine", { body: "a".repeat(999), headers: { "content-type": "text/html" } });
  origin.reply("/broken", (request) => void request.socket.destroy());
  const project = { name: "sturdy", originUrl: origin.url };
  const created = await selvedge.api("POST", "/api/selvedge/projects", project);
  const { host, port } = new URL(created.json.project.url);
  const get = (path) => send(port, path, { headers: { host, "accept-encoding": "br" } });
  await page.goto(`${selvedge.url}/dashboard/main/sturdy/settings/caches`);
  await expectInteractive(page);
  const card = (name) => page.getByRole("region", { name, exact: true });

  await card("Compression").getByRole("radio", { name: "On", exact: true }).click();
  await button(card("Compression"), "Save").click();
  await expect.poll(async () => (await get("/mine")).headers["content-encoding"]).toBe("br");

  await page.getByLabel("Serve an expired copy").selectOption("For 1h after it expires");
  await button(card("When the origin is down"), "Save").click();
  await expect
    .poll(async () => (await selvedge.api("GET", "/v9/projects/sturdy")).json)
    .toMatchObject({ staleIfErrorSeconds: 3600 });

  const pages = card("Error pages");
  await pages.getByLabel("HTML").fill("x".repeat(40_000));
  await button(pages, "Save").click();
  await expect(pages.getByRole("alert")).toContainText("32,768 bytes in all");
  await pages.getByLabel("HTML").fill("<h1>Back soon ({{status}})</h1>");
  await expect(pages.locator("iframe").contentFrame().getByRole("heading")).toHaveText(
    "Back soon (502)",
  );
  await expect(pages.locator("iframe")).toHaveAttribute("sandbox", "");
  await button(pages, "Save").click();
  await expect.poll(async () => (await get("/broken")).body).toBe("<h1>Back soon (502)</h1>");
});
