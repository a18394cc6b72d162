import { z } from "zod";
import { projectInput, requireProject } from "@/lib/control/accounts/teams/access";
import type { Context } from "@/lib/control/base/context";
import { parseInput } from "@/lib/control/base/parse-input";
import { environmentSchema } from "@/lib/protocol/log/sites";
import { isStopped } from "@/lib/protocol/traffic/firewall-counts";
import { type AdviceReport, ENOUGH_TO_JUDGE } from "@/lib/protocol/traffic/views";
import { loadProject } from "../../projects/read-projects";
import { recentRequests } from "../request-log";
import { KEPT_REQUESTS } from "../retention";
import { examplesOf } from "./evidence";
import { idlePurges } from "./idle-purges";
import { otherMisses, unstoredPages } from "./misses";
import { compareKeys } from "./replay-key";
import { droppedTags, foreignTags, missingPreload } from "./responses";
import { splittingClients, splittingParameters, splittingVary } from "./splits";

const MAX_OF_A_KIND = 5;

export const readAdviceInput = z.object({
  ...projectInput,
  environment: environmentSchema.default("production"),
});

/** What is worth changing, going by the latest logged requests. */
export async function readAdvice(ctx: Context, raw: unknown): Promise<AdviceReport> {
  const { environment, ...input } = parseInput(readAdviceInput, raw);
  const { id: projectId } = await requireProject(ctx, input, "team:read");
  const requests = await recentRequests(
    ctx,
    projectId,
    KEPT_REQUESTS,
    (request) =>
      request.environment === environment && !isStopped(request) && request.reason !== "protected",
  );
  const project = await loadProject(ctx, ctx.db, projectId);
  const profile = project.cacheProfile;
  // In order of severity: faults that can show a wrong or an old page, then those that only cost speed.
  const found = [
    await idlePurges(ctx, { projectId, environment }, requests),
    missingPreload(requests),
    foreignTags(requests, project.tagHeaders),
    droppedTags(requests),
    unstoredPages(requests, profile),
    splittingParameters(requests, project.cacheKey),
    splittingClients(requests, project),
    splittingVary(requests),
  ].flat();
  const findings = found.filter(
    (one) => found.filter(({ kind }) => kind === one.kind).indexOf(one) < MAX_OF_A_KIND,
  );
  const misses = otherMisses(requests, findings, profile);
  const quiet = requests.length < ENOUGH_TO_JUDGE ? "too-few" : "clear";
  return {
    examined: requests.length,
    cacheKey: project.cacheKey,
    verdict: findings.length + misses.length > 0 ? "findings" : quiet,
    advice: findings.map(({ requests: shown, cacheKey, ...one }) => ({
      ...one,
      setting: cacheKey && compareKeys(requests, project, cacheKey),
      examples: examplesOf(shown),
    })),
    misses,
  };
}
