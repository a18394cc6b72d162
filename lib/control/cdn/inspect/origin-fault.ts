import { z } from "zod";
import {
  projectInput,
  projectScopeInput,
  requireProject,
} from "@/lib/control/accounts/teams/access";
import { auditProject } from "@/lib/control/base/audit";
import type { Context } from "@/lib/control/base/context";
import { parseInput, wholeNumber } from "@/lib/control/base/parse-input";
import { LIMITS } from "@/lib/protocol/limits";
import { FAULT_STATUSES, type OriginFault, type Question } from "@/lib/protocol/rpc/edge-queries";
import { askEdges } from "../edges/ask-edges";

export const setFaultInput = z
  .object({
    ...projectInput,
    /** It may be left out. It is here so that asking for production is refused, and not ignored. */
    environment: z.literal("preview", "Faults can be simulated only in preview.").optional(),
    delayMs: wholeNumber(0, LIMITS.faultDelayMs).default(0),
    errorPercent: wholeNumber(0, 100).default(0),
    status: z.literal(FAULT_STATUSES, `Use one of ${FAULT_STATUSES.join(", ")}.`).default(503),
    minutes: wholeNumber(1, LIMITS.faultMinutes).default(10),
  })
  .refine(({ delayMs, errorPercent }) => delayMs > 0 || errorPercent > 0, {
    error: "Give a delay, a share of errors, or both.",
    path: ["delayMs"],
  });

export interface FaultInForce {
  fault: OriginFault | null;
}

async function ask(ctx: Context, question: Question<"origin-fault">): Promise<FaultInForce> {
  return { fault: (await askEdges(ctx, "origin-fault", question)).find(Boolean) ?? null };
}

export async function readFault(ctx: Context, raw: unknown): Promise<FaultInForce> {
  const { id } = await requireProject(ctx, parseInput(projectScopeInput, raw), "team:read");
  return ask(ctx, { projectId: id });
}

/** Makes the origins of the project's preview deployments seem slow or failing, for a time. */
export async function setFault(ctx: Context, raw: unknown): Promise<FaultInForce> {
  const { delayMs, errorPercent, status, minutes, ...input } = parseInput(setFaultInput, raw);
  const project = await requireProject(ctx, input, "deploy:preview");
  const terms = { delayMs, errorPercent, status };
  await auditProject(ctx.db, ctx, project, "simulation.fault", { ...terms, minutes });
  const set = { ...terms, endsAtMs: Date.now() + minutes * 60_000 };
  return ask(ctx, { projectId: project.id, set });
}

export async function endFault(ctx: Context, raw: unknown): Promise<FaultInForce> {
  const project = await requireProject(ctx, parseInput(projectScopeInput, raw), "deploy:preview");
  await auditProject(ctx.db, ctx, project, "simulation.end-fault");
  return ask(ctx, { projectId: project.id, set: null });
}
