/** What the platform calls, once its token has been checked. */
import { z } from "zod";
import { balancesOf } from "./billing";
import type { Bobbin } from "./bobbin";
import { runCommand } from "./commands";
import { type Call, notFound, Refusal, type Reply } from "./http";
import { plansFor, toCents } from "./plans";
import { readInvoice } from "./platform";
import { forgetInstallation, installationOf, newId, type Store, storeOf, storesOf } from "./state";

type Params = Record<string, string | undefined>;
type Handler = (bobbin: Bobbin, params: Params, call: Call) => Reply | Promise<Reply>;

const ok = (body: unknown): Reply => ({ status: 200, body });
const NO_CONTENT = { status: 204 };

function read<Shape extends z.ZodRawShape>({ text }: Call, shape: Shape) {
  const { data, error } = z.object(shape).safeParse(JSON.parse(text || "{}"));
  if (data) return data;
  const field = error?.issues[0]?.path.join(".");
  throw new Refusal(400, "validation_error", `\`${field}\` is missing or wrong.`, field);
}

const settings = {
  name: z.string().min(1),
  metadata: z.record(z.string(), z.unknown()),
  billingPlanId: z.string(),
  protocolSettings: z
    .object({ experimentation: z.object({ edgeConfigId: z.string().optional() }) })
    .optional(),
};

function requirePlan(planId: string, metadata: Store["metadata"]): string {
  if (plansFor(metadata).some(({ id, disabled }) => id === planId && !disabled)) return planId;
  throw new Refusal(
    400,
    "validation_error",
    "That plan does not fit these settings.",
    "billingPlanId",
  );
}

function toResource({ id, name, metadata, planId }: Store) {
  const billingPlan = plansFor({}).find((plan) => plan.id === planId);
  return { id, productId: "kv", name, metadata, status: "ready", billingPlan };
}

function secretsOf({ token }: Store, { url }: Call) {
  return [
    { name: "BOBBIN_URL", value: `${url.origin}/command` },
    { name: "BOBBIN_TOKEN", value: token },
  ];
}

const listPlans = (metadata: Store["metadata"], { url }: Call) =>
  ok({ plans: plansFor({ ...metadata, ...JSON.parse(url.searchParams.get("metadata") ?? "{}") }) });

function claimOf({ state }: Bobbin, id?: string) {
  const claim = state.claims.find((one) => one.id === id) ?? notFound("transfer");
  if (claim.expiresAt > Date.now()) return claim;
  throw new Refusal(409, "conflict", "The transfer has expired.");
}

const INSTALLATION = "/v1/installations/:installation";
const RESOURCE = `${INSTALLATION}/resources/:store`;
const TRANSFERS = `${INSTALLATION}/resource-transfer-requests`;

