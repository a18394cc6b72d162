import { expect } from "@playwright/test";
import { acceptedPolicies, startProvider } from "../test/support/provider";
import { button, expectInteractive, OWNER, test } from "./fixtures";
import { clientOf, MARKUP, PARAGRAPH } from "./furnish";

const SCRIPT_URL = "javascript:document.title='ran'";

test("only the dashboard's own scripts run, and no link leads where it should not", async ({
  dashboard: page,
  selvedge,
  origin,
  consoleErrors,
}) => {
  await test.step("each response has a nonce of its own, which a request cannot choose", async () => {
    const headers = { "content-security-policy": "script-src 'nonce-chosen'" };
    const nonces = new Set();
    for (const path of ["/dashboard/main", "/dashboard/main", "/nowhere"]) {
      const response = await page.request.get(selvedge.url + path, {
        headers: { ...headers, "x-selvedge-nonce": "chosen", accept: "text/html" },
      });
      const policy = response.headers()["content-security-policy"];
      const [, nonce] = /^script-src 'nonce-(\S{24})' 'strict-dynamic'; default-src 'none';/.exec(
        policy,
      );
      for (const [tag] of (await response.text()).matchAll(/<script[^>]*>/g))
        expect(tag).toContain(`nonce="${nonce}"`);
      nonces.add(nonce);
    }
    expect(nonces.size).toBe(3);
  });

  await test.step("markup that did reach a page could neither run nor call out", async () => {
    const markup = `<img src="${origin.url}/seen" onerror="document.title='ran'">`;
    await page.evaluate((html) => document.body.insertAdjacentHTML("beforeend", html), markup);
    for (const directive of ["img-src", "script-src-attr"])
      await expect.poll(() => consoleErrors.join()).toContain(`policy: ${directive}`);
    await expect(page).not.toHaveTitle("ran");
    expect(origin.count("/seen")).toBe(0);
    await page.reload();
    consoleErrors.length = 0;
  });

  await test.step("signing in returns only to the dashboard's own pages", async () => {
    const { host } = new URL(origin.url);
    const home = `${selvedge.url}/dashboard/main/demo-shop`;
    const signInPage = (next) => `${selvedge.url}/sign-in?${new URLSearchParams({ next })}`;
    await page.context().clearCookies();
    await page.goto(signInPage(`/\\${host}/`));
    await expectInteractive(page);
    await page.getByLabel("Email").fill(OWNER.email);
    await page.getByLabel("Password").fill(OWNER.password);
    await button(page, "Sign in").click();
    await expect(page).toHaveURL(home);
    for (const next of [origin.url, `//${host}`, `/.//${host}`, `/\t/${host}`, SCRIPT_URL])
      expect((await page.request.get(signInPage(next))).url()).toBe(home);
    const kept = "/dashboard/main/~/activity?via=cli";
    expect((await page.request.get(signInPage(kept))).url()).toBe(selvedge.url + kept);
    expect(origin.count("/")).toBe(0);
  });

  await test.step("a provider's link is http or https, or it is no link", async () => {
    const call = clientOf(selvedge);
    const provider = await startProvider(selvedge.url, async (manifest) => {
      for (const field of ["baseUrl", "loginUrl", "importUrl", "eulaUrl", "privacyUrl"]) {
        const spoilt = { ...manifest, [field]: SCRIPT_URL };
        const { json } = await selvedge.api("POST", "/api/selvedge/integrations", spoilt);
        expect(Object.keys(json.error.fields)).toEqual([field]);
      }
      // With no page to sign in at, a flag's own link is shown.
      return call("POST", "/api/selvedge/integrations", {
        ...manifest,
        slug: "spool",
        loginUrl: null,
      });
    });
    const { resource, installation } = await call(
      "POST",
      "/v1/integrations/integration/spool/marketplace/auto-provision/kv",
      { name: "store", billingPlanId: "free", acceptedPolicies: acceptedPolicies() },
    );
    const headers = { authorization: `Bearer ${provider.tokenOf(installation.id)}` };
    const path = `/v1/installations/${installation.id}/resources/${provider.state.stores[0].id}`;
    const notification = { level: "info", title: "Read this", href: SCRIPT_URL };
    expect((await selvedge.api("PATCH", path, { notification }, headers)).status).toBe(400);
    await clientOf(selvedge, headers)("POST", `${path}/experimentation/items`, {
      items: [SCRIPT_URL, provider.url].map((origin, id) => ({
        id: `${id}`,
        slug: `flag-${id}`,
        origin,
      })),
    });
    const outward = page.locator('main a:not([href^="/"])');
    const url = `${selvedge.url}/dashboard/main/~/resources/${resource.id}`;
    await page.goto(`${url}?tab=flags`);
    await expect(page.getByText("flag-0").first()).toBeVisible();
    await expect(outward).toHaveAttribute("href", provider.url);

    await page.goto(`${url}?tab=repl`);
    await expectInteractive(page);
    const children = [{ type: "text", text: PARAGRAPH, href: SCRIPT_URL }];
    provider.script(/repl/, { status: 200, body: [{ type: "paragraph", children }] });
    const user = { message: `Refused ${MARKUP}`, url: SCRIPT_URL };
    provider.script(/repl/, { status: 400, body: { error: { code: "no", message: "no", user } } });
    for (const shown of [PARAGRAPH, user.message]) {
      await page.getByLabel("Command").fill("KEYS");
      await page.getByLabel("Command").press("Enter");
      await expect(page.locator("main")).toContainText(shown);
      await expect(outward.or(page.locator("#injected"))).toHaveCount(0);
    }
    await provider.stop();
  });
});
