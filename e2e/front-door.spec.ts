import { expect } from "@playwright/test";
import { page as cacheable } from "../test/support/origin";
import { button, expectInteractive, expectSound, goTo, link, OWNER, test } from "./fixtures";

const HTML = { "content-type": "text/html" };

test("a team adds a domain, and opens a protected preview to some and not to others", async ({
  dashboard: page,
  otherPage: visitor,
  selvedge,
  origin,
  colleague,
}) => {
  origin.reply("/cloth", cacheable("<h1>Denim</h1>", [], HTML));
  const cli = async (...words) => (await selvedge.cli(...words, "--project", "mill")).json;
  await selvedge.cli("project", "add", "mill", "--origin", origin.url);
  const { deployment } = await cli("deploy", "--origin", origin.url);
  const { port } = new URL(selvedge.edgeUrl);
  const preview = `http://${deployment.hostname}:${port}/cloth?weave=twill`;
  const heading = (one) => one.getByRole("heading", { level: 1 });
  const card = (name) => page.getByRole("region", { name, exact: true });
  async function save(name) {
    await button(card(name), "Save").click();
    await expect(page.getByText(`${name} saved`).first()).toBeVisible();
  }

  await test.step("add a domain", async () => {
    await page.goto(`${selvedge.url}/dashboard/main/mill/settings/domains?dialog=domain`);
    await page.getByRole("dialog").getByLabel("Domain", { exact: true }).fill("www.mill.localhost");
    await button(page.getByRole("dialog"), "Add domain").click();
    await expect(page.getByRole("dialog")).toBeHidden();
    await visitor.goto(`http://www.mill.localhost:${port}/cloth`);
    await expect(heading(visitor)).toHaveText("Denim");
  });

  await test.step("a member opens a protected preview", async () => {
    await goTo(page, "Protection");
    await card("Team sign-in").getByLabel("Protects").selectOption("Previews");
    await save("Team sign-in");
    const tab = await page.context().newPage();
    await tab.goto(`${preview}#care`);
    await link(tab, "Sign in as a team member").click();
    await expect(heading(tab)).toHaveText("Denim");
    expect(tab.url()).toBe(`${preview}#care`);
    await tab.close();
  });

  await test.step("someone who has left the team is a stranger", async () => {
    const leaver = await colleague("VIEWER");
    await leaver.goto(preview);
    await link(leaver, "Sign in as a team member").click();
    await expect(heading(leaver)).toHaveText("Denim");
    const { members } = (await selvedge.api("GET", "/v2/teams/main/members")).json;
    const { uid } = members.find(({ role }) => role === "VIEWER");
    await selvedge.api("DELETE", `/v2/teams/main/members/${uid}`);
    await leaver.reload();
    await link(leaver, "Sign in as a team member").click();
    await expect(heading(leaver)).toHaveText("You are not in this site's team");

    await expectInteractive(leaver);
    await button(leaver, "Sign out").click();
    await leaver.getByLabel("Email").fill(OWNER.email);
    await leaver.getByLabel("Password").fill(OWNER.password);
    await button(leaver, "Sign in").click();
    await expect(leaver).toHaveURL(preview);
  });

  await test.step("a stranger gets in with the password", async () => {
    await card("Password").getByLabel("Protects").selectOption("Previews");
    for (const password of ["first try", "open sesame"]) {
      const field = card("Password").locator("input[type=password]");
      await field.fill(password);
      await save("Password");
      await expect(field).toBeEmpty();
    }
    expect((await visitor.goto(preview)).status()).toBe(401);
    await visitor.getByLabel("Password").fill("first try");
    await visitor.keyboard.press("Enter");
    await expect(visitor.getByRole("alert")).toHaveText("That password is wrong.");
    await expectSound(visitor);
    await visitor.getByLabel("Password").fill("open sesame");
    await button(visitor, "Open the site").click();
    await expect(heading(visitor)).toHaveText("Denim");
    expect(visitor.url()).toBe(preview);
  });

  await test.step("a test gets in with the bypass header, until it is revoked", async () => {
    await button(page, "New secret").click();
    await page.getByRole("dialog").getByLabel("Used by").fill("CI");
    await button(page, "Add secret").click();
    await button(page, "Show the secret: CI").click();
    const headers = await selvedge.bypassHeaders("mill");
    await expect(card("Bypass for automation")).toContainText(Object.values(headers)[0]);

    await visitor.context().clearCookies();
    await visitor.setExtraHTTPHeaders({ ...headers, "x-vercel-set-bypass-cookie": "true" });
    expect((await visitor.goto(preview)).headers()["x-vercel-cache"]).toBe("HIT");
    await visitor.setExtraHTTPHeaders({});
    expect((await visitor.reload()).status()).toBe(200);
    await button(page, "Revoke the secret: CI").click();
    await button(page, "Revoke secret").click();
    await expect(page.getByText("Revoked the secret")).toBeVisible();
    expect((await visitor.reload()).status()).toBe(401);
  });

  await test.step("production takes only trusted addresses", async () => {
    await card("Trusted addresses").getByLabel("Protects").selectOption("Production");
    await page.getByRole("textbox", { name: "Addresses" }).fill("203.0.113.0/24 Head office");
    await save("Trusted addresses");
    await visitor.goto(`http://www.mill.localhost:${port}/cloth`);
    await expect(visitor.getByText("only from addresses that its team trusts")).toBeVisible();
    await expectSound(page);
    await card("Trusted addresses").getByLabel("Protects").selectOption("Nothing");
    await save("Trusted addresses");
    await expect.poll(async () => (await visitor.reload()).status()).toBe(200);
  });
});

