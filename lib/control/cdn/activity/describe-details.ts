import { describePermissions, ROLE_NAMES } from "@/lib/control/accounts/teams/permissions";
import { LAYER_NAMES } from "@/lib/protocol/log/changes";
import { formatCount } from "@/lib/protocol/text/counts";

export type Details = Record<string, unknown>;

export const list = (value: unknown) => [value].flat().join(", ");

export function capitalized(value: unknown): string {
  return String(value).replace(/^./, (first) => first.toUpperCase());
}

const namedBy = (names: Record<string, string>) => (value: unknown) =>
  list([value].flat().map((one) => names[String(one)] ?? one));

export const role = namedBy(ROLE_NAMES);

const words = (value: unknown) => list([value].flat().map(capitalized));
const count = (value: unknown) => formatCount(Number(value));
const dollars = (cents: unknown) => `$${(Number(cents) / 100).toFixed(2)}`;

/** The details that add to an event's sentence. The others are in the API's answer and the export. */
const FACTS: Record<string, [label: string, format?: (value: unknown) => string]> = {
  email: ["Email"],
  invitedBy: ["Invited by"],
  slug: ["Slug"],
  environment: ["Environment", words],
  targets: ["Environments", words],
  layers: ["Caches", namedBy(LAYER_NAMES)],
  deadlineSeconds: ["Grace period", (seconds) => (seconds ? `${count(seconds)} s` : "None")],
  originUrl: ["Origin"],
  origins: ["Origins"],
  healthCheck: ["Health check"],
  fileCount: ["Files", count],
  redirect: ["Redirects to"],
  redirectStatus: ["Status"],
  gitBranch: ["Branch"],
  deploymentId: ["Deployment"],
  redirectCount: ["Redirects", count],
  copies: ["Copies", count],
  perSecond: ["Requests a second", count],
  minutes: ["Minutes", count],
  region: ["Region"],
  regions: ["Regions"],
  countries: ["Countries"],
  project: ["Project"],
  team: ["Team"],
  permissions: [
    "May",
    (permissions) => capitalized(describePermissions([permissions].flat().map(String))),
  ],
  revokedTokens: ["Tokens revoked", count],
  issuer: ["Provider"],
  product: ["Product"],
  plan: ["Plan"],
  reason: ["Reason"],
  note: ["Note"],
  minimumCents: ["Tops up below", dollars],
  purchaseCents: ["Buys", dollars],
  monthlyCents: ["Monthly limit", dollars],
  id: ["Id"],
  versionId: ["Version id"],
  kid: ["Key id"],
};

/** An event's details as labelled text, for a person to read. */
export function describeDetails(details: Details): [label: string, text: string][] {
  return Object.entries(FACTS).flatMap(([name, [label, format = list]]): [string, string][] =>
    list(details[name]) === "" ? [] : [[label, format(details[name])]],
  );
}
