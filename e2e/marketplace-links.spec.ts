import { expect } from "@playwright/test";
import { button, expectSound, OWNER, test } from "./fixtures";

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

  await page.goto(`${url}/new/clone?integration=bobbin&product=sql`);
  await expect(page.getByText('Bobbin has no product "sql". It has: kv.')).toBeVisible();
  await expectSound(page);
});
