import { z } from "zod";
import { callerRefusal } from "@/lib/control/accounts/teams/access";
import {
  type ProjectAccess,
  projectInput,
  requireProject,
} from "@/lib/control/accounts/teams/project-access";
import type { Context } from "@/lib/control/base/context";
import { fieldError, SelvedgeError } from "@/lib/protocol/errors";
import type { AppEnvironment } from "@/lib/protocol/log/environments";
import { APP_ENVIRONMENTS } from "@/lib/protocol/log/environments";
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
