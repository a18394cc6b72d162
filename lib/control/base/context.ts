import type { Logger } from "pino";
import type { FileStores } from "@/lib/net/file-store";
import type { WeakLocations } from "@/lib/protocol/firewall/find-warnings";
import type { DialPolicy } from "@/lib/protocol/http/addresses";
import type { Change, NumberedChange } from "@/lib/protocol/log/changes";
import type { NodeDescription, Roster } from "@/lib/protocol/rpc/cluster";
import type { Answer, QueryKind, Question } from "@/lib/protocol/rpc/edge-queries";
import type { Counts } from "@/lib/protocol/traffic/tally";
import type { Database, Transaction } from "./db/client";
import type { Role } from "./db/generated/client";

/** How long a region took to acknowledge a change, or null if it had not when the wait ended. */
export interface Acknowledgement {
  region: string;
  durationMs: number | null;
}

export interface EdgeNode extends NodeDescription {
  /** The number of the last change that it has applied, or -1. */
  applied: number;
  heardAtMs: number;
  /** Absent until it has been heard, and for an older release. */
  workers?: number;
}

/** What a control plane knows of the cluster that it is part of. */
export interface Cluster {
  readonly id: string;
  /** Whether Redis can be reached. */
  readonly isConnected: boolean;
  /** Reads again which nodes there are. */
  refresh(): Promise<void>;
  roster(): Roster;
  /** Where an edge of the region, or of any, can be reached. */
  edgeUrl(region?: string): string | undefined;
}

/** The edges, as operations see them. */
export interface Edges {
  readonly regions: string[];
  list(): EdgeNode[];
  /** Sends committed changes and waits, for a bounded time, until every edge has applied them. */
  publish(changes: NumberedChange[]): Promise<Acknowledgement[]>;
  hasApplied(region: string, sequence: number): boolean;
  /** Puts a question to every edge. One that does not answer in time is left out. */
  ask<Kind extends QueryKind>(
    kind: Kind,
    question: Question<Kind>,
    waitMs?: number,
  ): Promise<Answer<Kind>[]>;
}

export interface ServiceSettings {
  /** Where people reach the dashboard and the API. */
  url: string;
  /** Where this machine reaches its edge, or else one of the cluster's. Null if there is none. */
  edgeUrl: string | null;
  /** Has the scheme and port at which visitors reach the sites, if those are not `edgeUrl`'s. */
  publicEdgeUrl?: string;
  /** Set if the edges serve the dashboard. */
  dashboardHostname?: string;
  /** Deployments and staged versions have names under it. */
  previewDomain?: string;
  testClock: boolean;
  dialPolicy: DialPolicy;
  authSecret: string;
  inspectKey: string;
  /** For `seal` and `unseal`. */
  sealingKey: string;
  /** An OpenAI-compatible model that drafts routing rules, if the operator has named one. */
  model?: { url: string; name: string; key?: string };
  dataFolder?: string;
  /** Set if it is known that locations do not come from the operator's files. */
  weakLocations?: WeakLocations;
  dns?: {
    /** Asked in place of the system's resolvers. */
    server?: string;
    /** What a domain must point at: addresses, or one host name. */
    publicAddresses: string[];
  };
  /** The certificate authority, if this server orders certificates. */
  acme?: { directory: string; email?: string };
  /** The SMTP server that sends invitations and alerts. */
  mail?: { url: string; from: string };
  /** An OpenID Connect provider that people may sign in through. */
  oidc?: {
    issuer: string;
    clientId: string;
    clientSecret?: string;
    /** The one way to send the secret. Without it, each that the provider offers is tried. */
    clientAuth?: "client_secret_basic" | "client_secret_post";
    name: string;
  };
  /** The API calls that one token or signed-in person may make in a minute. */
  apiCallsPerMinute?: number;
}

/** Traffic that has just been stored, under its team's slug and its project's name. */
export interface StoredSlice {
  team: string;
  project: string;
  environment: string;
  region: string;
  counts: Counts;
}

/**
 * Hears of changes to teams, members and projects from a layer that they may not import: the Marketplace, and protection.
 * A hook that is given `tx` runs in the change's own transaction, and refuses the change by throwing.
 */
export interface Subscriber {
  /** `role` is null for a member who has left. The team is locked. */
  memberChanged(
    tx: Transaction,
    ctx: Context,
    member: { teamId: string; userId: string; role: Role | null },
  ): Promise<void>;
  /** The team and its projects are locked. It returns what the edges must be told. */
  memberRemoved(tx: Transaction, teamId: string): Promise<Change[]>;
  /** The project is locked, and its rows are still there. */
  deletingProject(tx: Transaction, ctx: Context, project: { projectId: string }): Promise<unknown>;
  /** Runs before the transaction, so it may call out. */
  beforeDeletingTeam(ctx: Context, teamId: string): Promise<void>;
  /** Takes the locks that must come before those of the team and its projects. */
  lockBeforeTeam(tx: Transaction, teamId: string): Promise<void>;
  /** The team and its projects are locked, and their rows are still there. */
  deletingTeam(tx: Transaction, ctx: Context, teamId: string): Promise<void>;
}

/** What the host gives to all operations. */
export interface Services {
  db: Database;
  edges: Edges;
  cluster?: Cluster;
  stores: FileStores;
  settings: ServiceSettings;
  log: Logger;
  subscriber: Subscriber;
  /** Set as the database closes. A render that Next.js has abandoned may still be running then. */
  isClosing?: boolean;
  /** Checks the alerts now, on the latest traffic. It never fails. The host sets it, for the test clock. */
  checkAlerts?(): Promise<void>;
  /** Set while metrics are kept. */
  countTraffic?(slice: StoredSlice): void;
  countAccessLogDrops?(lines: number): void;
}

type Via = "dashboard" | "api" | "cli" | "startup" | "app";

interface Narrowing {
  project?: { id: string; name: string; teamId: string };
  permissions?: string[];
}

export interface Actor {
  userId: string;
  name: string;
  via: Via;
  tokenName?: string;
  address?: string;
  /** What the caller's token is narrowed to. The access helpers enforce it. */
  narrowing?: Narrowing;
  tokenExpiresAt?: Date;
  /** Set for someone who is signed in to the dashboard. */
  sessionId?: string;
}

/** The first argument of every operation: the services, and who is asking. */
export interface Context extends Services {
  actor: Actor;
}
