import { z } from "zod";
import {
  callerRefusal,
  type ProjectAccess,
  projectInput,
  projectScopeInput,
  requireProject,
} from "@/lib/control/accounts/teams/access";
import { auditProject } from "@/lib/control/base/audit";
import type { Live } from "@/lib/control/base/changes/commit-changes";
import type { Context } from "@/lib/control/base/context";
import { parseInput } from "@/lib/control/base/parse-input";
import { appCredential } from "@/lib/net/credentials";
import { APP_VARIABLES, RUNTIME_CACHE_PATH } from "@/lib/protocol/api/apps";
import { fieldError, SelvedgeError } from "@/lib/protocol/errors";
import { APP_ENVIRONMENTS, type AppEnvironment } from "@/lib/protocol/log/environments";
import { REGION_HEADER } from "@/lib/protocol/regions/regions";
import { changeProject } from "../config/edge-config";
import { bypassEnvironment } from "../protection/bypass-secrets";
import { pullVariables } from "../variables/read-variables";
import { appPermissions } from "./permissions";

/** Spread into an operation's schema. */
export const appInput = {
  ...projectInput,
  environment: z.enum(APP_ENVIRONMENTS).default("production"),
};

/** Checks that the caller may do all that an app of the environment can. */
export async function requireAppAccess(
  ctx: Context,
  input: { team?: string; project: string; environment: AppEnvironment },
): Promise<ProjectAccess> {
  const [first, second] = appPermissions(input.environment);
  const project = await requireProject(ctx, input, first);
  const reason = callerRefusal(ctx.actor, project.team, second);
  if (reason) throw new SelvedgeError("forbidden", reason);
  return project;
}

export function checkRegion({ edges }: Context, region: string | undefined): void {
  if (region === undefined || edges.regions.includes(region)) return;
  const known = edges.regions.join(", ") || "none";
  throw fieldError("bad_request", "region", `There is no region "${region}". Regions: ${known}.`);
}

export const pullEnvironmentInput = z.object({ ...appInput, region: z.string().optional() });

/** All that an app needs in its environment: the project's variables, the Runtime Cache's and the preload's. */
export async function pullEnvironment(
  ctx: Context,
  raw: unknown,
): Promise<{ env: Record<string, string> }> {
  const input = parseInput(pullEnvironmentInput, raw);
  const { environment, region } = input;
  const project = await requireAppAccess(ctx, input);
  const projectId = project.id;
  checkRegion(ctx, region);
  const own = {
    ...(await bypassEnvironment(ctx, project)),
    ...(await pullVariables(ctx, { project: projectId, target: environment })),
  };
  const { sealingKey } = ctx.settings;
  const edgeUrl = (region && ctx.cluster?.edgeUrl(region)) || ctx.settings.edgeUrl;
  if (!edgeUrl) return { env: own };

  const { appKeyVersion } = await ctx.db.project.findUniqueOrThrow({ where: { id: projectId } });
  const credential = appCredential(sealingKey, { projectId, environment }, appKeyVersion);
  await auditProject(ctx.db, ctx, project, "env.pull", { environment });
  const headers = { authorization: `Bearer ${credential}`, [REGION_HEADER]: region };
  const env = {
    ...own,
    RUNTIME_CACHE_ENDPOINT: edgeUrl + RUNTIME_CACHE_PATH,
    RUNTIME_CACHE_HEADERS: JSON.stringify(headers),
    [APP_VARIABLES.edgeUrl]: edgeUrl,
    [APP_VARIABLES.credential]: credential,
    ...(region && { [APP_VARIABLES.region]: region }),
  };
  return { env };
}

/** Makes every credential that was pulled for the project useless, in all environments. */
export async function withdrawCredentials(ctx: Context, raw: unknown): Promise<Live<object>> {
  const input = parseInput(projectScopeInput, raw);
  const project = await requireProject(ctx, input, "project:write");
  return changeProject(ctx, project, "project.withdraw-credentials", async (tx) => {
    await tx.project.update({
      where: { id: project.id },
      data: { appKeyVersion: { increment: 1 } },
    });
    return { value: {}, details: {} };
  });
}
