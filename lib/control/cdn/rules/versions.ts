import type { ServiceSettings } from "@/lib/control/base/context";
import type { Transaction } from "@/lib/control/base/db/client";
import type { RuleVersion as VersionRow } from "@/lib/control/base/db/generated/client";
import { SelvedgeError } from "@/lib/protocol/errors";
import { previewHostname } from "@/lib/protocol/log/front-door";
import { RULE_LIST } from "@/lib/protocol/routing/apply-changes";
import type { Rule } from "@/lib/protocol/routing/route";
import { type Author, distinctAuthors } from "@/lib/protocol/staging/authors";
import { previewUrl } from "../config/hostnames";
import { type Credits, listCredits } from "../config/list-versions";
import { type Current, currentOf } from "../config/version-transitions";

export interface RuleVersion {
  id: string;
  /** Vercel's SDK requires it. It means nothing here. */
  s3Key: string;
  lastModified: number;
  /** Who edited it last. */
  createdBy: string;
  /** All who have a change in it. */
  authors: Author[];
  /** Counts the published versions from 1. */
  number?: number;
  isStaging: boolean;
  isLive: boolean;
  ruleCount: number;
  /** The host name, and the URL, at which the edge serves a staged version. */
  alias?: string;
  url?: string;
  /** When it last went live, and who made it so. */
  liveAt?: number;
  liveBy?: string;
}

export const RULE_CREDITS = listCredits(RULE_LIST);
export const { creditedDiff, stagedDiff, withOwnChanges } = RULE_CREDITS;

type VersionSummary = Omit<VersionRow, "rules">;
export type StoredVersion = Omit<VersionSummary, "credits"> & { rules: Rule[]; credits: Credits };

/** Stands for the live version of a project that has never published. */
export const NO_VERSION: RuleVersion = {
  id: "none",
  s3Key: "",
  lastModified: 0,
  createdBy: "",
  authors: [],
  isStaging: false,
  isLive: true,
  ruleCount: 0,
};

export function toVersion(settings: ServiceSettings, row: VersionSummary | undefined): RuleVersion {
  if (!row) return NO_VERSION;
  const authors = Object.values(row.credits as Credits).flatMap((credit) => credit.authors);
  return {
    id: row.id,
    s3Key: row.id,
    lastModified: row.modifiedAt.getTime(),
    createdBy: row.authorName,
    authors: authors.length > 0 ? distinctAuthors(authors) : [{ id: null, name: row.authorName }],
    number: row.number ?? undefined,
    isStaging: row.state === "staged",
    isLive: row.state === "live",
    ruleCount: row.ruleCount,
    alias: row.hostname ? previewHostname(settings, row.hostname) : undefined,
    url: row.hostname ? previewUrl(settings, row.hostname) : undefined,
    liveAt: row.liveAt?.getTime(),
    liveBy: row.liveByName ?? undefined,
  };
}

export async function currentVersions(
  tx: Transaction,
  projectId: string,
): Promise<Current<StoredVersion>> {
  const rows = await tx.ruleVersion.findMany({
    where: { projectId, state: { in: ["live", "staged"] } },
  });
  return currentOf(rows as StoredVersion[]);
}

export async function findVersion(
  tx: Transaction,
  projectId: string,
  id: string,
): Promise<StoredVersion | undefined> {
  return (
    ((await tx.ruleVersion.findFirst({ where: { projectId, id } })) as StoredVersion | null) ??
    undefined
  );
}

export function noSuchVersion(id: string): SelvedgeError {
  return new SelvedgeError("not_found", `The project has no version "${id}" of its rules.`);
}
