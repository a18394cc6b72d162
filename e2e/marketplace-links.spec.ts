import { expect } from "@playwright/test";
import { acceptedPolicies, startProvider } from "../test/support/provider";
import { button, expectSound, goTo, link, OWNER, test } from "./fixtures";
import { clientOf } from "./furnish";
import { card, heading } from "./shopping";

test("links from a provider and from Vercel's CLI sign a member in, and a broken one says why", async ({
  dashboard: page,
  selvedge,
}) => {
  const { url, token, teamId } = selvedge;
  const now = new Date().toISOString();
  const installed = await page.request.post(
    `${url}/v2/integrations/integration/bobbin/marketplace/install`,
    {
      headers: { authorization: `Bearer ${token}` },
      data: { acceptedPolicies: { eula: now, privacy: now } },
    },
  );
  const { id } = await installed.json();
  const signedIn = page.getByText(`Signed in as ${OWNER.email} (ADMIN)`);

  await page.context().clearCookies();
  await page.goto(`${url}/sso/integrations/bobbin/${id}?path=usage`);
  await page.getByLabel("Email").fill(OWNER.email);
  await page.getByLabel("Password").fill(OWNER.password);
  const arrival = page.waitForRequest(/\/login\?mode=sso&.*&path=usage$/);
  await button(page, "Sign in").click();
  await expect(signedIn).toBeVisible();
  await page.goto((await arrival).url());
  await expect(page.getByText("unknown, used or expired")).toBeVisible();

  await page.goto(`${url}/api/marketplace/sso?teamId=${teamId}&integrationConfigurationId=${id}`);
  await expect(signedIn).toBeVisible();

  await page.goto(`${url}/new/clone?integration=bobbin&product=kv&defaultResourceName=carts`);
  await expect(page).toHaveURL(`${url}/dashboard/main/~/marketplace/bobbin/kv?name=carts`);
  await expect(page.getByLabel("Name")).toHaveValue("carts");

  await page.goto(`${url}/new/clone?integration=bobbin&product=sql`);
  await expect(page.getByText('Bobbin has no product "sql". It has: kv.')).toBeVisible();
  await expectSound(page);
});

test("a member picks a resource at the provider and returns to it, by a link that works once", async ({
  dashboard: page,
  selvedge,
  origin,
}) => {
  const call = clientOf(selvedge);
  const importUrl = `${origin.url}/import`;
  const provider = await startProvider(selvedge.url, (manifest) =>
    call("POST", "/api/selvedge/integrations", { ...manifest, slug: "spool", importUrl }),
  );
  const { id } = await call("POST", "/api/selvedge/installations", {
    integration: "spool",
    acceptedPolicies: acceptedPolicies(),
  });
  origin.reply("/import", { headers: { "content-type": "text/html" }, body: "<h1>Pick one</h1>" });

  await page.goto(`${selvedge.url}/dashboard/main/~/marketplace/spool/kv`);
  await link(page, "Import existing").click();
  await expect(heading(page)).toHaveText("Pick one");
  const sent = Object.fromEntries(new URL(page.url()).searchParams);
  expect(sent.installation_id).toBe(id);

  const asProvider = clientOf(selvedge, { authorization: `Bearer ${provider.tokenOf(id)}` });
  await asProvider("PUT", `/v1/installations/${id}/resources/old`, {
    productId: "kv",
    name: "old-carts",
    status: "ready",
    ownership: "linked",
  });
  const query = new URLSearchParams({ installation_id: id, resource_id: "old", state: sent.state });
  await page.goto(`${sent.return}?${query}`);
  await expect(heading(page)).toHaveText("old-carts");
  await page.goto(`${sent.return}?${query}`);
  await expect(page.getByText("This link has expired or has been used.")).toBeVisible();
  await page.goto(`${sent.return}?installation_id=${id}`);
  await expect(page.getByText("Part of it is missing or damaged.")).toBeVisible();
  await link(page, "Manage Bobbin").click();
  await expect(card(page, "Resources")).toContainText("old-carts");
  await goTo(page, "Installed");
  await expect(heading(page)).toHaveText("Installed");
  await expect(card(page, "Resources")).toContainText("old-carts");
  await provider.stop();
});
