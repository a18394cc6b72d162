import { mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect } from "@playwright/test";
import { OAuth2Server } from "oauth2-mock-server";
import { startMailbox } from "../test/support/mailbox";
import { test as base, button, expectSound, OWNER } from "./fixtures";

const test = base.extend({
  /** An OpenID Connect provider that lets in whoever `identity` is at the time. */
  // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern.
  async provider({}, use) {
    const server = new OAuth2Server();
    await server.issuer.keys.generate("RS256");
    await server.start(0, "127.0.0.1");
    server.issuer.url = `http://127.0.0.1:${server.address().port}`;
    const provider = { url: server.issuer.url, service: server.service, identity: {} };
    server.service.on("beforeTokenSigning", ({ payload }) =>
      Object.assign(payload, provider.identity),
    );
    await use(provider);
    await server.stop();
  },

  // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern.
  async mailbox({}, use) {
    const mailbox = await startMailbox();
    await use(mailbox);
    await mailbox.stop();
  },

  async selvedgeOptions({ provider, mailbox }, use) {
    const folder = mkdtempSync(join(tmpdir(), "selvedge-e2e-"));
    const env = {
      SELVEDGE_OIDC_ISSUER: provider.url,
      SELVEDGE_OIDC_CLIENT_ID: "selvedge",
      SELVEDGE_OIDC_CLIENT_SECRET: "secret",
      SELVEDGE_OIDC_NAME: "Company ID",
      SELVEDGE_SMTP_URL: mailbox.mail.url,
      SELVEDGE_MAIL_FROM: mailbox.mail.from,
      // The data folder is made in here, where `recover` can be pointed at it.
      TMPDIR: folder,
    };
    await use({ demo: true, env });
    rmSync(folder, { recursive: true, force: true });
  },
});

test("a password is changed and recovered, and other browsers are signed out", async ({
  dashboard: page,
  selvedge,
  selvedgeOptions,
  otherPage: other,
}) => {
  /** The other browser must have been signed out, or it would not be shown the form. */
  async function signIn(password) {
    await other.goto(`${selvedge.url}/dashboard?to=tokens`);
    await other.getByLabel("Email").fill(OWNER.email);
    await other.getByLabel("Password").fill(password);
    await button(other, "Sign in").click();
  }
  await signIn(OWNER.password);
  await expect(button(other, "New token")).toBeVisible();

  await page.getByRole("button", { name: "Account: Shop Owner" }).click();
  await page.getByRole("menuitem", { name: "Account" }).click();
  await expect(page.getByText("You are signed in on 2 browsers.")).toBeVisible();
  await button(page, "Change password…").click();
  await page.getByLabel("Current password").fill("not the password");
  await page.getByLabel("New password").fill("a second password");
  await button(page, "Change password").click();
  await expect(page.getByText("This is not your password.")).toBeVisible();
  await page.getByLabel("Current password").fill(OWNER.password);
  await button(page, "Change password").click();
  await expect(page.getByText("You are signed in on 1 browser.")).toBeVisible();
  await signIn(OWNER.password);
  await expect(other.getByText("The email address or the password is wrong.")).toBeVisible();

  const { TMPDIR } = selvedgeOptions.env;
  const data = join(
    TMPDIR,
    readdirSync(TMPDIR).find((name) => name.includes("throwaway")),
  );
  const { url } = (await selvedge.cli("recover", OWNER.email, "--data", data)).json;
  await page.goto(url);
  await expectSound(page);
  await page.getByLabel("New password").fill("a third password");
  await button(page, "Set password").click();
  await expect(page.getByRole("heading", { name: "demo-shop" })).toBeVisible();
  await signIn("a third password");
  await expect(button(other, "New token")).toBeVisible();

  await page.goto(`${selvedge.url}/dashboard?to=account`);
  await button(page, "Sign out everywhere…").click();
  await button(page, "Sign out everywhere").click();
  await expect(button(page, "Sign in")).toBeVisible();
  await other.reload();
  await expect(button(other, "Sign in")).toBeVisible();
});

test("single sign-on admits the invited and the connected, and no one by email address", async ({
  dashboard: page,
  selvedge,
  provider,
}) => {
  const account = (name) => page.getByRole("button", { name: `Account: ${name}` });
  async function signOn(identity, url = `${selvedge.url}/sign-in`) {
    provider.identity = identity;
    await page.context().clearCookies();
    await page.goto(url);
    await button(page, "Continue with Company ID").click();
  }
  provider.identity = { sub: "owner" };
  await page.goto(`${selvedge.url}/dashboard?to=account`);
  await button(page, "Connect").click();
  await expect(page.getByText("Connected", { exact: true })).toBeVisible();
  const linked = `${selvedge.url}/dashboard/main/~/activity?via=cli`;
  await signOn({ sub: "owner" }, linked);
  await expect(account("Shop Owner")).toBeVisible();
  await expect(page).toHaveURL(linked);

  await signOn({ sub: "stranger", email: OWNER.email, email_verified: true });
  await expect(page.getByText("No account is connected to that identity.")).toBeVisible();
  await expectSound(page);
  await signOn({ sub: "owner", nonce: "of another sign-in" });
  await expect(page.getByText("Signing in through Company ID failed.")).toBeVisible();

  const { invitations } = (await selvedge.cli("teams", "invite", "guest@example.test")).json;
  await signOn({ sub: "guest", name: "Guest" }, invitations[0].url);
  await expect(account("Guest")).toBeVisible();
  await signOn({ sub: "guest" });
  await expect(account("Guest")).toBeVisible();
});

test("an address is verified by a mailed code, and by the link in an invitation's mail", async ({
  dashboard: page,
  selvedge,
  provider,
  mailbox,
}) => {
  const verified = page.getByText("Verified", { exact: true });
  await page.goto(`${selvedge.url}/dashboard?to=account`);
  await expect(page.getByText("your address is not verified")).toBeVisible();
  await button(page, "Mail me a code…").click();
  await page.getByLabel("Code").fill("wrong");
  await button(page, "Verify address").click();
  await expect(page.getByText("This code is wrong, or has expired.")).toBeVisible();
  await expectSound(page);
  await page.getByLabel("Code").fill(/^[a-z\d]{12}(?=\r$)/m.exec(mailbox.letters[0].text)[0]);
  await button(page, "Verify address").click();
  await expect(verified).toBeVisible();

  // This provider does not let the client ask for addresses, so the browser goes there twice.
  provider.identity = { sub: "guest", name: "Guest" };
  provider.service.on("beforeAuthorizeRedirect", ({ url }, { query }) => {
    if (query.scope.includes("email")) url.search = `error=invalid_scope&state=${query.state}`;
  });
  await selvedge.cli("teams", "invite", "guest@example.test");
  await page.context().clearCookies();
  await page.goto(/http\S+/.exec(mailbox.letters[1].text)[0]);
  await button(page, "Continue with Company ID").click();
  await expect(page.getByRole("button", { name: "Account: Guest" })).toBeVisible();
  await page.goto(`${selvedge.url}/dashboard?to=account`);
  await expect(verified).toBeVisible();
});
