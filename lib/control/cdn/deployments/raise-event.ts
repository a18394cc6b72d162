import type { Context } from "@/lib/control/base/context";
import type { Transaction } from "@/lib/control/base/db/client";
import type { WebhookEvent } from "@/lib/protocol/api/webhooks";
import { queueTeamEvent } from "../deliveries/queue";
import type { Deployment } from "./deployment";

type DeploymentEvent = Extract<WebhookEvent, `deployment.${string}`>;

/** The one place where a deployment's events are raised, in Vercel's shape. `more` adds to the payload. */
export async function raiseDeploymentEvents(
  tx: Transaction,
  ctx: Context,
  project: { id: string; name: string; team: { slug: string } },
  { id, hostname, environment, gitBranch }: Deployment,
  types: DeploymentEvent[],
  more?: object,
): Promise<void> {
  const home = `${ctx.settings.url}/dashboard/${project.team.slug}/${project.name}`;
  const payload = {
    user: { id: ctx.actor.userId },
    project: { id: project.id, name: project.name },
    deployment: { id, name: project.name, url: hostname, meta: gitBranch ? { gitBranch } : {} },
    target: environment === "production" ? environment : null,
    regions: ctx.edges.regions,
    links: { deployment: `${home}/deployments/${id}`, project: home },
    ...more,
  };
  for (const type of types)
    await queueTeamEvent(tx, ctx, { type, about: { projectId: project.id }, payload });
}
