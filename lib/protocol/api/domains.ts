/** Where a domain leads, as the API gives it. */
export interface DomainTarget {
  redirect: string | null;
  redirectStatusCode: number | null;
  gitBranch: string | null;
  deploymentId: string | null;
}

/** The rest of a sentence that begins with the domain's name. */
export function describeTarget(target: DomainTarget): string {
  const { redirect, redirectStatusCode, gitBranch, deploymentId } = target;
  if (redirect) return `redirects to ${redirect} (${redirectStatusCode})`;
  if (gitBranch) return `serves the latest preview of ${gitBranch}`;
  return deploymentId ? `is pinned to ${deploymentId}` : "serves production";
}

/** Why a domain that is verified answers 404 all the same, if it does. */
export function describeDeadEnd(
  domain: DomainTarget & { deployment: object | null },
): string | undefined {
  if (domain.deployment) return undefined;
  if (domain.gitBranch) return "The branch has no preview, so it answers 404.";
  return domain.deploymentId ? "That deployment was deleted, so it answers 404." : undefined;
}
