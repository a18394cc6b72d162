import { expect } from "@playwright/test";
import { send } from "../test/support/http";
import { page as cacheable } from "../test/support/origin";
import { button, expectInteractive, expectSound, test } from "./fixtures";

test("Advice mends a split cache in one click, and the key's card replays the log before it saves", async ({
  dashboard: page,
  selvedge,
  origin,
}) => {
  origin.reply("/a", cacheable("a"));
  const created = await selvedge.api("POST", "/api/selvedge/projects", {
    name: "keyed",
    originUrl: origin.url,
  });
  const { host, port } = new URL(created.json.project.url);
  const get = async (target) => (await send(port, target, { headers: { host } })).cache;
  const saved = async () => (await selvedge.api("GET", "/v9/projects/keyed")).json.cacheKey;
  async function open(path) {
    await page.goto(`${selvedge.url}/dashboard/main/keyed/${path}`);
    await expectInteractive(page);
  }
  for (const id of [1, 2, 3, 4]) await get(`/a?utm_source=${id}`);

  await open("observability/advice");
  const finding = page.getByRole("region", { name: "The query splits the cache by utm_source" });
  await expect(finding).toContainText(
    "4 logged requests, the hit ratio would have been 75% in place of 0%",
  );
  await button(finding, "Ignore utm_*").click();
  await expect(finding).toBeHidden();
  expect([await get("/a?utm_source=5"), await get("/a?utm_id=6")]).toEqual(["MISS", "HIT"]);

  for (const id of [1, 2]) await get(`/a?gclid=${id}`);
  await open("settings/caches");
  const card = page.getByRole("region", { name: "Cache key" });
  await card.getByLabel("Ignored query parameters").fill("utm_*, a*b");
  await expect(card.getByRole("alert")).toContainText("A * can only end a name");
  await card.getByLabel("Ignored query parameters").fill("utm_*");
  await button(card, "Fill in the recommended key").click();
  await expect(card).toContainText(/8 logged requests, the hit ratio would have been 87.5% in/);
  await expectSound(page);
  expect((await saved()).shareAcrossClients).toBe(false);
  await button(card, "Save").click();
  await expect.poll(saved).toMatchObject({ shareAcrossClients: true, sortQuery: false });
  await expect(card.getByRole("note")).toBeHidden();
  await expect(card.getByLabel("Ignored query parameters")).toHaveValue(/^utm_\*, gclid, /);
});
