/**
 * Members of Vercel's requests that would protect something, and that Selvedge does not act on. Other
 * unknown members are dropped, as Vercel's clients need, but a caller must never believe that one of these holds.
 */

import { SelvedgeError } from "@/lib/protocol/errors";
import { checkStorable } from "./parse-input";

/** Matches a protection by its name, so that one which Vercel adds later is refused too. */
const NAMED_PROTECTION = /protect(ion|ed)/i;
/** The one protection that is accepted: there are no forks to protect from, and Terraform always sends it. */
const HOLDS_ALREADY = "gitForkProtection";

const PROTECTIONS = new Set([
  // A project's, and a deployment's
  "trustedIps",
  "trustedSources",
  "optionsAllowlist",
  "passport",
  "security",
  "deploymentPolicy",
  "deploymentExpiration",
  "previewDeploymentsDisabled",
  "staticIps",
  "connectConfigurations",
  // A team's, and a member's
  "saml",
  "defaultPassport",
  "defaultExpirationSettings",
  "strictShareableLinks",
  "strictConnectors",
  "requireVerifiedCommits",
  "sensitiveEnvironmentVariablePolicy",
  "disjunctiveProductionSecretPolicy",
  "dpAccessRequestsMode",
  "hideIpAddresses",
  "hideIpAddressesInLogDrains",
  "projects",
  "teamPermissions",
  // A domain's, a connection's and a token's
  "customEnvironmentId",
  "makeEnvVarsSensitive",
  "expiresAt",
]);

const OFF = new Set<unknown>([undefined, null, false, 0, "", "off", "none", "default"]);

function asksForSomething(value: unknown): boolean {
  if (typeof value !== "object" || value === null) return !OFF.has(value);
  if ("enabled" in value && value.enabled === false) return false;
  return Object.values(value).some(asksForSomething);
}

function isProtection([name, value]: [string, unknown]): boolean {
  // This one protects by being off: a deployment would wait to be promoted.
  if (name === "autoAssignCustomDomains") return value === false;
  const isKnown = PROTECTIONS.has(name) || (NAMED_PROTECTION.test(name) && name !== HOLDS_ALREADY);
  return isKnown && asksForSomething(value);
}

/**
 * Call it with an operation's raw input, and the members that the operation does act on. It names members,
 * and never their values, which may be passwords.
 */
export function refuseProtections(raw: unknown, enforced: string[] = []): void {
  if (typeof raw !== "object" || raw === null) return;
  checkStorable(raw);
  const [name] =
    Object.entries(raw).find((member) => !enforced.includes(member[0]) && isProtection(member)) ??
    [];
  if (name === undefined) return;
  const message = "Selvedge does not enforce this, so nothing was changed. Leave it out.";
  throw new SelvedgeError("bad_request", `Unsupported \`${name}\`: ${message}`, {
    fields: { [name]: message },
  });
}
