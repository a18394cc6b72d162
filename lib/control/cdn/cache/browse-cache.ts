import { z } from "zod";
import { projectInput, requireProject } from "@/lib/control/accounts/teams/access";
import type { Context } from "@/lib/control/base/context";
import { parseInput } from "@/lib/control/base/parse-input";
import { LIMITS } from "@/lib/protocol/limits";
import { environmentSchema } from "@/lib/protocol/log/sites";
import { addAmounts } from "@/lib/protocol/rpc/copies";
import { type CachePage, mergeUrls } from "@/lib/protocol/rpc/stored-urls";
import { askEdges, heardFromAll } from "../edges/ask-edges";

const MAX_LISTED = 100;
const search = z.string().trim().max(LIMITS.urlBytes).optional();

export const browseCacheInput = z
  .object({
    ...projectInput,
    environment: environmentSchema.default("production"),
    url: search,
    prefix: search,
    tag: search,
    limit: z.coerce.number().int().min(1).max(MAX_LISTED).default(50),
    /** The `next` of the page before. */
    until: z.string().max(LIMITS.urlBytes).optional(),
  })
  .refine(
    ({ url, prefix, tag }) => [url, prefix, tag].filter(Boolean).length <= 1,
    "Search by one of url, prefix and tag.",
  );

/** What the edges hold for a project, by URL. */
export async function browseCache(ctx: Context, raw: unknown): Promise<CachePage> {
  const input = parseInput(browseCacheInput, raw);
  const { environment, url, prefix, tag, limit, until } = input;
  const { id: projectId } = await requireProject(ctx, input, "team:read");
  const answers = await askEdges(ctx, "stored-urls", {
    projectId,
    environment,
    url: url || undefined,
    prefix,
    tag,
    from: until && Buffer.from(until, "base64url").toString(),
    limit: limit + 1,
  });
  const urls = mergeUrls(answers, limit + 1);
  return {
    matches: addAmounts(answers.map(({ matches }) => matches)),
    urls: urls.slice(0, limit),
    next: urls[limit] ? Buffer.from(urls[limit].id).toString("base64url") : null,
    isComplete: answers.every(({ isComplete }) => isComplete) && heardFromAll(ctx, answers),
    isWarming: answers.some(({ isWarming }) => isWarming),
  };
}
