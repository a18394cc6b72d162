/** What a team's webhook can ask for. `isVercels` marks the names that Vercel has too. */
export const WEBHOOK_EVENTS = {
  "deployment.created": { label: "Created", isVercels: true },
  "deployment.succeeded": { label: "Succeeded", isVercels: true },
  "deployment.ready": { label: "Ready", isVercels: true },
  "deployment.promoted": { label: "Promoted to production", isVercels: true },
  "deployment.rollback": { label: "Rolled back", isVercels: true },
  "deployment.cleanup": { label: "Deleted", isVercels: true },
  "cache.purged": { label: "Cache purged", isVercels: false },
  "rules.published": { label: "Routing rules published", isVercels: false },
  "redirects.published": { label: "Redirects published", isVercels: false },
  "firewall.published": { label: "Firewall published", isVercels: false },
  "alerts.triggered": { label: "Firing", isVercels: true },
  "alerts.resolved": { label: "Resolved", isVercels: false },
} as const;

export type WebhookEvent = keyof typeof WEBHOOK_EVENTS;
export const EVENT_NAMES = Object.keys(WEBHOOK_EVENTS) as WebhookEvent[];

/** The only ones that go by mail. */
export const ALERT_EVENTS: WebhookEvent[] = ["alerts.triggered", "alerts.resolved"];
/** These two are sent without being asked for. */
export const TEST_EVENT = "test-webhook";
export const OVERFLOW_EVENT = "webhook.overflowed";

/** The address of a webhook that is sent by mail. */
export function mailAddressOf(url: string): string | undefined {
  return /^mailto:(.*)/is.exec(url)?.[1];
}

/** An address, or a URL's host alone, since the rest may be a receiver's token. */
export function describeTarget(url: string): string {
  return mailAddressOf(url) ?? new URL(url).host;
}

export interface TeamWebhook {
  id: string;
  ownerId: string;
  url: string;
  events: WebhookEvent[];
  /** Empty for every project, and for what belongs to none. */
  projectIds: string[];
  createdAt: number;
  updatedAt: number;
}

export interface DeliveryState {
  id: string;
  type: string;
  state: "pending" | "delivered" | "dropped";
  attempts: number;
  /** By the test clock. */
  nextAttemptAt: number | null;
  createdAt: number;
}

export interface DeliveryAttempt {
  id: number;
  /** Null if no answer came, and for mail. */
  status: number | null;
  problem: string | null;
  responseBody: string;
  durationMs: number;
  createdAt: number;
}

export interface Delivery extends DeliveryState {
  body: string;
  /** The latest attempts, newest first. */
  log: DeliveryAttempt[];
}

export interface ListedWebhook extends TeamWebhook {
  /** Events that have yet to be delivered. */
  waiting: number;
  /** The latest event that has had an attempt. */
  latest: DeliveryState | null;
}

export interface WebhookList {
  webhooks: ListedWebhook[];
  /** The team's, which a webhook may be limited to. */
  projects: { id: string; name: string }[];
  /** Whether this server can. */
  sendsMail: boolean;
}

export interface DeliveriesPage {
  deliveries: Delivery[];
  next: number | null;
  /** How far the test clock is ahead. */
  clockOffsetMs: number;
}

export type AlertKind = "error-rate" | "origin-down" | "edge-down" | "certificate" | "disk";

export interface Alert {
  id: string;
  kind: AlertKind;
  /** Null for the installation's own. */
  project: { id: string; name: string } | null;
  title: string;
  /** What happened. */
  message: string;
  /** What to do. */
  advice: string;
  /** By the test clock, as is `resolvedAt`. */
  startedAt: number;
  resolvedAt: number | null;
  /** How it ended. */
  resolution: string | null;
}

export interface AlertsReport {
  /** Both are newest first. */
  firing: Alert[];
  resolved: Alert[];
  /** How many webhooks and addresses are told when one fires. */
  recipients: number;
  /** How many of those are not limited to projects, and so hear of edges and disks. */
  recipientsOfAll: number;
  /** Whether this team has the installation's own alerts too. */
  isOperator: boolean;
  /** By the test clock, and how far that is ahead. */
  now: number;
  clockOffsetMs: number;
}
