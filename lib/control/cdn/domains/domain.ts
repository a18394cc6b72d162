import type { ServiceSettings } from "@/lib/control/base/context";
import type { Transaction } from "@/lib/control/base/db/client";
import type { Domain as DomainRow } from "@/lib/control/base/db/generated/client";
import { SelvedgeError } from "@/lib/protocol/errors";
import { siteUrl } from "./hostnames";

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
