import { onTestFinished } from "vitest";
import { createTeam } from "@/lib/control/accounts/teams/write-team";
import { randomLabel } from "@/lib/control/base/ids";
import { JobRunner } from "@/lib/control/base/job-runner";
import { provideServices } from "@/lib/control/base/services";
import { clockNowMs } from "@/lib/control/cdn/edges/clock";
import { advanceTime } from "@/lib/control/marketplace/billing/advance-invoice";
import { installIntegration } from "@/lib/control/marketplace/installations/install";
import { registerIntegration } from "@/lib/control/marketplace/integrations/write-integrations";
import { JOB_SOURCES } from "@/lib/control/marketplace/jobs/due-jobs";
import { provisionResource } from "@/lib/control/marketplace/resources/provision";
import { startControlPlane } from "./control-plane";
import { acceptedPolicies, startProvider } from "./provider";
import { startRouteServer } from "./route-server";

export { DAY_MS, invoiceFor } from "./invoice-for";

/**
 * A control plane with the test clock, whose team has registered the example provider. `fields` change the
 * registration. Nothing runs by itself: `settle` runs Selvedge's jobs, and `provider.tick` the provider's billing.
 */
export async function startMarketplace(fields = {}) {
  const plane = await startControlPlane({ testClock: true });
  const { ctx, db } = plane;
  const routes = await startRouteServer();
  ctx.settings.url = routes.url;
  const { actor: _, ...services } = ctx;
  provideServices(services);
  const provider = await startProvider(routes.url, (manifest) =>
    registerIntegration(ctx, { ...manifest, ...fields }),
  );
  const { integration } = provider;
  const jobs = new JobRunner(services, JOB_SOURCES);
  onTestFinished(async () => {
    await jobs.stop();
    await Promise.all([provider.stop(), routes.stop()]);
    // The database is shared, and the next test's jobs must not find this one's work.
    await db.installation.deleteMany({ where: { integrationId: integration.id } });
    await db.integration.deleteMany({ where: { id: integration.id } });
  });

  return {
    ...plane,
    services,
    url: routes.url,
    provider,
    integration,
    settle: () => jobs.settle(),
    now: () => clockNowMs(db, services),
    /** Moves the test clock, and runs what falls due. */
    async advance(milliseconds: number) {
      await advanceTime(ctx, { milliseconds });
      await jobs.settle();
    },
    async newTeam() {
      const owner = await plane.newUser("Customer");
      return { owner, team: await createTeam(owner, { slug: `team-${randomLabel(8)}` }) };
    },
    /** Installs it for the first team of `member`. */
    async install(member = ctx) {
      const installation = await installIntegration(member, {
        integration: integration.id,
        acceptedPolicies: acceptedPolicies(),
      });
      const { id } = installation;
      const token = provider.tokenOf(id);
      return {
        installation,
        token,
        provision: (billingPlanId = "free", input = {}) =>
          provisionResource(member, {
            installation: id,
            product: "kv",
            name: `kv-${randomLabel(6)}`,
            billingPlanId,
            ...input,
          }),
        /** Calls Selvedge as the provider, at a path under the installation's. */
        async api(method: string, path: string, body = undefined, headers = {}) {
          const response = await fetch(`${routes.url}/v1/installations/${id}${path}`, {
            method,
            headers: { authorization: `Bearer ${token}`, ...headers },
            body: typeof body === "object" ? JSON.stringify(body) : body,
          });
          const text = await response.text();
          return {
            status: response.status,
            headers: response.headers,
            json: text && JSON.parse(text),
          };
        },
      };
    },
  };
}

/** As `startMarketplace`, with the provider installed. */
export async function startInstalled(fields = {}) {
  const market = await startMarketplace(fields);
  return { ...market, ...(await market.install()) };
}
