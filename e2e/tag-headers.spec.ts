import { expect } from "@playwright/test";
import { send } from "../test/support/http";
import { page as cacheable } from "../test/support/origin";
import { button, expectInteractive, expectSound, test } from "./fixtures";

test("Advice names the setting for another CDN's tags, and its card saves it", async ({
  dashboard: page,
  selvedge,
  origin,
}) => {
  origin.reply("/moved", cacheable("a", [], { "surrogate-key": "a b" }));
  const created = await selvedge.api("POST", "/api/selvedge/projects", {
    name: "moved",
    originUrl: origin.url,
  });
  const { host, port } = new URL(created.json.project.url);
  const advice = async () =>
    JSON.stringify((await selvedge.api("GET", "/api/selvedge/projects/moved/advice")).json);
  await send(port, "/moved", { headers: { host } });
  expect(await advice()).toContain("--tag-headers Surrogate-Key");

  await page.goto(`${selvedge.url}/dashboard/main/moved/settings/caches`);
  await expectInteractive(page);
  const card = page.getByRole("region", { name: "Tag headers" });
  await card.getByLabel("Header names").fill("Surrogate-Key, Set-Cookie");
  await button(card, "Save").click();
  await expect(card.getByRole("alert")).toContainText("Set-Cookie cannot carry tags");
  await expectSound(page);
  await card.getByLabel("Header names").fill("Surrogate-Key xkey");
  await button(card, "Save").click();
  await expect(page.getByText("Tag headers saved")).toBeVisible();
  const { json } = await selvedge.api("GET", "/v9/projects/moved");
  expect(json.tagHeaders).toEqual(["Surrogate-Key", "xkey"]);
  expect(await advice()).not.toContain("Surrogate-Key");
});
