/** What people ask of the ACME job. Each operation marks an order as due, and the job makes the attempt. */
import { setTimeout as sleep } from "node:timers/promises";
import { z } from "zod";
import { requireTeam, teamInput } from "@/lib/control/accounts/teams/access";
import { audit } from "@/lib/control/base/audit";
import type { Context } from "@/lib/control/base/context";
import { type CertificateOrder, Prisma } from "@/lib/control/base/db/generated/client";
import { parseInput } from "@/lib/control/base/parse-input";
import { fieldError, SelvedgeError } from "@/lib/protocol/errors";
import { LIMITS } from "@/lib/protocol/limits";
import { domainNameInput } from "../domains/domain-name";
import { clockNowMs } from "../edges/clock";
import { readOwners } from "./names";
import { isLeased, notLeased, orderFor, pendingOf, problemOf } from "./order";
import { type Certificate, describeCertificate, ownersIn } from "./read-certificates";
import { renewalAtMs } from "./schedule";
import { findIssued } from "./stored-certificates";

/** Less than the minute that clients wait for an answer. */
const WAIT = { inAllMs: 50_000, stepMs: 100 };

type Wanted = ReturnType<typeof orderFor>;

const namesInput = z.array(domainNameInput).min(1).max(LIMITS.certificateNames);

/** The order for names that the caller's team looks after, and that team. */
async function requireNames(ctx: Context, input: { team?: string }, names: string[]) {
  const team = await requireTeam(ctx, input, "project:write");
  if (names.length === 0) throw fieldError("bad_request", "cns", "Name at least one domain.");
  if (!ctx.settings.acme) {
    const message = "This server orders no certificates. Start it with --acme, or upload one.";
    throw new SelvedgeError("bad_request", message);
  }
  const [owners, scopes] = [await readOwners(ctx, names), await ownersIn(ctx.db, team.id)];
  const stranger = names.find((name) => !scopes.some(({ teamId }) => teamId === owners.get(name)));
  if (stranger) {
    const message = `${stranger} is not a public, verified domain of this team's projects. Add it to one first.`;
    throw fieldError("bad_request", "cns", message);
  }
  const [teamId = null, ...others] = new Set(owners.values());
  if (others.length > 0) {
    const message = "The dashboard and the previews cannot share a certificate with a project.";
    throw fieldError("bad_request", "cns", message);
  }
  return { team, wanted: orderFor(names, teamId) };
}

/** Makes an order due now, unless an attempt is under way, and says whether it did. */
async function makeDue(ctx: Context, teamId: string, order: CertificateOrder, usesDns: boolean) {
  const nowMs = await clockNowMs(ctx.db, ctx);
  const minutes = Math.ceil((Number(order.heldUntil) - nowMs) / 60_000);
  if (minutes > 0) {
    const message = `The certificate authority's limits allow no attempt for ${minutes} min. ${problemOf(order)?.message ?? ""}`;
    throw new SelvedgeError("challenge_error", message.trim());
  }
  const pending = usesDns ? undefined : Prisma.DbNull;
  return ctx.db.$transaction(async (tx) => {
    const { count } = await tx.certificateOrder.updateMany({
      where: { id: order.id, attempts: order.attempts, ...notLeased() },
      data: { dueAt: new Date(nowMs), retryAt: null, usesDns, pending },
    });
    const details = { names: order.names };
    if (count > 0) await audit(tx, ctx, { action: "certificate.request", teamId, details });
    return count > 0;
  });
}

/** The order's certificate, if it is not yet time to renew it. CAs limit duplicates. */
async function findFresh(ctx: Context, wanted: Wanted) {
  const row = await findIssued(ctx, wanted);
  const life = { startsAtMs: Number(row?.startsAt), expiresAtMs: Number(row?.expiresAt) };
  const renewsAtMs = renewalAtMs(life);
  return row && renewsAtMs > Date.now() ? { row, renewsAtMs } : undefined;
}

