import { z } from "zod";
import {
  firstTeamId,
  requireProject,
  requireTeam,
  teamInput,
} from "@/lib/control/accounts/teams/access";
import type { Context } from "@/lib/control/base/context";
import type { Transaction } from "@/lib/control/base/db/client";
import type {
  CertificateOrder,
  Certificate as CertificateRow,
} from "@/lib/control/base/db/generated/client";
import { type Page, pageByTime, pageInput } from "@/lib/control/base/pagination";
import { parseInput } from "@/lib/control/base/parse-input";
import { SelvedgeError } from "@/lib/protocol/errors";
import type { CertificateSource } from "@/lib/protocol/log/certificates";
import { isWildcard } from "@/lib/protocol/log/hostnames";
import { clockNowMs } from "../edges/clock";
import { canBeCertified, type Owners, ownNames, previewWildcard, readOwners } from "./names";
import { isLeased, type Problem, problemOf } from "./order";
import { type KnownCertificate, readCoverage } from "./stored-certificates";

/** Both of Vercel's shapes: its CLI reads `uid`, `created` and `expiration`, and its SDK the others. */
export interface Certificate {
  id: string;
  uid: string;
  cns: string[];
  source: "upload" | "acme";
  issuer: string;
  autoRenew: boolean;
  createdAt: number;
  created: string;
  expiresAt: number;
  expiration: string;
}

export async function toCertificates(
  db: Transaction,
  rows: Omit<CertificateRow, "chain">[],
): Promise<Certificate[]> {
  const orders = await db.certificateOrder.findMany({
    where: { id: { in: rows.map(({ names }) => names.join()) }, reason: { not: "preview" } },
    select: { id: true, teamId: true },
  });
  const ordering = new Map(orders.map(({ id, teamId }) => [id, teamId]));
  return rows.map(({ id, teamId, names, source, issuer, createdAt, expiresAt }) => ({
    id,
    uid: id,
    cns: names,
    source,
    issuer,
    autoRenew:
      source === "acme" && ordering.get(names.join()) === teamId && !names.some(isWildcard),
    createdAt: createdAt.getTime(),
    created: createdAt.toISOString(),
    expiresAt: expiresAt.getTime(),
    expiration: expiresAt.toISOString(),
  }));
}

/** The owners whose certificates a team looks after: itself, and for the first team the installation. */
export async function ownersIn(db: Transaction, teamId: string) {
  const isFirst = (await firstTeamId(db)) === teamId;
  return isFirst ? [{ teamId }, { teamId: null }] : [{ teamId }];
}

export const listCertificatesInput = z.object({
  ...teamInput,
  ...pageInput,
  domain: z.string().optional().describe("Only those that have this name"),
  custom: z.enum(["true", "false"]).optional().describe("Only uploads, or only the others"),
});

export async function listCertificates(ctx: Context, raw: unknown): Promise<Page<Certificate>> {
  const { domain, custom, ...input } = parseInput(listCertificatesInput, raw);
  const team = await requireTeam(ctx, input, "team:read");
  const rows = await ctx.db.certificate.findMany({
    where: {
      OR: await ownersIn(ctx.db, team.id),
      names: domain ? { has: domain.toLowerCase() } : undefined,
      source: custom && (custom === "true" ? "upload" : "acme"),
    },
    omit: { chain: true },
    orderBy: { createdAt: "desc" },
  });
  return pageByTime(await toCertificates(ctx.db, rows), input);
}

export const certificateInput = z.object({ ...teamInput, id: z.string().min(1) });

export async function findCertificate(db: Transaction, teamId: string, id: string) {
  const row = await db.certificate.findFirst({ where: { id, OR: await ownersIn(db, teamId) } });
  if (row) return row;
  throw new SelvedgeError("cert_not_found", `The team has no certificate ${id}.`);
}

export async function describeCertificate(db: Transaction, row: CertificateRow) {
  return (await toCertificates(db, [row]))[0] as Certificate;
}

export async function getCertificate(ctx: Context, raw: unknown): Promise<Certificate> {
  const input = parseInput(certificateInput, raw);
  const team = await requireTeam(ctx, input, "team:read");
  return describeCertificate(ctx.db, await findCertificate(ctx.db, team.id, input.id));
}

