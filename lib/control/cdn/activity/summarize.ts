import { ROLE_NAMES } from "@/lib/control/accounts/teams/permissions";

type Details = Record<string, unknown>;

const list = (value: unknown) => [value].flat().join(", ");

function role(value: unknown): string {
  const names: Record<string, string> = ROLE_NAMES;
  return names[String(value)] ?? String(value);
}

function purged({ selector, values, environment }: Details): string {
  const kind = selector === "tags" ? "content tagged" : "the variants of";
  const what = selector === "all" ? "the whole cache" : `${kind} ${list(values)}`;
  return environment ? `${what} (${environment})` : what;
}

function updatedProject({ name, originHost }: Details): string {
  const text = `Updated the project${name ? ` ${name}` : ""}`;
  if (!originHost) return text;
  return `${text}: the origin gets ${originHost === "visitor" ? "the visitor's" : "its own"} Host`;
}

const SUMMARIES: Record<string, (details: Details) => string> = {
  "account.connect": () => "Connected single sign-on",
  "account.password": () => "Changed the password",
  "account.recover": () => "Set a password by a recovery link",
  "account.rename": ({ name }) => `Took the name ${name}`,
  "account.sign-in": () => "Signed in",
  "account.sign-out": () => "Signed out everywhere",
  "account.verify": ({ email, by }) => `Verified ${email} by ${by}`,
  "billing.set-card": ({ name }) => `Chose to pay with ${name}`,
  "cache.delete": (details) => `Deleted ${purged(details)}`,
  "cache.delete-entry": ({ key }) => `Deleted the Runtime Cache entry ${key}`,
  "cache.invalidate": (details) => `Invalidated ${purged(details)}`,
  "cache.warm": (details) => `Warmed ${purged(details)}`,
  "credit.buy": ({ total, number }) => `Bought $${total} of credit (${number})`,
  "credit.cancel": ({ number }) => `Cancelled the purchase ${number}`,
  "credit.end-top-up": ({ slug }) => `Ended an automatic top-up at ${slug}`,
  "credit.set-top-up": ({ slug }) => `Set an automatic top-up at ${slug}`,
  "deployment.create": ({ environment }) => `Deployed to ${environment}`,
  "deployment.delete": ({ hostname }) => `Deleted the deployment ${hostname}`,
  "deployment.promote": () => "Promoted a deployment",
  "deployment.rollback": () => "Rolled production back",
  "integration.change-plan": ({ slug, plan }) => `Moved ${slug} to the plan ${plan}`,
  "env.pull": ({ environment }) => `Pulled an app's variables for ${environment}`,
  "integration.check": ({ slug, passed }) =>
    `Checked ${slug}, which ${passed ? "passed" : "failed"}`,
  "invitation.create": (details) => `Invited ${details.email} as ${role(details.role)}`,
  "invitation.revoke": ({ email }) => `Withdrew the invitation of ${email}`,
  "invoice.pay": ({ number, total }) => `Paid $${total} for the invoice ${number}`,
  "member.join": (details) => `Joined as ${role(details.role)}`,
  "member.leave": () => "Left the team",
  "member.remove": ({ email }) => `Removed ${email}`,
  "member.role": ({ email, from, to }) => `Changed ${email} from ${role(from)} to ${role(to)}`,
  "project.update": updatedProject,
  "project.withdraw-credentials": () => "Withdrew the apps' credentials",
  "redirects.discard": () => "Discarded the staged redirects",
  "redirects.promote": () => "Published the redirects",
  "redirects.restore": () => "Rolled the redirects back",
  "redirects.stage": ({ added, changed, removed }) =>
    `Staged redirects: ${added} added, ${changed} changed, ${removed} removed`,
  "resource.offer": ({ names }) => `Offered ${list(names)} to another team`,
  "resource.transfer": ({ names, from, to }) => `Moved ${list(names)} from ${from} to ${to}`,
  "resource.withdraw-offers": ({ slug }) => `Withdrew the offers of resources at ${slug}`,
  "rules.discard": () => "Discarded the staged rules",
  "rules.promote": () => "Published the rules",
  "rules.restore": () => "Rolled the rules back",
  "rules.stage": ({ changed }) => `Staged rules: ${list(changed) || "no change"}`,
  "simulation.end-fault": () => "Ended a simulated origin fault",
  "simulation.fault": ({ delayMs, errorPercent }) =>
    `Simulated an origin fault in preview: ${delayMs} ms of delay, ${errorPercent}% errors`,
  "simulation.traffic": ({ requests, host }) => `Sent ${requests} simulated requests to ${host}`,
};

/** For any other action whose verb is regular: `domain.add` reads "Added the domain example.com". */
function plainSummary(action: string, details: Details): string {
  const [kind = "", verbs = ""] = action.split(".");
  const [verb = "", ...objects] = verbs.split("-");
  const past = `${verb.replace(/e$/, "")}ed`;
  const thing = [...objects, kind.replaceAll("-", " ")].join(" of the ");
  const name = details.name ?? details.key ?? details.keys ?? details.slug;
  const text = `${past} the ${thing} ${name === undefined ? "" : list(name)}`.trim();
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** What happened, in a line that follows the name of whoever did it. */
export function summarize(action: string, details: Details): string {
  return SUMMARIES[action]?.(details) ?? plainSummary(action, details);
}
