import { z } from "zod";
import {
  type ProjectAccess,
  projectInput,
  requireProject,
} from "@/lib/control/accounts/teams/access";
import { auditProject } from "@/lib/control/base/audit";
import type { Context } from "@/lib/control/base/context";
import { newId } from "@/lib/control/base/ids";
import { parseInput, wholeNumber } from "@/lib/control/base/parse-input";
import { SelvedgeError } from "@/lib/protocol/errors";
import { LIMITS } from "@/lib/protocol/limits";
import {
  describeWarming,
  type JobProgress,
  mergeProgress,
  type WarmOrder,
  whyNotWarmed,
} from "@/lib/protocol/rpc/jobs";
import { askEdges, jobProgress } from "../edges/ask-edges";
import { findPurge, namedPurgeInput } from "./purge-history";
import { purgeTarget, urlList } from "./purge-input";
import { resolveHosts } from "./resolve-hosts";

const terms = {
  /** How many copies to fetch in each region. */
  limit: wholeNumber(1, LIMITS.warmedCopies).default(100),
  /** Over all regions. */
  perSecond: wholeNumber(1, LIMITS.subrequestsPerSecond).default(10),
};

export const warmPurgeInput = namedPurgeInput.extend(terms);
export const warmUrlsInput = z.object({
  ...projectInput,
  ...terms,
  urls: urlList("urls"),
  target: purgeTarget,
});
export const urlWarmingInput = z.object({ ...projectInput, id: z.string().max(100) });

export interface Warming {
  /** Null if it was never warmed, or the edges have restarted since. */
  warming: JobProgress | null;
  /** Why a warming that was just asked for has nothing to fetch. */
  reason?: string;
}

/** Finds a purge, and checks the permission that it needed, which warming needs too. */
async function requirePurge(ctx: Context, input: z.output<typeof namedPurgeInput>) {
  const project = await requireProject(ctx, input, "purge:preview");
  const purge = await findPurge(ctx, project.id, input.purge);
  if (purge.environment !== "preview") await requireProject(ctx, input, "purge:production");
  return { project, purge };
}

async function beginWarming(
  ctx: Context,
  project: ProjectAccess,
  order: WarmOrder,
): Promise<JobProgress | null> {
  const { projectId, name, selector, values, environment, perSecond } = order;
  const { length: edges } = await askEdges(ctx, "errand", { projectId, name });
  const answers = await askEdges(ctx, "warm", {
    ...order,
    perSecond: perSecond / Math.max(1, edges),
  });
  const warming = mergeProgress(answers);
  if (!warming && answers.length > 0)
    throw new SelvedgeError(
      "conflict",
      `The project has ${LIMITS.warmingsWaiting} warmings under way or waiting. Try again when one has ended.`,
    );
  const details = { id: name, selector, values, environment, copies: warming?.total, perSecond };
  await auditProject(ctx.db, ctx, project, "cache.warm", details);
  return warming;
}

/** Has the edges fetch again the most requested of the copies that a purge reached. It answers once they have begun. */
export async function warmPurge(ctx: Context, raw: unknown): Promise<Warming> {
  const { limit, perSecond, ...input } = parseInput(warmPurgeInput, raw);
  const { project, purge } = await requirePurge(ctx, input);
  const { id: name, sequence, environment, layers, selector, values } = purge;
  const scope = { projectId: project.id, environment, layers, selector, values };
  const warming = await beginWarming(ctx, project, { ...scope, name, sequence, limit, perSecond });
  if (!warming || warming.total > 0) return { warming };
  return { warming, reason: whyNotWarmed(purge) ?? describeWarming(warming) };
}

export interface UrlWarming extends Warming {
  id: string;
}

function whyNoUrls({ renewed, skipped }: JobProgress): string {
  if (skipped > 0)
    return "Nothing could be warmed: it would take a visitor's cookies or credentials.";
  return renewed
    ? "There was nothing to warm: every copy is fresh."
    : "There was nothing to warm: the edges hold no page with such a URL.";
}

/** Has the edges fetch stored URLs wherever they have no fresh copy, with no purge. It answers once they have begun. */
export async function warmUrls(ctx: Context, raw: unknown): Promise<UrlWarming> {
  const { urls: values, target, limit, perSecond, ...input } = parseInput(warmUrlsInput, raw);
  const project = await requireProject(ctx, input, `purge:${target ?? "production"}`);
  const scope = await resolveHosts(ctx.db, {
    projectId: project.id,
    environment: target ?? null,
    layers: ["cdn"],
    selector: "urls",
    values,
  });
  const id = newId("wrm");
  const order = { ...scope, name: id, sequence: 0, limit, perSecond };
  const warming = await beginWarming(ctx, project, order);
  return { id, warming, reason: warming?.total === 0 ? whyNoUrls(warming) : undefined };
}

export async function readUrlWarming(ctx: Context, raw: unknown): Promise<Warming> {
  const { id, ...input } = parseInput(urlWarmingInput, raw);
  return readWarming(ctx, { ...input, purge: id });
}

export async function readWarming(ctx: Context, raw: unknown): Promise<Warming> {
  const input = parseInput(namedPurgeInput, raw);
  const { id: projectId } = await requireProject(ctx, input, "team:read");
  return { warming: await jobProgress(ctx, { projectId, name: input.purge }) };
}

export async function stopWarming(ctx: Context, raw: unknown): Promise<Warming> {
  const { project, purge } = await requirePurge(ctx, parseInput(namedPurgeInput, raw));
  const id = { projectId: project.id, name: purge.id };
  return { warming: await jobProgress(ctx, { ...id, stop: true }) };
}
