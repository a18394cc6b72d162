import { z } from "zod";
import { projectInput, requireProject } from "@/lib/control/accounts/teams/access";
import type { Context } from "@/lib/control/base/context";
import { parseInput } from "@/lib/control/base/parse-input";
import { environmentSchema } from "@/lib/protocol/log/sites";
import type { AdviceReport } from "@/lib/protocol/traffic/views";
import { recentRequests } from "../request-log";
import { KEPT_REQUESTS } from "../store-report";
import { idlePurges } from "./idle-purges";
import { blockingCookies, droppedTags, foreignTags, missingPreload } from "./responses";
import { splittingParameters, splittingVary } from "./splits";

const MAX_OF_A_KIND = 5;

/** In order of severity: faults that can show a wrong or an old page, then those that only cost speed. */
const FINDERS = [
  missingPreload,
  foreignTags,
  droppedTags,
  blockingCookies,
  splittingParameters,
  splittingVary,
];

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
    (request) => request.environment === environment,
  );
  const found = [
    await idlePurges(ctx, { projectId, environment }, requests),
    ...FINDERS.map((find) => find(requests)),
  ];
  return {
    examined: requests.length,
    advice: found.flatMap((advice) => advice.slice(0, MAX_OF_A_KIND)),
  };
}
