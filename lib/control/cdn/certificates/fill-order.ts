/** Takes an order's lease, makes one attempt with no lock held, and records what came of it. */
import { once } from "node:events";
import { firstTeamId } from "@/lib/control/accounts/teams/access";
import { audit } from "@/lib/control/base/audit";
import { commitChanges } from "@/lib/control/base/changes/commit-changes";
import type { Context, Services } from "@/lib/control/base/context";
import { type CertificateOrder, Prisma } from "@/lib/control/base/db/generated/client";
import { readCertificateFacts } from "@/lib/net/x509";
import { errorMessage } from "@/lib/protocol/errors";
import { clockNowMs } from "../edges/clock";
import { CaError } from "./acme";
import { readOwners, teamOfPreview } from "./names";
import { type Attempt, type Outcome, obtainCertificate } from "./obtain-certificate";
import { notLeased, orderFor, problemOf } from "./order";
import { backOffMs, countFailedValidation, DNS_CHECK_MS, renewalAtMs } from "./schedule";
import { findIssued, storeCertificate } from "./stored-certificates";

const LEASE_MS = 5 * 60_000;
const ATTEMPT_MS = 4 * 60_000;
/** However short a life the CA gives, renewals are this far apart. */
const MIN_RENEWAL_MS = 60_000;
const ACTOR = { userId: "acme", name: "Selvedge", via: "startup" } as const;

type Update = Prisma.CertificateOrderUpdateManyMutationInput;

async function isStillOwned(services: Services, { id, names, teamId, reason }: CertificateOrder) {
  if (reason === "preview") return (await teamOfPreview(services, id)) === teamId;
  const owners = await readOwners(services, names);
  return names.every((name) => owners.get(name) === teamId);
}

async function tryToObtain(attempt: Attempt): Promise<Outcome> {
  const { services, ca, signal } = attempt;
  const tooSlow = async () => {
    if (!signal.aborted) await once(signal, "abort");
    throw new CaError("The certificate authority took too long.");
  };
  try {
    return await Promise.race([tooSlow(), obtainCertificate(attempt)]);
  } catch (error) {
    const failure =
      error instanceof CaError ? error : new CaError(`The order failed: ${errorMessage(error)}`);
    if (failure.needsNewAccount)
      await services.db.acmeAccount.deleteMany({ where: { directory: ca.directory } });
    const problem = { cause: "ca" as const, message: failure.message, records: [] };
    return { kind: "failed", problem, retryAfterMs: failure.more.retryAfterMs };
  }
}

/** What an outcome makes of its order. `leftMs` is how long the last certificate has to live. */
function afterwards(
  order: CertificateOrder,
  outcome: Outcome,
  nowMs: number,
  leftMs: number,
): Update {
  const later = (ms: number) => new Date(nowMs + ms);
  const { usesDns } = orderFor(order.names, order.teamId);
  if (outcome.kind === "issued") {
    // The CA's dates are real ones, whatever the test clock says.
    const untilRenewalMs = renewalAtMs(readCertificateFacts(outcome.chain)) - Date.now();
    const dueAt = later(Math.max(untilRenewalMs, MIN_RENEWAL_MS));
    const cleared = { problem: Prisma.DbNull, pending: Prisma.DbNull, retryAt: null };
    return { ...cleared, dueAt, usesDns, failures: 0 };
  }
  const { problem } = outcome;
  if (outcome.kind === "waiting") {
    const dueAt = later(DNS_CHECK_MS);
    const { pending } = outcome;
    if (pending) return { problem, pending, dueAt, retryAt: dueAt };
    const retryAt = problem.cause === "dns" ? dueAt : order.retryAt;
    return { problem, pending: Prisma.DbNull, usesDns, dueAt, retryAt };
  }
  const failures = order.failures + 1;
  const isValidation = problem.cause === "validation";
  const counted = isValidation ? countFailedValidation(order.failedValidations, nowMs) : undefined;
  const heldMs = Math.max(outcome.retryAfterMs ?? 0, (counted?.heldUntilMs ?? 0) - nowMs);
  const pauseMs = Math.max(heldMs, backOffMs(failures, isValidation, leftMs));
  return {
    problem,
    failures,
    failedValidations: counted?.recent,
    pending: isValidation ? Prisma.DbNull : undefined,
    heldUntil: later(heldMs),
    retryAt: later(pauseMs),
    dueAt: later(problem.seen === undefined ? pauseMs : DNS_CHECK_MS),
  };
}

