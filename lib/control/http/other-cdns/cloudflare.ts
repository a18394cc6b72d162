/** Cloudflare's `purge_cache` and `invalidate_cache`. A zone is a project. */
import { z } from "zod";
import { projectInput } from "@/lib/control/accounts/teams/access";
import { parseInput } from "@/lib/control/base/parse-input";
import { SelvedgeError } from "@/lib/protocol/errors";
import { LIMITS } from "@/lib/protocol/limits";
import { quoteStart } from "@/lib/protocol/text/plain-text";
import type { Failure } from "../failure";
import { liveResponse } from "../json-route";
import { byTags, byUrls, everything, foreignRoute, purgeEach, type Scope } from "./foreign-route";

/** Cloudflare's codes for a refused token, an unknown zone, too many calls and a malformed purge. */
const CODES: Record<number, number> = { 400: 1012, 401: 10000, 403: 10000, 404: 7003, 429: 971 };

const CLOUDFLARE = {
  tokenHeader: "X-Auth-Key",
  errorBody: ({ message }: Failure, status: number) => ({
    success: false,
    errors: [{ code: CODES[status] ?? 1000, message }],
    messages: [],
    result: null,
  }),
};

const MEMBERS = "tags, files, prefixes, hosts or purge_everything";

function listOf<Item extends z.ZodType>(item: Item) {
  const most = LIMITS.foreignPurgeItems;
  return z.array(item).max(most, `Name at most ${most} in one call.`).optional();
}

/** Its headers pick one variant on Cloudflare. Here a URL's purge reaches them all. */
const file = z.object({ url: z.string(), headers: z.record(z.string(), z.string()).optional() });

const input = z.object({
  ...projectInput,
  tags: listOf(z.string()),
  files: listOf(
    z.union([z.string(), file], "Give each file as a URL, or as an object with a url."),
  ),
  prefixes: listOf(z.string()),
  hosts: listOf(z.string().regex(/^[^\s/?#]+$/, "Give a host name alone, such as example.com.")),
  purge_everything: z.boolean().optional(),
});

const refusal = (message: string) => new SelvedgeError("bad_request", message);

function selectionsOf(asked: z.output<typeof input>, scope: Scope) {
  const { tags = [], files = [], prefixes = [], hosts = [] } = asked;
  const urls = files.map((one) => (typeof one === "string" ? one : one.url));
  const selections = [
    ...(tags.length > 0 ? byTags(tags) : []),
    ...byUrls("urls", urls),
    ...byUrls("prefixes", [...prefixes, ...hosts.map((host) => `https://${host}/`)]),
  ];
  if (!asked.purge_everything && selections.length === 0)
    throw refusal(`Say what to purge, with ${MEMBERS}.`);
  if (asked.purge_everything && selections.length > 0)
    throw refusal("Send purge_everything alone, or leave it out.");
  return asked.purge_everything ? everything(scope) : selections;
}

function cloudflareRoute(summary: string, mode: Scope["mode"]) {
  return foreignRoute(CLOUDFLARE, async (ctx, raw) => {
    const unknown = Object.keys(raw).find((name) => !Object.hasOwn(input.shape, name));
    if (unknown !== undefined)
      throw refusal(`Selvedge cannot purge by ${quoteStart(unknown)}. Use ${MEMBERS}.`);
    const asked = parseInput(input, raw);
    const scope = { ...asked, mode };
    const live = await purgeEach(ctx, scope, selectionsOf(asked, scope));
    const none: string[] = [];
    return liveResponse(live, {
      success: true,
      errors: none,
      messages: none,
      result: { id: live.value },
    });
  }).describe(summary, input);
}

export const purgeCacheRoute = cloudflareRoute("Delete content, as on Cloudflare", "delete");
export const invalidateCacheRoute = cloudflareRoute(
  "Mark content stale, as on Cloudflare",
  "invalidate",
);
