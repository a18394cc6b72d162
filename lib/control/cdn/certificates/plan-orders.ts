/** Decides which names have a standing order. */
import { commitChanges } from "@/lib/control/base/changes/commit-changes";
import type { Services } from "@/lib/control/base/context";
import { type CertificateOrder, Prisma } from "@/lib/control/base/db/generated/client";
import { LIMITS } from "@/lib/protocol/limits";
import type { CallReply, CallRequest } from "@/lib/protocol/rpc/edge-calls";
import { clockNowMs } from "../edges/clock";
import { previewWildcard, readOwners, teamOfPreview } from "./names";
import { notLeased, orderFor } from "./order";
import { renewalAtMs } from "./schedule";
import { findIssued, readCoverage } from "./stored-certificates";

const WEEK_MS = 7 * 86_400_000;

/** Certificates from a CA's staging service must not outlast the move to the real one. */
export async function noticeNewCa(services: Services, directory: string): Promise<void> {
  const others = { where: { directory: { not: directory } } };
  if ((await services.db.acmeAccount.count(others)) === 0) return;
  const dueAt = new Date(await clockNowMs(services.db, services));
  await commitChanges(services, async (tx, append) => {
    if ((await tx.acmeAccount.deleteMany(others)).count === 0) return;
    await tx.certificateOrder.deleteMany({ where: { reason: "preview" } });
    const orders = await tx.certificateOrder.updateManyAndReturn({
      data: { dueAt, retryAt: null, heldUntil: null, failures: 0, pending: Prisma.DbNull },
    });
    // Nothing would replace those of previews, or of domains that may be added again.
    const standing = new Set(orders.map(({ id, teamId }) => `${teamId} ${id}`));
    for (const { id, teamId, names } of await tx.certificate.findMany({
      where: { source: "acme" },
    })) {
      if (standing.has(`${teamId} ${names}`)) continue;
      await tx.certificate.delete({ where: { id } });
      await append({ kind: "certificate-removed", certificateId: id });
    }
  });
}

/** Nobody can press Try now on a dashboard that has no certificate, so a start does. */
export async function retryForDashboard(services: Services): Promise<void> {
  const { db, settings, log } = services;
  const where = { id: settings.dashboardHostname ?? "", problem: { not: Prisma.DbNull } };
  const order = await db.certificateOrder.findFirst({ where });
  if (!order) return;
  const { names, heldUntil } = order;
  const dueAt = new Date(await clockNowMs(db, services));
  const isHeld = Number(heldUntil) > +dueAt;
  if (isHeld) log.warn({ names, heldUntil }, "The certificate authority allows no attempt yet");
  // Without its problem, the next one is logged even if it is the same.
  const problem = isHeld ? undefined : Prisma.DbNull;
  await db.certificateOrder.updateMany({ where, data: { dueAt, retryAt: null, problem } });
}

/** Gives each name that lacks a certificate an order, and ends the orders of names that have gone. False if no edge has said which files it has. */
export async function planOrders(services: Services): Promise<boolean> {
  const { db, settings } = services;
  // Orders are read before names, so that one which another control plane has just made is not taken for a stray.
  const orders = await db.certificateOrder.findMany();
  const [owners, coverage] = await Promise.all([readOwners(services), readCoverage(services)]);
  if (coverage.edges.count === 0) return false;
  const nowMs = await clockNowMs(db, services);

  const isWanted = ({ id, names, teamId, reason, createdAt }: CertificateOrder) =>
    reason === "preview"
      ? // It counts against the weekly limit, even if the preview has been deleted.
        +createdAt > Date.now() - WEEK_MS
      : names.every((name) => owners.get(name) === teamId) &&
        (reason === "request" || coverage.needsItsOwn(id, teamId, nowMs));
  const kept = new Map(orders.filter(isWanted).map((order) => [order.id, order]));
  for (const { id, createdAt } of orders.filter(({ id }) => !kept.has(id)))
    await db.certificateOrder.deleteMany({ where: { id, createdAt } });

  // A name that is added again takes up its old certificate, since CAs limit duplicates.
  const added = [...owners]
    .filter(([name]) => name !== previewWildcard(settings) && !kept.has(name))
    .filter(([name, teamId]) => coverage.needsItsOwn(name, teamId, nowMs))
    .map(([name, teamId]) => {
      const order = orderFor([name], teamId);
      const old = coverage.issuedFor(order);
      return {
        ...order,
        reason: "domain" as const,
        dueAt: new Date(old ? renewalAtMs(old) : nowMs),
      };
    });
  await db.certificateOrder.createMany({ data: added, skipDuplicates: true });

  // Its certificate has been removed or cannot be opened, or its name was gone for a moment.
  for (const order of kept.values()) {
    const isBare = !order.problem && Number(order.dueAt) > nowMs && !coverage.issuedFor(order);
    if (order.reason === "preview" || !(isBare || order.dueAt === null)) continue;
    const where = { id: order.id, attempts: order.attempts };
    await db.certificateOrder.updateMany({ where, data: { dueAt: new Date(nowMs) } });
  }

  const lapsed = { source: "acme" as const, expiresAt: { lte: new Date() } };
  for (const { id, names } of await db.certificate.findMany({ where: lapsed })) {
    if (kept.has(names.join())) continue;
    await commitChanges(services, async (tx, append) => {
      const { count } = await tx.certificate.deleteMany({ where: { id, ...lapsed } });
      if (count > 0) await append({ kind: "certificate-removed", certificateId: id });
    });
  }
  return true;
}

/** Orders for a preview that someone has opened. Previews get only a part of the CA's weekly limit, which the domains share. */
export async function orderForPreview(
  { hostname }: CallRequest<"certificate-wanted">,
  services: Services,
): Promise<CallReply<"certificate-wanted">> {
  const { db, settings, log } = services;
  const teamId = settings.acme && (await teamOfPreview(services, hostname));
  if (!teamId) return { isOrdered: false };
  const dueAt = new Date(await clockNowMs(db, services));
  const known = await db.certificateOrder.findUnique({ where: { id: hostname } });
  if (known) {
    if (Number(known.retryAt) > +dueAt) return { isOrdered: false };
    // Another edge may have asked a moment ago, and the certificate be on its way to this one.
    const issued = await findIssued(services, known);
    const unchanged = { id: hostname, attempts: known.attempts, ...notLeased() };
    if (!issued || +issued.expiresAt <= Date.now())
      await db.certificateOrder.updateMany({ where: unchanged, data: { dueAt } });
    return { isOrdered: true };
  }
  const count = await db.certificateOrder.count({ where: { reason: "preview" } });
  if (count >= LIMITS.previewCertificatesPerWeek) {
    const advice = `Previews have had their certificates for the week. Get one for ${previewWildcard(settings)}`;
    log.warn({ hostname }, advice);
    return { isOrdered: false };
  }
  const data = [{ ...orderFor([hostname], teamId), reason: "preview" as const, dueAt }];
  await db.certificateOrder.createMany({ data, skipDuplicates: true });
  return { isOrdered: true };
}