export const MARKETPLACE_ROUTES: Record<string, Handler> = {
  [`PUT ${INSTALLATION}`]({ state }, { installation: id = "" }, call) {
    const { credentials, account } = read(call, {
      credentials: z.object({ access_token: z.string() }),
      account: z.object({ name: z.string().default("Your team"), url: z.url() }),
    });
    const fields = { token: credentials.access_token, teamName: account.name, url: account.url };
    const known = state.installations.find((one) => one.id === id);
    if (known) Object.assign(known, fields);
    else
      state.installations.push({
        id,
        ...fields,
        invoiceIds: [],
        credited: [],
        unpaid: [],
        events: [],
        reported: "",
      });
    return NO_CONTENT;
  },
  [`GET ${INSTALLATION}`]({ state }, { installation }) {
    installationOf(state, installation);
    return ok({});
  },
  [`DELETE ${INSTALLATION}`]({ state }, { installation: id }) {
    forgetInstallation(state, id);
    // Bobbin invoices in advance, so it has no last invoice to send.
    return ok({ finalized: true });
  },

  "GET /v1/products/:product/plans": (_bobbin, { product }, call) =>
    product === "kv" ? listPlans({}, call) : notFound("product"),
  [`GET ${INSTALLATION}/plans`]: () => ok({ plans: [] }),
  [`GET ${RESOURCE}/plans`]: ({ state }, { installation, store }, call) =>
    listPlans(storeOf(state, installation, store).metadata, call),

  [`POST ${INSTALLATION}/resources`]({ state }, params, call) {
    const input = read(call, { ...settings, productId: z.literal("kv") });
    const installation = installationOf(state, params.installation);
    const store: Store = {
      id: newId("kv"),
      installationId: installation.id,
      name: input.name,
      metadata: input.metadata,
      planId: requirePlan(input.billingPlanId, input.metadata),
      token: newId("bobbin"),
      syncsFlags: Boolean(input.protocolSettings?.experimentation.edgeConfigId),
      entries: [],
      flags: [],
      commandsByDay: {},
      unbilledCommands: 0,
      creditCents: 0,
      invoiceCount: 0,
    };
    state.stores.push(store);
    installation.reported = "";
    return ok({ ...toResource(store), secrets: secretsOf(store, call) });
  },
  [`GET ${INSTALLATION}/resources`]({ state }, { installation }, { url }) {
    const ids = url.searchParams.getAll("ids");
    const stores = storesOf(state, installation).filter(
      ({ id }) => !ids.length || ids.includes(id),
    );
    return ok({ resources: stores.map(toResource) });
  },
  [`GET ${RESOURCE}`]: ({ state }, { installation, store }) =>
    ok(toResource(storeOf(state, installation, store))),
  [`PATCH ${RESOURCE}`]({ state }, params, call) {
    const store = storeOf(state, params.installation, params.store);
    const input = read(call, z.object(settings).partial().shape);
    const { name = store.name, metadata = store.metadata, protocolSettings } = input;
    const planId = requirePlan(input.billingPlanId ?? store.planId, metadata);
    if (planId !== store.planId) store.paidUntil = undefined;
    if (protocolSettings) store.syncsFlags = Boolean(protocolSettings.experimentation.edgeConfigId);
    Object.assign(store, { name, metadata, planId });
    installationOf(state, params.installation).reported = "";
    return ok(toResource(store));
  },
  [`DELETE ${RESOURCE}`]({ state }, { installation, store }) {
    state.stores.splice(state.stores.indexOf(storeOf(state, installation, store)), 1);
    return NO_CONTENT;
  },
  [`POST ${RESOURCE}/secrets/rotate`]({ state }, params, call) {
    const store = storeOf(state, params.installation, params.store);
    store.token = newId("bobbin");
    return ok({ sync: true, secrets: secretsOf(store, call) });
  },
  [`POST ${RESOURCE}/repl`](bobbin, { installation, store }, call) {
    const { input, readOnly } = read(call, { input: z.string(), readOnly: z.boolean().optional() });
    const answer = runCommand(bobbin, storeOf(bobbin.state, installation, store), input, readOnly);
    const cells = (row: string[]) => row.map((text) => ({ type: "text", text }));
    return ok([
      typeof answer === "string"
        ? { type: "paragraph", children: cells([answer]) }
        : { type: "table", header: cells(["Key", "Value"]), rows: answer.map(cells) },
    ]);
  },

  async [`POST ${INSTALLATION}/billing/provision`](bobbin, params, call) {
    const installation = installationOf(bobbin.state, params.installation);
    const { invoiceId } = read(call, { invoiceId: z.string() });
    const { state, items } = await readInvoice(bobbin, installation, invoiceId);
    if (state !== "paid") throw new Refusal(409, "conflict", "The invoice is not paid.");
    if (
      !installation.credited.includes(invoiceId) ||
      bobbin.faults.has("ignores-idempotency-key")
    ) {
      for (const { resourceId, total } of items)
        storeOf(bobbin.state, installation.id, resourceId).creditCents += toCents(total);
      installation.credited.push(invoiceId);
    }
    return ok(balancesOf(bobbin, installation));
  },

  [`POST ${TRANSFERS}`]({ state }, { installation }, call) {
    const { resourceIds, expiresAt } = read(call, {
      resourceIds: z.array(z.string()),
      expiresAt: z.number(),
    });
    const storeIds = resourceIds.map((id) => storeOf(state, installation, id).id);
    const claim = { id: newId("claim"), storeIds, expiresAt };
    state.claims.push(claim);
    return ok({ providerClaimId: claim.id });
  },
  [`GET ${TRANSFERS}/:claim/verify`](bobbin, { claim }) {
    claimOf(bobbin, claim);
    return ok({});
  },
  [`POST ${TRANSFERS}/:claim/accept`](bobbin, params) {
    const { state } = bobbin;
    const { storeIds } = claimOf(bobbin, params.claim);
    const target = installationOf(state, params.installation);
    for (const store of state.stores)
      if (storeIds.includes(store.id)) store.installationId = target.id;
    state.claims = state.claims.filter(
      (claim) => !claim.storeIds.some((id) => storeIds.includes(id)),
    );
    target.reported = "";
    return NO_CONTENT;
  },
};
