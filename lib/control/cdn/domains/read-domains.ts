import { z } from "zod";
import { projectInput, requireProject } from "@/lib/control/accounts/teams/access";
import type { Context, Services } from "@/lib/control/base/context";
import type { Transaction } from "@/lib/control/base/db/client";
import type {
  DomainClaim,
  Domain as DomainRow,
  Prisma,
} from "@/lib/control/base/db/generated/client";
import { type Page, pageByTime, pageInput } from "@/lib/control/base/pagination";
import { parseInput } from "@/lib/control/base/parse-input";
import type { DomainTarget } from "@/lib/protocol/api/domains";
import { SelvedgeError } from "@/lib/protocol/errors";
import { previewHostname } from "@/lib/protocol/log/front-door";
import { environmentSchema } from "@/lib/protocol/log/sites";
import { siteUrl } from "../config/hostnames";
import { type PinnedDeployment, readPinnedDeployments } from "../config/pinned-domains";
import { asksDns, type DnsRecord } from "./dns";
import { apexOf, domainNameInput } from "./domain-name";

export interface Domain extends DomainTarget {
  name: string;
  projectId: string;
  url: string;
  /** The project's own `.localhost` name, which it always keeps. */
  builtIn: boolean;
  /** What `gitBranch` or `deploymentId` leads to now, if anything. */
  deployment: PinnedDeployment | null;
  /** Until this record is found in DNS, the domain is not served. Null if no proof is owed. */
  proof: DnsRecord | null;
  /** Whether the server would ask DNS about it. */
  checksDns: boolean;
  createdAt: number;
}

/** A domain that is served, or one that waits for proof. */
export type StoredDomain = DomainRow | DomainClaim;

export function isClaim(row: StoredDomain): row is DomainClaim {
  return "token" in row;
}

/** Vercel's form of the record. It is at the apex, so only whoever holds the registered name can set it. */
export function proofRecord({ name, token }: DomainClaim): DnsRecord {
  const value = `vc-domain-verify=${name},${token}`;
  return { type: "TXT", name: `_vercel.${apexOf(name)}`, value };
}

function toDomain({ settings }: Services, row: StoredDomain, pinned?: PinnedDeployment): Domain {
  const { name, projectId, redirect, gitBranch, deploymentId } = row;
  return {
    name,
    projectId,
    url: siteUrl(settings, name),
    builtIn: !isClaim(row) && row.builtIn,
    redirect,
    redirectStatusCode: row.redirectStatus,
    gitBranch,
    deploymentId,
    deployment:
      pinned && !isClaim(row)
        ? { ...pinned, hostname: previewHostname(settings, pinned.hostname) }
        : null,
    proof: isClaim(row) ? proofRecord(row) : null,
    checksDns: asksDns(settings, name),
    createdAt: row.createdAt.getTime(),
  };
}

export async function describeDomain(
  services: Services,
  tx: Transaction,
  row: StoredDomain,
): Promise<Domain> {
  return toDomain(services, row, (await readPinnedDeployments(tx, [row])).get(row.name));
}

/** Domains and claims together, newest first. */
export async function readDomains(
  services: Services,
  where: { name?: string; project: Prisma.ProjectWhereInput },
): Promise<Domain[]> {
  const { db } = services;
  const served = await db.domain.findMany({ where });
  const pinned = await readPinnedDeployments(db, served);
  return [...served, ...(await db.domainClaim.findMany({ where }))]
    .map((row) => toDomain(services, row, pinned.get(row.name)))
    .sort((a, b) => b.createdAt - a.createdAt);
}

export function noSuchDomain(owner: "project" | "team", name: string): SelvedgeError {
  return new SelvedgeError("not_found", `The ${owner} has no domain ${name}.`, {
    reason: "domain_not_found",
  });
}

export async function findDomain(
  tx: Transaction,
  projectId: string,
  name: string,
): Promise<StoredDomain> {
  const where = { projectId, name };
  const row = (await tx.domain.findFirst({ where })) ?? (await tx.domainClaim.findFirst({ where }));
  if (!row) throw noSuchDomain("project", name);
  return row;
}

const queryFlag = z.enum(["true", "false"], 'Use "true" or "false".').optional();

export const listDomainsInput = z.object({
  ...projectInput,
  ...pageInput,
  target: environmentSchema.optional(),
  production: queryFlag.describe("With true, the same as target=production"),
  gitBranch: z.string().optional(),
  redirects: queryFlag.describe("With false, leaves out the domains that redirect"),
  redirect: z.string().optional().describe("Only the domains that redirect to this one"),
  verified: queryFlag,
});

export async function listDomains(ctx: Context, raw: unknown): Promise<Page<Domain>> {
  const input = parseInput(listDomainsInput, raw);
  const { id } = await requireProject(ctx, input, "team:read");
  const target = input.production === "true" ? "production" : input.target;
  const allows = (asked: string | undefined, value: unknown) => !asked || asked === String(value);
  const domains = (await readDomains(ctx, { project: { id } })).filter(
    ({ deployment, gitBranch, deploymentId, redirect, proof }) =>
      allows(
        target,
        deployment?.environment ?? (gitBranch || deploymentId ? "preview" : "production"),
      ) &&
      allows(input.gitBranch, gitBranch) &&
      allows(input.redirect, redirect) &&
      allows(input.verified, !proof) &&
      !(input.redirects === "false" && redirect),
  );
  return pageByTime(domains, input);
}

export const namedDomainInput = z.object({ ...projectInput, name: domainNameInput });

export async function getDomain(ctx: Context, raw: unknown): Promise<Domain> {
  const input = parseInput(namedDomainInput, raw);
  const project = await requireProject(ctx, input, "team:read");
  return describeDomain(ctx, ctx.db, await findDomain(ctx.db, project.id, input.name));
}