test.describe("behind a proxy", () => {
  test.use({
    selvedgeOptions: {
      demo: true,
      args: ["--trusted-proxy", "127.0.0.1", "--allow-private", "127.0.0.1"],
    },
  });

  test("a team rate-limits a client, blocks it with a click, and rolls back", async ({
    dashboard: page,
    selvedge,
    origin,
  }) => {
    const CLIENT = "203.0.113.7";
    origin.reply("/api/stock", cacheable("12"));
    await selvedge.cli("project", "add", "mill", "--origin", origin.url);
    async function statuses(times, client = CLIENT) {
      const headers = { host: "mill.localhost", "x-forwarded-for": client };
      const got = [];
      while (got.length < times) got.push((await selvedge.get("/api/stock", headers)).status);
      return got;
    }
    const dialog = page.getByRole("dialog");
    const tab = (name) => link(page.getByRole("navigation", { name: "Firewall" }), name).click();
    const client = page.getByRole("row", { name: CLIENT });
    await statuses(5);
    await statuses(1, "198.51.100.9");

    await page.goto(`${selvedge.url}/dashboard/main/mill/cdn/firewall`);
    await expect(client.getByRole("cell").nth(1)).toHaveText(/^5/);
    await link(page, "Add a rule").click();
    await button(dialog, "Rate limit the API").click();
    await dialog.getByLabel("Requests").fill("0");
    await button(dialog, "Stage rule").click();
    await expect(dialog.getByLabel("Requests")).toHaveAccessibleDescription(/from 1 to/);
    await dialog.getByLabel("Requests").fill("3");
    await button(dialog, "Stage rule").click();

    await button(page, "Publish 1 change").click();
    await expect(dialog).toContainText("2 of 6 recent requests would change (2 rate limited)");
    await expect(dialog).toContainText("+ allow 3 requests in 1m for each ip, then answer 429");
    await button(dialog, "Publish 1 change").click();
    await expect(dialog).toBeHidden();
    expect(await statuses(4)).toEqual([200, 200, 200, 429]);
    await tab("Overview");
    await expect(page.getByRole("list", { name: "Matches" })).toContainText(
      "1 rate limited, 3 within the limit",
    );

    await button(client, `Block ${CLIENT}`).click();
    await button(page, "Undo").click();
    await expect(page.getByText("Removed the block")).toBeVisible();
    expect(await statuses(1)).not.toEqual([403]);
    await button(client, `Block ${CLIENT}`).click();
    await expect(client).toContainText("Blocked");
    expect([await statuses(1), await statuses(1, "198.51.100.9")]).toEqual([[403], [200]]);

    await tab("History");
    await button(page.getByRole("row", { name: "Version 1" }), "Roll back").click();
    await expect(dialog).toContainText(`- deny ${CLIENT} on all hosts`);
    await button(dialog, "Roll back").click();
    await expect(dialog).toBeHidden();
    expect(await statuses(1)).not.toEqual([403]);
  });
});
