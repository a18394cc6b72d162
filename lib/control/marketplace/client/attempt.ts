import { randomUUID } from "node:crypto";
import type { Services } from "@/lib/control/base/context";
import type { Installation } from "@/lib/control/base/db/generated/client";
import { hashSecret } from "@/lib/control/base/ids";
import { LEASE_MS } from "@/lib/control/cdn/deliveries/send";
import { SelvedgeError } from "@/lib/protocol/errors";
import type { Caller } from "../identity/tokens";
import { type CallOptions, type Exchange, exchange, wasRefused } from "./call-provider";
import type { Call } from "./calls";

export type Ask = <Answer>(
  caller: Caller,
  call: Call<Answer>,
  options?: CallOptions<Answer>,
) => Promise<Exchange<Answer>>;

const leaseEnd = () => new Date(Date.now() + LEASE_MS);
/** The end of a released lease: past on every server's clock, but recent, since the sweep deletes keys by its age. */
const leaseOver = () => new Date(Date.now() - LEASE_MS);

async function takeLease({ db }: Services, subject: string): Promise<boolean> {
  const leasedUntil = leaseEnd();
  const created = await db.attempt.createMany({
    data: { subject, fingerprint: "", idempotencyKey: "", leasedUntil },
    skipDuplicates: true,
  });
  if (created.count > 0) return true;
  const where = { subject, leasedUntil: { lte: new Date() } };
  return (await db.attempt.updateMany({ where, data: { leasedUntil } })).count > 0;
}

/** The key of the last try if that was the same request, and otherwise a new one. */
async function keyFor({ db }: Services, subject: string, call: Call<unknown>): Promise<string> {
  const fingerprint = hashSecret(JSON.stringify([call.method, call.path, call.body]));
  const last = await db.attempt.findUniqueOrThrow({ where: { subject } });
  const idempotencyKey = last.fingerprint === fingerprint ? last.idempotencyKey : randomUUID();
  await db.attempt.update({
    where: { subject },
    data: { fingerprint, idempotencyKey, leasedUntil: leaseEnd() },
  });
  return idempotencyKey;
}

/**
 * Lets one request at a time change `subject` at a provider, across all servers. Until `work` has
 * recorded the outcome or the provider has refused, a retry carries the same `Idempotency-Key`.
 */
export async function attempt<Value>(
  services: Services,
  subject: string,
  work: (ask: Ask) => Promise<Value>,
): Promise<Value> {
  if (!(await takeLease(services, subject))) {
    throw new SelvedgeError(
      "conflict",
      "An earlier request for this is still with the provider. Try again in a moment.",
    );
  }
  let settled = false;
  try {
    const value = await work(async (caller, call, options) => {
      const idempotencyKey = await keyFor(services, subject, call);
      const result = await exchange(services, caller, call, { ...options, idempotencyKey });
      settled = wasRefused(result);
      return result;
    });
    settled = true;
    return value;
  } finally {
    const { attempt: attempts } = services.db;
    if (settled) await attempts.deleteMany({ where: { subject } });
    else await attempts.updateMany({ where: { subject }, data: { leasedUntil: leaseOver() } });
  }
}

/** An attempt's subject is one of these two, or else begins with the id of its installation and a colon. */
export const installSubject = (teamId: string, integrationId: string) =>
  `install:${teamId}:${integrationId}`;
export const transferSubject = (codeHash: string) => `transfer:${codeHash}`;

/** Whether some server is now waiting for an answer that will change the installation. */
export async function isUnderWay(
  { db }: Services,
  { id, teamId, integrationId }: Installation,
): Promise<boolean> {
  const incoming = await db.transfer.findMany({
    where: { targetId: id },
    select: { codeHash: true },
  });
  const named = [
    installSubject(teamId, integrationId),
    ...incoming.map(({ codeHash }) => transferSubject(codeHash)),
  ];
  const OR = [{ subject: { startsWith: `${id}:` } }, { subject: { in: named } }];
  return (await db.attempt.count({ where: { OR, leasedUntil: { gt: new Date() } } })) > 0;
}