/** Until the dashboard has its certificate, the log is all that the operator can read. A wait is logged when it begins. */
function logProblem({ log }: Services, order: CertificateOrder, outcome: Outcome): void {
  if (outcome.kind === "issued") return;
  const { message: cause, records } = outcome.problem;
  if (outcome.kind === "failed" || cause !== problemOf(order)?.message)
    log.warn({ names: order.names, cause, records }, "Could not get a certificate");
}

async function record(services: Services, order: CertificateOrder, outcome: Outcome | undefined) {
  const { db } = services;
  const { id, names, teamId, leasedUntil } = order;
  const nowMs = await clockNowMs(db, services);
  const last = await findIssued(services, order);
  const changed =
    outcome && afterwards(order, outcome, nowMs, Number(last?.expiresAt ?? 0) - nowMs);
  // A preview gets another attempt, or a new certificate, only when it is opened again.
  const ended = !outcome || order.reason === "preview" ? { dueAt: null } : {};
  if (outcome) logProblem(services, order, outcome);
  const ctx: Context = { ...services, actor: ACTOR };
  await commitChanges(services, async (tx, append) => {
    const { count } = await tx.certificateOrder.updateMany({
      where: { id, leasedUntil },
      data: { ...changed, ...ended, answers: [], leasedUntil: null, attempts: { increment: 1 } },
    });
    // Whoever has taken the lease over may have answers of their own at the edges.
    if (count === 0 && (await tx.certificateOrder.count({ where: { id } })) > 0) return;
    if (count > 0 && outcome?.kind === "issued") {
      const { key, chain } = outcome;
      const action = last ? "certificate.renew" : "certificate.issue";
      await audit(tx, ctx, {
        action,
        teamId: teamId ?? (await firstTeamId(tx)),
        details: { names },
      });
      await storeCertificate(services, tx, append, { teamId, source: "acme", key, chain });
    }
    if (outcome?.kind !== "waiting")
      await append({ kind: "acme-challenges", challenges: { orderId: id, answers: [] } });
  });
}

/** For a query: the orders that the job may take now. */
export function dueOrders(nowMs: number) {
  const now = new Date(nowMs);
  const notHeld = { OR: [{ heldUntil: null }, { heldUntil: { lte: now } }] };
  return { dueAt: { lte: now }, AND: [notLeased(), notHeld] };
}

export async function fillOrder(
  services: Services,
  ca: Attempt["ca"],
  id: string,
  stopping: AbortSignal,
): Promise<void> {
  const { db } = services;
  const nowMs = await clockNowMs(db, services);
  const [order] = await db.certificateOrder.updateManyAndReturn({
    where: { id, ...dueOrders(nowMs) },
    data: { leasedUntil: new Date(Date.now() + LEASE_MS) },
  });
  if (!order) return;
  if (!(await isStillOwned(services, order))) return record(services, order, undefined);

  const ending = new AbortController();
  const end = () => ending.abort();
  const timer = setTimeout(end, ATTEMPT_MS);
  stopping.addEventListener("abort", end);
  if (stopping.aborted) end();
  const outcome = await tryToObtain({ services, ca, order, nowMs, signal: ending.signal });
  clearTimeout(timer);
  stopping.removeEventListener("abort", end);
  if (outcome.kind === "issued" || !stopping.aborted) return record(services, order, outcome);
  const where = { id, leasedUntil: order.leasedUntil };
  await db.certificateOrder.updateMany({ where, data: { leasedUntil: null } });
}
