/** A world whose records let a valid call do its work, so that odd input gets as far as it can. */
import { vi } from "vitest";
import { randomLabel } from "@/lib/control/base/ids";
import { purgeCache } from "@/lib/control/cdn/cache/purge-cache";
import { addDomain } from "@/lib/control/cdn/domains/write-domains";
import { saveRedirect } from "@/lib/control/cdn/redirects/edit-redirects";
import { addRule } from "@/lib/control/cdn/rules/edit-rules";
import { addVariables } from "@/lib/control/cdn/variables/write-variables";
import { invoiceFor } from "../support/marketplace";
import { NEEDS } from "./needs";
import { startWorld } from "./world";

/** What the routes and actions whose keys match need made for them. Each gives members of the input by name, and in `extra` those that its schema does not ask for. */
const STOCK = [
  [
    /routes|Rule|changeVersion/,
    async ({ ctx, project }) => {
      const route = { name: randomLabel(8), route: { src: "/a", dest: "/b" } };
      const { value } = await addRule(ctx, { project: project.id, route });
      return { routeId: value.route.id, routeIds: [value.route.id], id: value.version.id };
    },
  ],
  [
    /redirects|Redirect/,
    async ({ ctx, project }) => {
      const redirect = { source: `/${randomLabel(8)}`, destination: "/b" };
      const { value } = await saveRedirect(ctx, { project: project.id, redirect });
      return { id: value.version.id, redirect, redirects: [redirect.source] };
    },
  ],
  [
    /\/env|Variable/,
    async ({ ctx, project }) => {
      const variables = [{ key: `A${randomLabel(8)}`, value: "1", target: ["preview"] }];
      const { value } = await addVariables(ctx, { project: project.id, variables });
      return { id: value[0].id, key: `B${randomLabel(8)}` };
    },
  ],
  [
    /warm/i,
    async ({ ctx, project }) => {
      const order = { project: project.id, mode: "delete", selector: "all" };
      return { purge: (await purgeCache(ctx, order)).value.id };
    },
  ],
  [
    /^POST .*(domains|alias)$|addDomain/,
    async () => {
      const name = `${randomLabel(8)}.example.test`;
      return { name, domain: name };
    },
  ],
  [
    /purchases|threshold|buyCredit/i,
    async ({ provision }) => {
      const { id } = await provision("prepaid");
      const cents = { minimumAmountInCents: 500, purchaseAmountInCents: 1000 };
      return {
        resource: id,
        extra: { resource: id },
        billingPlanId: "prepaid",
        ...cents,
        maximumAmountPerPeriodInCents: 5000,
      };
    },
  ],
  [
    /domains\/|(update|remove)Domain/,
    async ({ ctx, project }) => {
      const name = `${randomLabel(8)}.example.test`;
      await addDomain(ctx, { project: project.id, name });
      return { name };
    },
  ],
  [
    /^POST .*billing\/invoices$/,
    async ({ provision }) => ({ extra: invoiceFor(await provision("pro"), ["1.00"]) }),
  ],
  [
    /experimentation/,
    async ({ db, api }, { id, partnerId }) => {
      const protocolSettings = { experimentation: { edgeConfigSyncingEnabled: true } };
      await db.resource.update({ where: { id }, data: { protocolSettings } });
      const items = [{ id: "flag", slug: "flag", origin: "here" }];
      await api("POST", `/resources/${partnerId}/experimentation/items`, { items });
      return { item: "flag" };
    },
  ],
  [
    /^DELETE .*(resources|stores\/integration)\/\{resource\}$|removeResource/,
    async ({ provision }, _, { caller }) => {
      const { id, partnerId } = await provision();
      return { resource: caller === "installation" ? partnerId : id };
    },
  ],
];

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
      const made = await STOCK.find(([keys]) => keys.test(key))?.[1](plane, resource, entrance);
      const { partnerId } = resource;
      const own = caller === "installation" && { resource: partnerId, resourceId: partnerId };
      const needed = Object.values(NEEDS).find((keys) => key in keys)?.[key] ?? {};
      const all = { ...known, ...own, ...made };
      const extra = Object.entries(typeof needed === "function" ? needed(all) : needed);
      const asOwner = credential === "session" ? world.sessionHeaders : world.tokenHeaders;
      return {
        headers: own ? { authorization: `Bearer ${token}` } : await asOwner("OWNER"),
        known: all,
        extra: {
          ...Object.fromEntries(extra.map(([name, value]) => [name, all[name] ?? value])),
          ...made?.extra,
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
