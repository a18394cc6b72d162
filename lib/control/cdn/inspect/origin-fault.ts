import { z } from "zod";
import {
  projectInput,
  projectScopeInput,
  requireProject,
} from "@/lib/control/accounts/teams/access";
import { auditProject } from "@/lib/control/base/audit";
import type { Context } from "@/lib/control/base/context";
import { expectedInput, requireUnchanged } from "@/lib/control/base/expected";
import { parseInput, wholeNumber } from "@/lib/control/base/parse-input";
import { LIMITS } from "@/lib/protocol/limits";
import { FAULT_STATUSES, type OriginFault, type Question } from "@/lib/protocol/rpc/edge-queries";
import { askEdges } from "../edges/ask-edges";

export const setFaultInput = z
  .object({
    ...projectInput,
    ...expectedInput,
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

export const endFaultInput = z.object({ ...projectInput, ...expectedInput });

export interface FaultInForce {
  fault: OriginFault | null;
}

async function ask(ctx: Context, question: Question<"origin-fault">): Promise<FaultInForce> {
  return { fault: (await askEdges(ctx, "origin-fault", question)).find(Boolean) ?? null };
}

/** A fault lives in the edges, where there is no lock to take. One that has ended leaves nothing to destroy. */
async function requireSeen(ctx: Context, projectId: string, expected?: object): Promise<void> {
  const current = expected && (await ask(ctx, { projectId }));
  if (current?.fault) requireUnchanged("the simulated fault", expected, current);
}

export async function readFault(ctx: Context, raw: unknown): Promise<FaultInForce> {
  const { id } = await requireProject(ctx, parseInput(projectScopeInput, raw), "team:read");
  return ask(ctx, { projectId: id });
}

/** Makes the origins of the project's preview deployments seem slow or failing, for a time. */
export async function setFault(ctx: Context, raw: unknown): Promise<FaultInForce> {
  const { delayMs, errorPercent, status, minutes, ...input } = parseInput(setFaultInput, raw);
  const project = await requireProject(ctx, input, "deploy:preview");
  await requireSeen(ctx, project.id, input.expected);
  const terms = { delayMs, errorPercent, status };
  await auditProject(ctx.db, ctx, project, "simulation.fault", { ...terms, minutes });
  const set = { ...terms, endsAtMs: Date.now() + minutes * 60_000 };
  return ask(ctx, { projectId: project.id, set });
}

export async function endFault(ctx: Context, raw: unknown): Promise<FaultInForce> {
  const input = parseInput(endFaultInput, raw);
  const project = await requireProject(ctx, input, "deploy:preview");
  await requireSeen(ctx, project.id, input.expected);
  await auditProject(ctx.db, ctx, project, "simulation.end-fault");
  return ask(ctx, { projectId: project.id, set: null });
}
