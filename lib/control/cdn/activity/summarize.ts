import type { AuditAction, AuditKind } from "@/lib/control/base/audit";
import { formatCount } from "@/lib/protocol/text/counts";
import { capitalized, type Details, list, role } from "./describe-details";

const PURGED: Record<string, string> = {
  tags: "content tagged ",
  srcImages: "the variants of ",
  prefixes: "all that starts with ",
};

function purged({ selector, values, environment }: Details): string {
  const kind = PURGED[String(selector)] ?? "";
  const what = selector === "all" ? "the whole cache" : `${kind}${list(values)}`;
  return environment ? `${what} (${environment})` : what;
}

/** "the slug is b, and was a", for each of the two that changed. Older events have no earlier value. */
function renamed({ name, previousName, slug, previousSlug }: Details): unknown[] {
  const clause = (what: string, now: unknown, before: unknown) =>
    now && now !== before && `the ${what} is ${now}${before ? ` (was ${before})` : ""}`;
  return [clause("name", name, previousName), clause("slug", slug, previousSlug)];
}

function updated(what: string, clauses: unknown[]): string {
  const changes = clauses.filter(Boolean).join("; ");
  return changes ? `Updated ${what}: ${changes}` : `Updated ${what}`;
}

function updatedProject(details: Details): string {
  const { originHost, cacheProfile, allowCacheBypass, shieldRegion, settings } = details;
  return updated("the project", [
    ...renamed(details),
    originHost && `the origin gets ${originHost === "visitor" ? "the visitor's" : "its own"} Host`,
    cacheProfile && `the cache profile is ${capitalized(cacheProfile)}`,
    allowCacheBypass !== undefined && `cache bypass is ${allowCacheBypass ? "allowed" : "off"}`,
    details.redirectToHttps !== undefined &&
      `the redirect to HTTPS is ${details.redirectToHttps ? "on" : "off"}`,
    shieldRegion !== undefined && `the shield is ${shieldRegion ? `in ${shieldRegion}` : "off"}`,
    ...[settings].flat(),
  ]);
}

/** Only the first few of `count` are kept. */
function changedItems({ changed, count }: Details): string {
  const more = Number(count) - [changed].flat().length;
  return `${list(changed) || "no change"}${more > 0 ? ` and ${formatCount(more)} more` : ""}`;
}

