/** Where a domain leads: to production, to another domain, to a branch's latest preview, or to one deployment. */
import { z } from "zod";
import { requireGuard } from "@/lib/control/base/changes/require-guard";
import type { Services } from "@/lib/control/base/context";
import type { Transaction } from "@/lib/control/base/db/client";
import type { Domain as DomainRow } from "@/lib/control/base/db/generated/client";
import { fieldError, SelvedgeError } from "@/lib/protocol/errors";
import { isWildcard, nearestDomain } from "@/lib/protocol/log/hostnames";
import { isPinned } from "../config/pinned-domains";
import { branchInput, findDeployment } from "../deployments/deployment";
import { domainNameInput } from "./domain-name";

const DEFAULT_STATUS = 307;
const KINDS = ["redirect", "gitBranch", "deploymentId"] as const;

export const targetInput = z.object({
  redirect: domainNameInput.nullish(),
  redirectStatusCode: z.literal([301, 302, 307, 308], "Use 301, 302, 307 or 308.").nullish(),
  gitBranch: branchInput.nullish().describe("Leads to the latest preview of this branch"),
  deploymentId: z
    .string()
    .trim()
    .min(1, "Name a deployment.")
    .nullish()
    .describe("Leads to this one deployment: its id, host name or URL"),
});

export type Target = Pick<DomainRow, (typeof KINDS)[number] | "redirectStatus">;
type Named = Pick<DomainRow, "name" | "projectId">;

export const PRODUCTION: Target = {
  redirect: null,
  redirectStatus: null,
  gitBranch: null,
  deploymentId: null,
};

/** The project's served domains, with what each redirects to, as if `name` were one of them. */
async function readRedirects(tx: Transaction, { name, projectId }: Named) {
  const rows = await tx.domain.findMany({ where: { projectId } });
  const redirects = new Map(rows.map((row) => [row.name, row.redirect]));
  return { redirects, names: [name, ...redirects.keys()] };
}

/** Refuses to stop serving a name while another domain redirects to it, or to a name under it. */
export async function requireNoRedirectTo(tx: Transaction, domain: Named): Promise<void> {
  const { redirects, names } = await readRedirects(tx, domain);
  for (const [source, to] of redirects) {
    if (to && source !== domain.name && nearestDomain(names, to) === domain.name) {
      const message = `${source} redirects to ${to}. Change or remove it first.`;
      throw new SelvedgeError("conflict", message);
    }
  }
}

/** A redirect must end at a name that serves the project, so that none can loop or dangle. */
export async function checkRedirect(tx: Transaction, domain: Named, to: string): Promise<void> {
  await requireNoRedirectTo(tx, domain);
  if (isWildcard(to))
    throw fieldError("bad_request", "redirect", "Redirect to one name, not a wildcard.");
  const { redirects, names } = await readRedirects(tx, domain);
  const serving = nearestDomain(names, to);
  if (serving && serving !== domain.name && !redirects.get(serving)) return;
  const message =
    "Redirect to another of the project's domains, one that is served and does not itself redirect.";
  throw fieldError("bad_request", "redirect", message);
}

/** A member that is given replaces the whole target, and one that is null ends only its own kind. */
export async function changeTarget(
  tx: Transaction,
  domain: Named,
  current: Target,
  input: z.output<typeof targetInput>,
): Promise<Target> {
  const [given, second] = KINDS.filter((kind) => input[kind]);
  if (second) {
    const message =
      "A domain leads to one of a redirect, a branch and a deployment. Give only one.";
    throw fieldError("bad_request", second, message);
  }
  const target = { ...PRODUCTION };
  for (const kind of KINDS)
    target[kind] = input[kind] === undefined && !given ? current[kind] : (input[kind] ?? null);
  if (input.deploymentId)
    target.deploymentId = (await findDeployment(tx, domain.projectId, input.deploymentId)).id;
  if (target.redirect) {
    await checkRedirect(tx, domain, target.redirect);
    target.redirectStatus = input.redirectStatusCode ?? current.redirectStatus ?? DEFAULT_STATUS;
  }
  return target;
}

/** An older node would serve production at a pinned domain, and the project for unknown hosts under a wildcard. */
export async function requireCapableNodes(
  tx: Transaction,
  services: Services,
  row: DomainRow,
): Promise<void> {
  if (isWildcard(row.name) || isPinned(row)) await requireGuard(tx, services, "domain");
}
