/** What Fastly's and Cloudflare's purge calls have in common. Each only translates to `purgeCache` and back. */

import type { Live } from "@/lib/control/base/changes/commit-changes";
import type { Context } from "@/lib/control/base/context";
import { parseInput } from "@/lib/control/base/parse-input";
import { purgeCache, requirePurger } from "@/lib/control/cdn/cache/purge-cache";
import { purgeInput, purgeScope } from "@/lib/control/cdn/cache/purge-input";
import { resolveHosts } from "@/lib/control/cdn/cache/resolve-hosts";
import { EVERY_TAG, purgeBatches, splitTags } from "@/lib/protocol/cache/tags";
import { SelvedgeError } from "@/lib/protocol/errors";
import { LIMITS } from "@/lib/protocol/limits";
import { describable, type JsonResponse, type Route } from "../describe-route";
import { describeFailure, type Failure } from "../failure";
import { readJsonObject } from "../read-json";
import { tokenContext } from "../token-caller";

export type Input = Record<string, unknown>;

interface Dialect {
  /** Where its clients put a token, if not in `Authorization`. */
  tokenHeader: string;
  errorBody(failure: Failure, status: number): object;
}

/** A route handler whose input is the body and the path, and whose errors have the other CDN's form. */
export function foreignRoute<Body>(
  { tokenHeader, errorBody }: Dialect,
  handle: (ctx: Context, input: Input, request: Request) => Promise<JsonResponse<Body>>,
): Route<Body> {
  return describable(async (request, { params }) => {
    try {
      const headers = new Headers(request.headers);
      const token = headers.get(tokenHeader);
      if (token) headers.set("authorization", `Bearer ${token}`);
      if (!headers.has("authorization")) {
        const message = `Send a Selvedge API token in ${tokenHeader}, or as \`Authorization: Bearer <token>\`.`;
        throw new SelvedgeError("unauthorized", message);
      }
      const ctx = await tokenContext({ headers });
      const team = new URL(request.url).searchParams.get("teamId") || undefined;
      return await handle(
        ctx,
        { ...(await readJsonObject(request)), team, ...(await params) },
        request,
      );
    } catch (error) {
      const { status: own, failure } = describeFailure(error);
      const status = failure.missingToken || failure.invalidToken ? 401 : own;
      const wait = failure.retryAfterSeconds;
      const headers = wait ? { "retry-after": `${wait}` } : undefined;
      return Response.json(errorBody(failure, status), { status, headers });
    }
  });
}

export interface Scope {
  team?: string;
  project: string;
  mode: "invalidate" | "delete";
}

/** A purge's selector with its list. */
type Selection = Input;

/** These calls take more tags than one purge does. */
export function byTags(tags: string[]): Selection[] {
  const split = splitTags(tags.join());
  if (split.includes(EVERY_TAG)) {
    const message = `The tag ${EVERY_TAG} would purge everything here. If that is meant, use the call that does so.`;
    throw new SelvedgeError("bad_request", message);
  }
  if (split.length === 0 || split.length > LIMITS.foreignPurgeItems)
    throw new SelvedgeError("bad_request", `Name from 1 to ${LIMITS.foreignPurgeItems} tags.`);
  return purgeBatches(split).map((batch) => ({
    selector: "tags",
    tags: batch,
  }));
}

export function byUrls(selector: "urls" | "prefixes", values: string[]): Selection[] {
  return purgeBatches(values, LIMITS.urlsPerPurge).map((batch) => ({
    selector,
    [selector]: batch,
  }));
}

/** Everything that the CDN has. The app's own caches are no business of another CDN's call. */
export function everything({ mode }: Scope): Selection[] {
  const selection =
    mode === "delete" ? { selector: "all" } : { selector: "tags", tags: [EVERY_TAG] };
  return [{ ...selection, layers: ["cdn"] }];
}

/** Makes each purge, or none if one would be refused, and gives the id of the first. */
export async function purgeEach(
  ctx: Context,
  { team, project, mode }: Scope,
  selections: Selection[],
): Promise<Live<string>> {
  const inputs = selections.map((selection) => ({ team, project, mode, ...selection }));
  for (const input of inputs.map((raw) => parseInput(purgeInput, raw))) {
    const { id } = await requirePurger(ctx, input);
    await resolveHosts(ctx.db, purgeScope(id, input));
  }
  const purges = await Promise.all(inputs.map((input) => purgeCache(ctx, input)));
  return {
    value: purges[0]?.value.id ?? "",
    pending: [...new Set(purges.flatMap(({ pending }) => pending))],
  };
}
