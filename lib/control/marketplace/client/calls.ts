/** Every call that the platform makes to a provider, with the shape of its answer. */
import { z } from "zod";
import { blocksSchema, parseJsonStream } from "../contract/blocks";
import type { Metadata } from "../contract/metadata-schema";
import {
  balancesSchema,
  installationSchema,
  optional,
  pathIdentifier,
  planSchema,
  resourceSchema,
  secretsSchema,
} from "../contract/objects";

export interface Call<Answer> {
  name: string;
  method: "GET" | "PUT" | "POST" | "PATCH" | "DELETE";
  path: string;
  body?: object;
  /** Is given `{}` for an empty body. With none, the body is ignored. */
  answer?: z.ZodType<Answer>;
  parse?: (text: string) => unknown;
  /** A failing status whose body, if it has the right shape, is an answer all the same. */
  alsoAnswers?: number;
}

function call<Answer = undefined>(
  name: string,
  method: Call<Answer>["method"],
  path: string,
  rest: Omit<Call<Answer>, "name" | "method" | "path"> = {},
): Call<Answer> {
  return { name, method, path, ...rest };
}

const installation = (id: string | null) => `/v1/installations/${id}`;
const resource = (id: string, partnerId: string) =>
  `${installation(id)}/resources/${encodeURIComponent(partnerId)}`;
const claim = (id: string, claimId: string) =>
  `${installation(id)}/resource-transfer-requests/${encodeURIComponent(claimId)}`;
const query = (metadata?: Metadata) =>
  metadata ? `?${new URLSearchParams({ metadata: JSON.stringify(metadata) })}` : "";

const plans = { answer: z.object({ plans: z.array(planSchema).max(200) }) };

const rotation = z.discriminatedUnion("sync", [
  z.object({ sync: z.literal(true), secrets: secretsSchema, partial: optional(z.boolean()) }),
  z.object({ sync: z.literal(false) }),
]);

export const CALLS = {
  upsertInstallation: (id: string, body: object) =>
    call("Upsert installation", "PUT", installation(id), { body, answer: installationSchema }),
  getInstallation: (id: string) =>
    call("Get installation", "GET", installation(id), { answer: installationSchema }),
  updateInstallation: (id: string, body: { billingPlanId: string }) =>
    call("Update installation", "PATCH", installation(id), { body, answer: installationSchema }),
  deleteInstallation: (id: string) =>
    call("Delete installation", "DELETE", installation(id), {
      body: { cascadeResourceDeletion: false },
      answer: z.object({ finalized: optional(z.boolean()) }),
    }),

  provisionResource: (id: string, body: object) =>
    call("Provision resource", "POST", `${installation(id)}/resources`, {
      body,
      answer: resourceSchema.extend({ secrets: secretsSchema }),
    }),
  getResource: (id: string, partnerId: string) =>
    call("Get resource", "GET", resource(id, partnerId), { answer: resourceSchema }),
  updateResource: (id: string, partnerId: string, body: object) =>
    call("Update resource", "PATCH", resource(id, partnerId), { body, answer: resourceSchema }),
  deleteResource: (id: string, partnerId: string) =>
    call("Delete resource", "DELETE", resource(id, partnerId)),
  rotateSecrets: (id: string, partnerId: string, body: object) =>
    call("Rotate secrets", "POST", `${resource(id, partnerId)}/secrets/rotate`, {
      body,
      answer: rotation,
    }),
  runRepl: (id: string, partnerId: string, body: { input: string; readOnly?: boolean }) =>
    call("Run REPL", "POST", `${resource(id, partnerId)}/repl`, {
      body,
      answer: blocksSchema,
      parse: parseJsonStream,
      alsoAnswers: 400,
    }),

  listProductPlans: (slug: string, metadata?: Metadata) =>
    call("List product plans", "GET", `/v1/products/${slug}/plans${query(metadata)}`, plans),
  listResourcePlans: (id: string, partnerId: string, metadata?: Metadata) =>
    call("List resource plans", "GET", `${resource(id, partnerId)}/plans${query(metadata)}`, plans),
  listInstallationPlans: (id: string) =>
    call("List installation plans", "GET", `${installation(id)}/plans`, plans),
  provisionPurchase: (id: string, invoiceId: string) =>
    call("Provision purchase", "POST", `${installation(id)}/billing/provision`, {
      body: { invoiceId },
      answer: balancesSchema,
    }),

  createTransfer: (id: string, body: { resourceIds: string[]; expiresAt: number }) =>
    call("Create transfer", "POST", `${installation(id)}/resource-transfer-requests`, {
      body,
      answer: z.object({ providerClaimId: pathIdentifier }),
    }),
  verifyTransfer: (id: string, claimId: string) =>
    call("Verify transfer", "GET", `${claim(id, claimId)}/verify`, {
      answer: z.object({ newBillingPlan: optional(planSchema) }),
    }),
  acceptTransfer: (id: string, claimId: string) =>
    call("Accept transfer", "POST", `${claim(id, claimId)}/accept`),
};
