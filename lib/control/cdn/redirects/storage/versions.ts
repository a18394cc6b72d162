import type { ServiceSettings } from "@/lib/control/base/context";
import type { Transaction } from "@/lib/control/base/db/client";
import type { RedirectVersion } from "@/lib/control/base/db/generated/client";
import { newId, randomLabel } from "@/lib/control/base/ids";
import { SelvedgeError } from "@/lib/protocol/errors";
import { previewHostname } from "@/lib/protocol/log/front-door";
import type { RedirectsVersion } from "@/lib/protocol/redirects/views";
import type { Author } from "@/lib/protocol/staging/authors";
import { previewUrl } from "../../config/hostnames";
import { type Current, changedMeanwhile, currentOf } from "../../config/version-transitions";

export type Version = RedirectVersion;

const RENEWED_CHARACTERS = 8;

/** The id for a staged version's next edit. Its ids share a prefix, which tells an outdated id from an unknown one. */
export function nextVersionId(staged?: Version): string {
  return (
    (staged?.id ?? newId("rdv")).slice(0, -RENEWED_CHARACTERS) + randomLabel(RENEWED_CHARACTERS)
  );
}

export async function currentVersions(
  db: Transaction,
  projectId: string,
): Promise<Current<Version>> {
  const versions = await db.redirectVersion.findMany({
    where: { set: { projectId }, state: { not: "past" } },
  });
  return currentOf(versions);
}

export async function requireVersion(
  db: Transaction,
  projectId: string,
  id: string,
): Promise<Version> {
  const version = await db.redirectVersion.findFirst({
    where: { set: { projectId }, id: { startsWith: id.slice(0, -RENEWED_CHARACTERS).padEnd(20) } },
  });
  if (version?.id === id) return version;
  throw version
    ? await changedMeanwhile(db, "redirects", projectId)
    : new SelvedgeError("not_found", `This project has no redirects version "${id}".`);
}

/** The author of each of a version's changes that has no credit. */
export function openerOf({ openedBy, authorName }: Version): Author {
  return (openedBy as Author | null) ?? { id: null, name: authorName };
}

export function describeVersion(settings: ServiceSettings, version: Version): RedirectsVersion {
  const { id, name, state, redirectCount, hostname, authorName, previousId, liveByName } = version;
  return {
    ...{ id, name, state, redirectCount, authorName, previousId, liveByName },
    hostname: hostname && previewHostname(settings, hostname),
    authors: (version.authors as Author[] | null) ?? [openerOf(version)],
    number: version.number,
    url: hostname && previewUrl(settings, hostname),
    modifiedAt: version.modifiedAt.getTime(),
    liveAt: version.liveAt?.getTime() ?? null,
  };
}
