import { expect } from "@playwright/test";
import { page as cacheable } from "../test/support/origin";
import { button, expectInteractive, expectSound, goTo, link, test } from "./fixtures";

const PROJECT = "/api/selvedge/projects/demo-shop";

test("a miss says what to do, a preview's tag purges preview alone, and a held origin holds up no purge", async ({
  dashboard: page,
  selvedge,
  origin,
  colleague,
}) => {
  const panel = page.getByRole("region", { name: "Send a request" });
  const trace = page.getByRole("dialog", { name: "Request trace" });
  const rows = page.getByRole("table", { name: "Requests" }).locator("tbody tr");
  const latestPurge = async () => (await selvedge.api("GET", `${PROJECT}/purges`)).json.purges[0];
  async function send(path) {
    await panel.getByLabel("Path").fill(path);
    await button(panel, "Send").click();
  }
  async function invalidate() {
    await button(page, "Invalidate 1 tag").click();
    await button(page.getByRole("dialog", { name: "Purge complete" }), "Done").click();
  }
  origin.reply("/own", { body: "own", headers: { "cache-control": "private" } });
  origin.reply("/tagged", cacheable("tagged", ["draft"]));
  await selvedge.api("POST", `${PROJECT}/deployments`, {
    originUrl: origin.url,
    environment: "preview",
  });
  await page.reload();
  await expectInteractive(page);
  await panel.getByLabel("Deployment").selectOption({ index: 1 });

  await test.step("the panel gives the cure, and purges while the origin hangs", async () => {
    await send("/own");
    await expect(panel.getByRole("status")).toContainText(
      "send Cache-Control: s-maxage=60 in place of private",
    );
    await send("/tagged");
    await expect(button(panel, "Purge draft")).toHaveCount(3);
    const held = origin.hold("/slow");
    await send("/slow");
    await held.requested;
    await button(panel, "Purge draft").first().click();
    await invalidate();
    expect(await latestPurge()).toMatchObject({ values: ["draft"], environment: "preview" });
    held.release();
    await expect(panel.getByRole("row", { name: "fra1" })).toContainText("404");
  });

  await test.step("a colleague's fault shows, and its 503 is called simulated", async () => {
    const other = await colleague();
    await other.goto(`${selvedge.url}/dashboard/main/demo-shop/cdn/simulation`);
    await expectInteractive(other);
    await other.getByLabel("Errors in %").fill("100");
    await button(other, "Start fault").click();
    await expect(other.getByText("100% get 503")).toBeVisible();
    await send("/own");
    await expect(panel.getByRole("row", { name: "fra1" })).toContainText("This 503 is simulated");
    await link(panel, "Open Simulation").click();
    await page.getByLabel("Error status").selectOption("502");
    await button(page, "Change fault").click();
    await expect(page.getByText("50% get 502")).toBeVisible();
    await button(page, "End fault").click();
    await expect(button(page, "Start fault")).toBeVisible();
  });

  await test.step("the log has the cure too, and a trace's tags can be purged", async () => {
    await goTo(page, "Requests");
    await expect(rows.first()).toContainText("503 simulated");
    await page.getByLabel("Reason").selectOption("Marked private");
    await expect(page.getByRole("note")).toContainText("in place of private");
    await page.getByLabel("Reason").selectOption("No copy yet");
    await rows.filter({ hasText: "/tagged" }).first().getByRole("button").click();
    await expect(trace).toContainText("What to do");
    await expectSound(page);
    const { id } = await latestPurge();
    await button(trace, "Purge draft").click();
    await invalidate();
    const purge = await latestPurge();
    expect([purge.id === id, purge.environment]).toEqual([false, "preview"]);
    await button(trace, "Close").click();
  });

  await test.step("advice does not judge by a few requests", async () => {
    await selvedge.get("/");
    await goTo(page, "Advice");
    await expect(page.getByText("Too little traffic to judge")).toBeVisible();
  });
});