/** How HTTPS stands for one name. Times are by the real clock. */
export interface NameStatus {
  name: string;
  /** What the edges present for it. A file has no id. */
  certificate: {
    id: string | null;
    source: CertificateSource;
    issuer: string;
    expiresAt: number;
  } | null;
  /** Null if Selvedge is not looking after its certificate. */
  order: {
    isRunning: boolean;
    /** The next attempt or renewal. */
    nextAt: number;
    /** Until then, not even someone who asks gets an attempt. */
    heldUntil: number | null;
    /** Each renewal needs a new TXT record. */
    isManual: boolean;
    problem: Omit<Problem, "seen"> | null;
  } | null;
}

export interface HttpsStatus {
  /** Whether any edge has a TLS port, and whether this server orders certificates. */
  servesHttps: boolean;
  acme: boolean;
  /** The name of a certificate that would cover every preview, for the team that may order it. */
  previewWildcard: string | null;
  names: NameStatus[];
}

function describeOrder(order: CertificateOrder, offsetMs: number): NameStatus["order"] {
  const real = (time: Date | null) => Number(time) - offsetMs;
  const problem = problemOf(order);
  const heldUntil = real(order.heldUntil);
  const nextAt = Math.max(real(order.retryAt ?? order.dueAt), heldUntil);
  return {
    isRunning: isLeased(order) || (order.retryAt === null && nextAt <= Date.now()),
    nextAt,
    heldUntil: heldUntil > Date.now() ? heldUntil : null,
    isManual: order.names.some(isWildcard),
    problem: problem && {
      cause: problem.cause,
      message: problem.message,
      records: problem.records,
    },
  };
}

function summary({ id, source, issuer, expiresAtMs }: KnownCertificate): NameStatus["certificate"] {
  return { id, source, issuer, expiresAt: expiresAtMs };
}

export const httpsStatusInput = z.object({ ...teamInput, project: z.string().min(1).optional() });

/** The status of a project's domains, or without one of all the names that a team looks after. */
export async function getHttpsStatus(ctx: Context, raw: unknown): Promise<HttpsStatus> {
  const { db, settings } = ctx;
  const input = parseInput(httpsStatusInput, raw);
  const project =
    input.project && (await requireProject(ctx, { ...input, project: input.project }, "team:read"));
  const team = project ? project.team : await requireTeam(ctx, input, "team:read");
  const scopes = project ? [{ teamId: team.id }] : await ownersIn(db, team.id);
  const domains = await db.domain.findMany({
    where: project ? { projectId: project.id } : { project: { teamId: team.id } },
    orderBy: { name: "asc" },
  });
  const own: Owners = scopes.length > 1 ? await readOwners(ctx, ownNames(settings)) : new Map();
  const owners: Owners = new Map([...own, ...domains.map(({ name }) => [name, team.id] as const)]);
  const coverage = await readCoverage(ctx, team.id);
  const orders = settings.acme ? await db.certificateOrder.findMany({ where: { OR: scopes } }) : [];
  const nowMs = await clockNowMs(db, ctx);
  const offsetMs = settings.testClock ? nowMs - Date.now() : 0;
  // Of two orders for a name, the one to show is the one that needs attention.
  const byName = new Map(
    orders
      .filter(
        ({ id, teamId, reason }) => reason !== "domain" || coverage.needsItsOwn(id, teamId, nowMs),
      )
      .sort((one, other) => Number(one.problem !== null) - Number(other.problem !== null))
      .flatMap((order) => order.names.map((name) => [name, order] as const)),
  );
  const wildcard = previewWildcard(settings);
  return {
    servesHttps: coverage.edges.serveHttps,
    acme: settings.acme !== undefined,
    previewWildcard: wildcard && own.has(wildcard) ? wildcard : null,
    names: [...owners]
      .filter(([name]) => canBeCertified(name))
      .map(([name, teamId]) => {
        const [certificate, order] = [coverage.presentedFor(name, teamId), byName.get(name)];
        return {
          name,
          certificate: certificate ? summary(certificate) : null,
          order: order ? describeOrder(order, offsetMs) : null,
        };
      }),
  };
}
