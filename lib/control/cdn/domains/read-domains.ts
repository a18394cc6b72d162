import { z } from "zod";
import { projectInput, requireProject } from "@/lib/control/accounts/teams/access";
import type { Context, ServiceSettings } from "@/lib/control/base/context";
import type { Transaction } from "@/lib/control/base/db/client";
import type { Domain as DomainRow } from "@/lib/control/base/db/generated/client";
import { type Page, pageByTime, pageInput } from "@/lib/control/base/pagination";
import { parseInput } from "@/lib/control/base/parse-input";
import { SelvedgeError } from "@/lib/protocol/errors";
import { siteUrl } from "../config/hostnames";
import { domainNameInput } from "./domain-name";

export interface Domain {
  name: string;
  projectId: string;
  url: string;
  /** The project's own `.localhost` name, which it always keeps. */
  builtIn: boolean;
  redirect: string | null;
  redirectStatusCode: number | null;
  createdAt: number;
}

export function toDomain(
  settings: ServiceSettings,
  { redirectStatus, createdAt, ...row }: DomainRow,
): Domain {
  const url = siteUrl(settings, row.name);
  return { ...row, url, redirectStatusCode: redirectStatus, createdAt: createdAt.getTime() };
}

export async function findDomain(
  tx: Transaction,
  projectId: string,
  name: string,
): Promise<DomainRow> {
  const row = await tx.domain.findFirst({ where: { projectId, name } });
  if (!row)
    throw new SelvedgeError("not_found", `The project has no domain ${name}.`, {
      reason: "domain_not_found",
    });
  return row;
}

export const listDomainsInput = z.object({ ...projectInput, ...pageInput });

export async function listDomains(ctx: Context, raw: unknown): Promise<Page<Domain>> {
  const input = parseInput(listDomainsInput, raw);
  const { id: projectId } = await requireProject(ctx, input, "team:read");
  const rows = await ctx.db.domain.findMany({
    where: { projectId },
    orderBy: { createdAt: "desc" },
  });
  return pageByTime(
    rows.map((row) => toDomain(ctx.settings, row)),
    input,
  );
}

export const namedDomainInput = z.object({ ...projectInput, name: domainNameInput });

export async function getDomain(ctx: Context, raw: unknown): Promise<Domain> {
  const input = parseInput(namedDomainInput, raw);
  const project = await requireProject(ctx, input, "team:read");
  return toDomain(ctx.settings, await findDomain(ctx.db, project.id, input.name));
}
