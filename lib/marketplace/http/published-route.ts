import type { Services } from "@/lib/core/context";
import { services } from "@/lib/core/services";
import { type DescribedRoute, describable } from "@/lib/http/describe-route";

/** A route that tells anyone the same thing. */
export function publishedRoute(read: (services: Services) => object | Promise<object>) {
  const describe = (summary: string): DescribedRoute =>
    describable(async () =>
      Response.json(await read(services()), { headers: { "cache-control": "no-cache" } }),
    ).describe(summary, undefined, { caller: "anyone" });
  return { describe };
}