const SUMMARIES: Record<AuditAction, (details: Details) => string> = {
  "account.connect": () => "Connected single sign-on",
  "account.password": () => "Changed the password",
  "account.recover": () => "Set a password by a recovery link",
  "account.rename": ({ name, previousName }) =>
    `Took the name ${name}${previousName ? ` (was ${previousName})` : ""}`,
  "account.sign-in": () => "Signed in",
  "account.sign-out": () => "Signed out everywhere",
  "account.verify": ({ email, by }) => `Verified ${email} by ${by}`,
  "billing.set-card": ({ name }) => `Chose to pay with ${name}`,
  "cache.delete": (details) => `Deleted ${purged(details)}`,
  "cache.delete-entry": ({ key }) => `Deleted the Runtime Cache entry ${key}`,
  "cache.invalidate": (details) => `Invalidated ${purged(details)}`,
  "cache.warm": (details) => `Warmed ${purged(details)}`,
  "certificate.issue": ({ names }) => `Got a certificate for ${list(names)}`,
  "certificate.remove": ({ names }) => `Removed a certificate for ${list(names)}`,
  "certificate.renew": ({ names }) => `Renewed the certificate for ${list(names)}`,
  "certificate.request": ({ names }) => `Asked for a certificate for ${list(names)}`,
  "certificate.upload": ({ names }) => `Uploaded a certificate for ${list(names)}`,
  "credit.buy": ({ total, number }) => `Bought $${total} of credit (${number})`,
  "credit.cancel": ({ number }) => `Cancelled the purchase ${number}`,
  "credit.end-top-up": ({ slug }) => `Ended an automatic top-up at ${slug}`,
  "credit.set-top-up": ({ slug }) => `Set an automatic top-up at ${slug}`,
  "deployment.create": ({ environment }) => `Deployed to ${environment}`,
  "deployment.delete": ({ hostname }) => `Deleted the deployment ${hostname}`,
  "deployment.promote": () => "Promoted a deployment",
  "deployment.rollback": () => "Rolled production back",
  "deployment.update-origins": () => "Changed a deployment's origins",
  "domain.add": ({ name, awaitsProof }) =>
    `Added the domain ${name}${awaitsProof ? ", which waits to be verified" : ""}`,
  "domain.lose": ({ name }) => `Took the domain ${name} away, by proving in DNS that it is theirs`,
  "domain.remove": ({ name }) => `Removed the domain ${name}`,
  "domain.update": ({ name, redirect, gitBranch, deploymentId }) =>
    updated(`the domain ${name}`, [
      redirect && `it redirects to ${redirect}`,
      gitBranch && `it follows the branch ${gitBranch}`,
      deploymentId && "it is pinned to a deployment",
    ]),
  "domain.verify": ({ name }) => `Verified the domain ${name}`,
  "edge.join": ({ name }) => `Added the edge ${name}`,
  "edge.remove": ({ name }) => `Removed the edge ${name}`,
  "env.pull": ({ environment }) => `Pulled an app's variables for ${environment}`,
  "firewall.add-bypass": ({ ip }) => `Exempted ${ip} from the firewall's rate limits`,
  "firewall.apply": (details) => `Changed the live firewall: ${changedItems(details)}`,
  "firewall.discard": ({ mine }) =>
    mine ? "Discarded their own changes to the firewall" : "Discarded the staged firewall",
  "firewall.promote": ({ mine }) =>
    mine ? "Published their own changes to the firewall" : "Published the firewall",
  "firewall.remove-bypass": ({ ip }) => `Ended the system bypass of ${ip}`,
  "firewall.restore": ({ number }) => `Rolled the firewall back to version ${number}`,
  "firewall.stage": (details) => `Staged in the firewall: ${changedItems(details)}`,
  "integration.change-plan": ({ slug, plan }) => `Moved ${slug} to the plan ${plan}`,
  "integration.check": ({ slug, passed }) =>
    `Checked ${slug}, which ${passed ? "passed" : "failed"}`,
  "integration.delete": ({ name }) => `Deleted the integration ${name}`,
  "integration.disable": ({ slug }) => `Turned provider access off for ${slug}`,
  "integration.enable": ({ slug }) => `Turned provider access on for ${slug}`,
  "integration.install": ({ name }) => `Installed the integration ${name}`,
  "integration.register": ({ name }) => `Registered the integration ${name}`,
  "integration.rotate-secret": ({ name }) => `Rotated the secret of the integration ${name}`,
  "integration.uninstall": ({ name }) => `Uninstalled the integration ${name}`,
  "integration.update": ({ name }) => `Updated the integration ${name}`,
  "invitation.create": (details) => `Invited ${details.email} as ${role(details.role)}`,
  "invitation.revoke": ({ email }) => `Withdrew the invitation of ${email}`,
  "invoice.pay": ({ number, total }) => `Paid $${total} for the invoice ${number}`,
  "member.join": (details) => `Joined as ${role(details.role)}`,
  "member.leave": () => "Left the team",
  "member.remove": ({ email }) => `Removed ${email}`,
  "member.role": ({ email, from, to }) => `Changed ${email} from ${role(from)} to ${role(to)}`,
  "project.bypass": ({ verbs }) => `Changed the bypass secrets: ${list(verbs)}`,
  "project.create": ({ name }) => `Created the project ${name}`,
  "project.delete": ({ name }) => `Deleted the project ${name}`,
  "project.update": updatedProject,
  "project.withdraw-credentials": () => "Withdrew the apps' credentials",
  "redirects.discard": ({ mine }) =>
    mine ? "Discarded their own changes to the redirects" : "Discarded the staged redirects",
  "redirects.promote": ({ mine }) =>
    mine ? "Published their own changes to the redirects" : "Published the redirects",
  "redirects.restore": () => "Rolled the redirects back",
  "redirects.stage": ({ added, changed, removed }) =>
    `Staged redirects: ${added} added, ${changed} changed, ${removed} removed`,
  "resource.connect": ({ name }) => `Connected the resource ${name}`,
  "resource.create": ({ name }) => `Created the resource ${name}`,
  "resource.disconnect": ({ name }) => `Disconnected the resource ${name}`,
  "resource.offer": ({ names }) => `Offered ${list(names)} to another team`,
  "resource.remove": ({ name }) => `Removed the resource ${name}`,
  "resource.rotate-secrets": ({ name }) => `Rotated the secrets of the resource ${name}`,
  "resource.transfer": ({ names, from, to }) => `Moved ${list(names)} from ${from} to ${to}`,
  "resource.update": ({ name }) => `Updated the resource ${name}`,
  "resource.withdraw-offers": ({ slug }) => `Withdrew the offers of resources at ${slug}`,
  "rules.discard": ({ mine }) =>
    mine ? "Discarded their own changes to the rules" : "Discarded the staged rules",
  "rules.promote": ({ mine }) =>
    mine ? "Published their own changes to the rules" : "Published the rules",
  "rules.restore": () => "Rolled the rules back",
  "rules.stage": (details) => `Staged rules: ${changedItems(details)}`,
  "signing-key.rotate": () => "Rotated the Marketplace's signing key",
  "simulation.end-fault": () => "Ended a simulated origin fault",
  "simulation.fault": ({ delayMs, errorPercent }) =>
    `Simulated an origin fault in preview: ${delayMs} ms of delay, ${errorPercent}% errors`,
  "simulation.traffic": ({ requests, host }) => `Sent ${requests} simulated requests to ${host}`,
  "team.create": ({ name }) => `Created the team ${name}`,
  "team.delete": ({ name }) => `Deleted the team ${name}`,
  "team.update": (details) => updated("the team", renamed(details)),
  "token.create": ({ name }) => `Created the token ${name}`,
  "token.revoke": ({ name }) => `Revoked the token ${name}`,
  "variable.add": ({ keys }) => `Added the variable ${list(keys)}`,
  "variable.remove": ({ key }) => `Removed the variable ${key}`,
  "variable.update": ({ key }) => `Updated the variable ${key}`,
  "webhook.create": ({ to }) => `Added a webhook to ${to}`,
  "webhook.delete": ({ to }) => `Deleted a webhook to ${to}`,
  "webhook.resend": ({ to, type }) => `Sent ${type} to ${to} again`,
  "webhook.rotate-secret": ({ to }) => `Rotated the secret of a webhook to ${to}`,
  "webhook.test": ({ to }) => `Sent a test to ${to}`,
  "webhook.update": ({ to }) => `Updated a webhook to ${to}`,
};

const KIND_NAMES: Record<AuditKind, string> = {
  account: "Account",
  billing: "Payment method",
  cache: "Cache",
  certificate: "Certificates",
  credit: "Credit",
  deployment: "Deployments",
  domain: "Domains",
  edge: "Edges",
  env: "Pulled variables",
  firewall: "Firewall",
  integration: "Integrations",
  invitation: "Invitations",
  invoice: "Invoices",
  member: "Members",
  project: "Projects",
  redirects: "Redirects",
  resource: "Resources",
  rules: "Routing rules",
  "signing-key": "Signing key",
  simulation: "Simulation",
  team: "Team",
  token: "API tokens",
  variable: "Environment variables",
  webhook: "Webhooks",
};

/** What happened, in a line that follows the name of whoever did it. A later release may have stored the action. */
export function summarize(action: string, details: Details): string {
  return Object.hasOwn(SUMMARIES, action)
    ? SUMMARIES[action as AuditAction](details)
    : "Made a change";
}

/** What people call the kind of an action, given the action or its kind. */
export function kindName(action: string): string {
  const kind = action.replace(/\..*/, "");
  return Object.hasOwn(KIND_NAMES, kind) ? KIND_NAMES[kind as AuditKind] : "Other";
}
