import type { HeaderMap } from "@/lib/protocol/http/headers";
import {
  encodeComponent,
  joinTarget,
  mergeQueries,
  splitTarget,
} from "@/lib/protocol/http/url-text";
import { exampleValue } from "@/lib/protocol/pattern/examples";
import type { CompiledRoute } from "@/lib/protocol/routing/compile-route";
import type { CompiledCondition } from "@/lib/protocol/routing/conditions";
import type { RequestToRoute } from "@/lib/protocol/routing/request-view";

function sampleValue({ program, operators = {} }: CompiledCondition): string {
  if (program) return exampleValue(program) ?? "";
  const { eq, inc, pre = "", suf = "", gt, gte, lt, lte } = operators;
  const number =
    gte ??
    lte ??
    (gt === undefined ? undefined : gt + 1) ??
    (lt === undefined ? undefined : lt - 1);
  return String(eq ?? inc?.[0] ?? number ?? `${pre}example${suf}`);
}

/** A request for the target that meets the route's conditions, as far as one can be made up. */
export function sampleRequest(
  route: Pick<CompiledRoute, "has" | "methods">,
  target: string,
  defaultHost: string,
): RequestToRoute {
  const headers: HeaderMap = Object.create(null);
  const lists = { cookie: [] as string[], query: [] as string[] };
  let hostname = defaultHost;
  for (const condition of route.has) {
    const { type, key } = condition;
    const value = sampleValue(condition);
    if (type === "host" || (type === "header" && key === "host")) hostname = value;
    else if (type === "header") headers[key] = value;
    else
      lists[type].push(
        `${type === "query" ? encodeComponent(key) : key}=${encodeComponent(value)}`,
      );
  }
  if (lists.cookie.length > 0) headers.cookie = lists.cookie.join("; ");
  const { path, query } = splitTarget(target);
  const full = joinTarget(path, mergeQueries(lists.query.join("&"), query));
  return { method: route.methods?.[0] ?? "GET", host: hostname, hostname, target: full, headers };
}
