import type { Services } from "@/lib/control/base/context";
import { services } from "@/lib/control/base/services";
import { type DescribedRoute, describable } from "@/lib/control/http/describe-route";

/** A public route that answers every caller alike, such as the signing keys'. */
export function publishedRoute<Body extends object>(
  read: (services: Services) => Body | Promise<Body>,
) {
  const describe = (summary: string): DescribedRoute<Body> =>
    describable<Body>(async () =>
      Response.json(await read(services()), { headers: { "cache-control": "no-cache" } }),
    ).describe(summary, undefined, { caller: "anyone" });
  return { describe };
}