/** Places an order if there is none, and waits for the job's next attempt. Nothing comes back if it has a certificate. */
async function attempt(ctx: Context, teamId: string, wanted: Wanted) {
  const { db } = ctx;
  const where = { id: wanted.id };
  const requested = await db.certificateOrder.count({
    where: { teamId: wanted.teamId, reason: "request", NOT: where },
  });
  if (requested >= LIMITS.requestedCertificates) {
    const message = `A team has at most ${LIMITS.requestedCertificates} certificates that it has asked for. Remove one first.`;
    throw new SelvedgeError("bad_request", message);
  }
  const dueAt = new Date(
    (await findFresh(ctx, wanted))?.renewsAtMs ?? (await clockNowMs(db, ctx)) + WAIT.inAllMs,
  );
  const data = [{ ...wanted, reason: "request" as const, dueAt }];
  await db.certificateOrder.createMany({ data, skipDuplicates: true });
  let before: number | undefined;
  for (const end = Date.now() + WAIT.inAllMs; Date.now() < end; await sleep(WAIT.stepMs)) {
    const order = await db.certificateOrder.findFirst({
      where: { ...where, teamId: wanted.teamId },
    });
    if (!order) throw new SelvedgeError("conflict", "The domain has just changed. Try again.");
    if (before !== undefined && order.attempts > before) return order.problem ? order : undefined;
    if (before !== undefined || isLeased(order)) continue;
    if (!order.problem && (await findFresh(ctx, wanted))) return undefined;
    if (await makeDue(ctx, teamId, order, wanted.usesDns)) before = order.attempts;
  }
  const message =
    "The certificate authority is taking long. The order goes on: see `certs status`.";
  throw new SelvedgeError("challenge_error", message);
}

function failure(order: CertificateOrder | undefined): SelvedgeError {
  const { message = "The order has ended.", records = [] } = (order && problemOf(order)) ?? {};
  const lines = records.map(({ name, type, value }) => `\n  ${name} ${type} ${value}`);
  const advice = lines.length > 0 ? ` Set in DNS:${lines.join("")}` : "";
  return new SelvedgeError("challenge_error", message + advice);
}

async function obtain(ctx: Context, teamId: string, wanted: Wanted): Promise<Certificate> {
  const failed = await attempt(ctx, teamId, wanted);
  const fresh = !failed && (await findFresh(ctx, wanted));
  if (fresh) return describeCertificate(ctx.db, fresh.row);
  throw failure(failed);
}

export const issueCertificateInput = z.object({
  ...teamInput,
  cns: namesInput.optional(),
  domains: namesInput.optional().describe("Another name for cns"),
});

export async function issueCertificate(ctx: Context, raw: unknown): Promise<Certificate> {
  const { cns = [], domains = [], ...input } = parseInput(issueCertificateInput, raw);
  const { team, wanted } = await requireNames(ctx, input, [...cns, ...domains]);
  return obtain(ctx, team.id, wanted);
}

export const dnsOrderInput = z.object({
  ...teamInput,
  op: z.enum(["startOrder", "finalizeOrder"]),
  domains: namesInput,
});

export interface StartedOrder {
  challengesToResolve: { type: "dns-01"; status: "pending"; domain: string; value: string }[];
}

/** Begins an order that TXT records prove, or finishes it. A name that is no wildcard is renewed without them. */
export async function orderByDns(ctx: Context, raw: unknown): Promise<StartedOrder | Certificate> {
  const { op, domains, ...input } = parseInput(dnsOrderInput, raw);
  const { team, wanted } = await requireNames(ctx, input, domains);
  const byDns = { ...wanted, usesDns: true };
  if (op === "finalizeOrder") {
    const { id, teamId } = wanted;
    if (await ctx.db.certificateOrder.count({ where: { id, teamId, usesDns: true } }))
      return obtain(ctx, team.id, byDns);
    throw new SelvedgeError("cert_order_not_found", "No order for these names waits for DNS.");
  }
  const waiting = await attempt(ctx, team.id, byDns);
  if (waiting && problemOf(waiting)?.cause !== "txt") throw failure(waiting);
  return {
    challengesToResolve: ((waiting && pendingOf(waiting)?.records) ?? []).map(
      ({ name, value }) => ({
        type: "dns-01",
        status: "pending",
        domain: name.slice(name.indexOf(".") + 1),
        value,
      }),
    ),
  };
}

export const retryCertificateInput = z.object({ ...teamInput, name: domainNameInput });

/** Cuts short the pause of a name's orders that have failed. It does not wait for the attempt. */
export async function retryCertificate(ctx: Context, raw: unknown): Promise<{ retried: number }> {
  const { name, ...input } = parseInput(retryCertificateInput, raw);
  const { team, wanted } = await requireNames(ctx, input, [name]);
  const orders = await ctx.db.certificateOrder.findMany({
    where: { teamId: wanted.teamId, names: { has: name }, problem: { not: Prisma.DbNull } },
  });
  for (const order of orders) await makeDue(ctx, team.id, order, order.usesDns);
  return { retried: orders.length };
}
