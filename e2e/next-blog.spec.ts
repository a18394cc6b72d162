import { expect } from "@playwright/test";
import { test as base, button, expectSound, link, OWNER } from "./fixtures";
import { buildBlog, setTitle, startBalancer } from "./next-blog";

const test = base.extend({
  // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern.
  async balancer({}, use) {
    const balancer = await startBalancer();
    await use(balancer);
    await balancer.stop();
  },
  selvedgeOptions: ({ balancer }, use) => use({ origin: balancer.url }),
  instances: async ({ balancer, selvedge }, use) => use(await balancer.start(selvedge)),
});

test.beforeAll(buildBlog);

test("one purge reaches every layer of an unchanged Next.js app", async ({
  page,
  selvedge,
  instances,
}) => {
  const inEveryRegion = (path, headers = {}) =>
    Promise.all(selvedge.regions.map((region) => selvedge.request(path, { region, headers })));
  const bodies = async (path) => [
    ...(await inEveryRegion(path)).map(({ body }) => body),
    ...(await Promise.all(instances.map(async ({ get }) => (await get(path)).body))),
  ];
  const expectEverywhere = async (path, text) =>
    expect(
      (await bodies(path)).map((body) => body.includes(text)),
      `${path} has "${text}"`,
    ).toEqual(Array(5).fill(true));
  // Next.js answers the first request for a purged page from its shell, which is not cacheable.
  const expectHits = async (path, headers = {}) => {
    let responses;
    await expect(async () => {
      responses = await inEveryRegion(path, headers);
      expect(responses.map(({ cache }) => cache)).toEqual(["HIT", "HIT", "HIT"]);
    }).toPass({ intervals: [20], timeout: 15_000 });
    return responses;
  };

  const payloads = [];
  await test.step("client navigation gets RSC, and a load gets HTML, from the same cache", async () => {
    await expectHits("/posts/warp");
    const wrong = [];
    page.on("response", (response) => {
      const { rsc, "next-action": action } = response.request().headers();
      const isDocument = response.request().isNavigationRequest();
      const expected = isDocument ? "text/html" : (rsc || action) && "text/x-component";
      if (expected && !response.headers()["content-type"]?.startsWith(expected))
        wrong.push(response.url());
      if (rsc) payloads.push(response);
    });
    for (const _round of [1, 2]) {
      await page.goto(selvedge.edgeUrl);
      await page.evaluate("window.sameDocument = true");
      await link(page, "The warp").click();
      await expect(page.getByRole("heading", { name: "The warp" })).toBeVisible();
      expect(await page.evaluate("window.sameDocument")).toBe(true);
    }
    await page.reload();
    await expect(page.getByRole("heading", { name: "The warp" })).toBeVisible();
    expect(payloads.map((payload) => payload.headers()["x-vercel-cache"])).toContain("HIT");
    expect(wrong).toEqual([]);
  });

  await test.step("a server action's updateTag shows on the next load in every region", async () => {
    const withPost = [];
    for (const payload of payloads) {
      const { pathname, search } = new URL(payload.url());
      const { "accept-encoding": _, ...headers } = payload.request().headers();
      const { body } = await selvedge.request(pathname + search, { headers });
      if (body.includes("Long threads.")) withPost.push([pathname + search, headers]);
    }
    const [rsc] = withPost;
    await expectHits(...rsc);
    await expectHits("/feed.json");

    await page.getByLabel("New title").fill("Renamed by an action");
    await button(page, "Rename").click();
    await expect(page.getByRole("heading", { name: "Renamed by an action" })).toBeVisible();
    for (const path of ["/posts/warp", "/", "/feed.json"])
      await expectEverywhere(path, "Renamed by an action");
    for (const { body } of await expectHits(...rsc)) expect(body).toContain("Renamed by an action");
    await expectHits("/posts/warp");
  });

  await test.step("'use cache: remote' is shared by the instances", async () => {
    expect((await instances[0].get("/search?q=Short")).body).toContain("The weft");
    await expect
      .poll(async () => {
        const path = `/api/selvedge/projects/default/runtime-cache?search=posts`;
        return (await selvedge.api("GET", path)).json.entries.length;
      })
      .toBeGreaterThan(0);
    await expectHits("/posts/weft");
    await expectHits("/");
    setTitle("weft", "Changed in the CMS");
    await expectEverywhere("/search?q=Short", "The weft");
    await expectEverywhere("/posts/weft", "The weft");
  });

  await test.step("a purge from the dashboard gives freshly rendered data", async () => {
    await page.goto(selvedge.setupUrl);
    await page.getByLabel("Your name").fill("Blog Owner");
    await page.getByLabel("Email").fill(OWNER.email);
    await page.getByLabel("Password").fill(OWNER.password);
    await button(page, "Create account").click();
    await button(page, "Purge cache").click();
    const dialog = page.getByRole("dialog");
    await dialog.getByRole("radio", { name: "Delete" }).click();
    await dialog.getByRole("textbox", { name: "Tags" }).fill("post-weft,posts");
    await button(dialog, "Continue").click();
    await expect(dialog.getByRole("table", { name: "Matches by region" })).toContainText("fra1");
    await button(dialog, "Delete 2 tags").click();
    await expect(dialog.getByRole("cell", { name: "Acknowledged" })).toHaveCount(3);
    for (const path of ["/posts/weft", "/", "/feed.json", "/search?q=Short"])
      await expectEverywhere(path, "Changed in the CMS");
    await page.keyboard.press("Escape");
  });

  await test.step("the dashboard shows the Runtime Cache's entries", async () => {
    await link(page, "Runtime Cache").click();
    await button(page, "use cache: remote in iad1").first().click();
    await expect(page.getByRole("dialog")).toContainText('"tags":["posts"]');
    await expectSound(page);
    await button(page, "Delete in iad1").click();
    await expect(page.getByText("The entry is deleted")).toBeVisible();
    await expect(page.getByRole("table", { name: "Usage by tag" })).toContainText("posts");
    await expectSound(page);
  });

  const revalidate = (query) => selvedge.request(`/api/revalidate?${query}`, { method: "POST" });
  await test.step("revalidatePath reaches that path and no other", async () => {
    await expectHits("/posts/warp");
    await expectHits("/posts/weft");
    setTitle("weft", "By path");
    await revalidate("path=/posts/weft");
    await expectEverywhere("/posts/weft", "By path");
    expect((await selvedge.request("/posts/warp")).cache).toBe("HIT");
  });

  await test.step("revalidateTag with 'max' serves the old page while it fetches the new", async () => {
    await expectHits("/posts/weft");
    setTitle("weft", "By tag");
    await revalidate("tag=post-weft");
    expect(await selvedge.request("/posts/weft")).toMatchObject({
      cache: "STALE",
      body: expect.stringContaining("By path"),
    });
    await expect.poll(async () => (await selvedge.request("/posts/weft")).cache).toBe("HIT");
    expect((await selvedge.request("/posts/weft")).body).toContain("By tag");
  });

  await test.step("a purge of the CDN alone leaves Next.js's copy, and one of data alone the CDN's", async () => {
    await expectEverywhere("/posts/warp", "Renamed by an action");
    setTitle("warp", "By layer");
    await selvedge.cli("cache", "purge", "--type", "cdn", "--yes");
    await expectEverywhere("/posts/warp", "Renamed by an action");
    await selvedge.cli("cache", "purge", "--type", "data", "--yes");
    for (const { get } of instances) expect((await get("/posts/warp")).body).toContain("By layer");
    expect((await selvedge.request("/posts/warp")).body).toContain("Renamed by an action");
  });

  await test.step("the app keeps serving while Selvedge is down", async () => {
    for (const { output } of instances) expect(output()).not.toMatch(/\[selvedge\]|Error/);
    await selvedge.stop();
    const [{ get, output }] = instances;
    expect((await get("/posts/warp")).body).toContain("By layer");
    expect((await get("/search?q=Long")).body).toContain("By layer");
    expect(output()).toContain("Cannot reach Selvedge");
  });
});
