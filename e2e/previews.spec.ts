import { expect } from "@playwright/test";
import { page as cacheable } from "../test/support/origin";
import { button, expectSound, link, test } from "./fixtures";

const LONG = { "cache-control": "s-maxage=3600" };

test("a member previews a purge, warms, replays before publishing, and simulates", async ({
  dashboard: page,
  selvedge,
  origin,
}) => {
  const dialog = page.getByRole("dialog");
  const cli = async (...words) => (await selvedge.cli(...words, "--project", "mill")).json;
  const get = (path, more = {}) => selvedge.get(path, { host: "mill.localhost", ...more });
  const weave = (body) => {
    origin.reply("/cloth/denim", cacheable(body, ["cloth-denim", "cloth"], LONG));
    origin.reply("/cloth/twill", cacheable(body, ["cloth-twill", "cloth"], LONG));
  };
  weave("old");
  await selvedge.cli("project", "add", "mill");
  await cli("deploy", "--origin", origin.url, "--prod");
  for (const path of ["/cloth/denim", "/cloth/denim", "/cloth/twill"]) await get(path);
  await get("/cloth/denim", { "x-selvedge-region": "fra1", cookie: "beta=1" });
  await page.goto(`${selvedge.url}/dashboard/main/mill/cdn/cache`);

  await test.step("find a URL in the cache browser", async () => {
    const rows = page.getByRole("table", { name: "Cached URLs" }).locator("tbody tr");
    await expect(rows).toHaveText([/denim.*Fresh.*Fresh.*–26 B/, /twill.*Fresh.*–.*–13 B/]);
    await page.getByRole("searchbox").fill("/cloth/d");
    await expect(rows).toHaveCount(1);
    await button(page, "/cloth/denim").click();
    await expect(dialog.getByRole("list", { name: "Copies" })).toContainText(/fra1.*iad1/);
    await expectSound(page);
  });

  await test.step("preview its purge, and warm", async () => {
    await button(dialog, "Purge cloth-denim").click();
    const preview = page.getByRole("region", { name: "Purge preview" });
    await expect(preview).toContainText("Reaches 2 entries, 6 B");
    await dialog.getByLabel("Tags").fill("cloth-denim, twi");
    await expect(preview).toContainText("Nothing has twi.");
    await button(dialog, "Use cloth-twill").click();
    await expect(preview).toContainText(/Reaches 3 entries, 9 B.*iad12.*fra11.*Nobody waits/);
    await expectSound(page);

    weave("new");
    await dialog.getByRole("checkbox").check();
    await button(dialog, "Invalidate 2 tags").click();
    await expect(dialog).toContainText("Warmed 3 of 3 copies.");
    await button(dialog, "Done").click();
    expect(await get("/cloth/twill")).toMatchObject({ cache: "HIT", body: "new" });
  });

  await test.step("replay before publishing", async () => {
    const redirect = ["--action", "redirect", "--dest", "/twill"];
    await cli("routes", "add", "Moved", "--src", "/cloth/twill", ...redirect);
    await cli(
      "routes",
      "add",
      "Beta",
      "--src",
      "/cloth/denim",
      "--has",
      "cookie:beta:eq=1",
      ...redirect,
    );
    await link(page, "Routing Rules").click();
    await button(page, "Publish 2 changes").click();
    const replay = dialog.getByRole("region", { name: "Replay" });
    await expect(replay).toContainText(
      "3 of 8 recent requests would change, and 1 cannot be judged.",
    );
    await expect(replay).toContainText(/Moved3 requests.*StagedRedirects with 30\d to \/twill/);
    await expect(replay).toContainText('"Beta" tests the value of the cookie beta');
    await expectSound(page);
    await button(dialog, "Publish 2 changes").click();
    await expect(dialog).toBeHidden();
    expect((await get("/cloth/twill")).headers.location).toBe("/twill");
  });

  await test.step("simulate visitors, who show in the rule's matches", async () => {
    await link(page, "Simulation").click();
    await page.getByLabel("Paths").fill("/cloth/twill");
    await page.getByLabel("Countries").fill("Mars");
    await page.getByLabel("Requests", { exact: true }).fill("3");
    await button(page, "Send traffic").click();
    await expect(page.getByLabel("Countries")).toHaveAccessibleDescription(/two-letter/);
    await page.getByLabel("Countries").fill("jp");
    await button(page, "Send traffic").click();
    await expect(page.getByText("Sent 3 of 3 requests")).toBeVisible();
    await button(page, "Start fault").click();
    await expect(page.getByText("50% get 503")).toBeVisible();
    await button(page, "End fault").click();
    await expect(page.getByText("50% get 503")).toBeHidden();
    await button(page, "Advance 1 hour").click();
    await expect(page.getByText("It is 1h ahead")).toBeVisible();

    await page.goto(`${selvedge.url}/dashboard/main/mill/cdn/rules`);
    await expect(page.getByRole("list", { name: "Rules" }).getByRole("listitem")).toHaveText([
      /Moved4 matches, last/,
      /BetaNo match in 30 days/,
    ]);
  });
});
