/** A world whose records let a valid call do its work, so that good input succeeds and odd input gets as far as it can. */
import { vi } from "vitest";
import { provideServices } from "@/lib/control/base/services";
import { NEEDS } from "./needs";
import { STOCK } from "./stock";
import { startWorld } from "./world";

export async function startStockedWorld() {
  const world = await startWorld();
  const { plane, resource, settings } = world;
  const { db, token, integration, installation } = plane;
  settings.apiCallsPerMinute = Number.MAX_SAFE_INTEGER;
  const bugs = [];
  vi.spyOn(plane.services.log, "error").mockImplementation(({ err }) => void bugs.push(err));
  const known = {
    ...world.known,
    ...world.guarded,
    resources: [resource.id],
    region: "iad1",
    product: "kv",
    productId: "kv",
    billingPlanId: "pro",
    client_id: integration.id,
    client_secret: integration.clientSecret,
    installation_id: installation.id,
  };
  const readIntegration = () => db.integration.findUnique({ where: { id: integration.id } });
  const { updatedAt } = await readIntegration();

  return {
    ...world,
    /** What operations have logged as errors. */
    bugs,
    /** Headers that let the caller in, and the `known` and `extra` members of a valid input. */
    async stock(entrance) {
      const { key, caller, credential } = entrance;
      const make = STOCK.find(([keys]) => keys.test(key))?.[1];
      const {
        who = "OWNER",
        bearer = token,
        ...made
      } = (await make?.({ ...plane, resource }, entrance)) ?? {};
      provideServices({
        ...plane.services,
        ...made.services,
        settings: { ...settings, ...made.settings },
      });
      const { partnerId } = resource;
      const own = caller === "installation" && { resource: partnerId, resourceId: partnerId };
      const needed = Object.values(NEEDS).find((keys) => key in keys)?.[key] ?? {};
      const all = { ...known, ...own, ...made };
      const extra = Object.entries(typeof needed === "function" ? needed(all) : needed);
      const headersOf = credential === "session" ? world.sessionHeaders : world.tokenHeaders;
      return {
        headers: own ? { authorization: `Bearer ${bearer}` } : await headersOf(who),
        known: all,
        extra: {
          ...Object.fromEntries(extra.map(([name, value]) => [name, all[name] ?? value])),
          ...made.extra,
        },
      };
    },
    async isIntact() {
      const usable = { id: resource.id, installation: { state: "active", disabled: false } };
      return (await world.isIntact()) && (await db.resource.count({ where: usable })) === 1;
    },
    hasSameProvider: async () => +(await readIntegration())?.updatedAt === +updatedAt,
  };
}
