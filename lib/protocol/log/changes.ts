import { z } from "zod";
import { type RulesConfig, rulesConfigSchema } from "../routing/route";
import { certificateConfigSchema, challengesConfigSchema, type TlsConfig } from "./certificates";
import { APP_ENVIRONMENTS } from "./environments";
import { type FrontDoor, frontDoorSchema } from "./front-door";
import type { RetiredHostnames } from "./hostnames";
import {
  type DeploymentConfig,
  deploymentConfigSchema,
  environmentSchema,
  type ProjectConfig,
  projectConfigSchema,
} from "./sites";

/** `data` is Next.js's own cache; `runtime` is the Runtime Cache. */
export const layerSchema = z.enum(["cdn", "runtime", "data"]);
export const LAYER_NAMES = { cdn: "CDN", runtime: "Runtime Cache", data: "Data Cache" };
export type Layer = z.infer<typeof layerSchema>;

const purgeOrderSchema = z.object({
  projectId: z.string(),
  /** Null covers every environment. */
  environment: environmentSchema.nullable(),
  layers: z.array(layerSchema),
  selector: z.enum(["tags", "srcImages", "urls", "prefixes", "all"]),
  /** What the selector names; empty for `all`. */
  values: z.array(z.string()),
  /**
   * In the log, a selector that the first releases lack is given here, and the order itself is for the tag `*`.
   * Their control planes can then still read the log, and their edges purge too much, and never too little.
   */
  only: z.object({ selector: z.string(), values: z.array(z.string()) }).optional(),
  /** Null invalidates. Zero deletes at once, whatever the edge's clock says. */
  deleteAtMs: z.number().nullable(),
  /** The id of an edge that applied the purge before it was committed, and must not apply it again. */
  appliedBy: z.string().optional(),
});
export type PurgeOrder = z.infer<typeof purgeOrderSchema>;

/** A project's bulk redirects, as lists of hashes in the store of redirect tables, newest first. */
const redirectsConfigSchema = z.object({
  projectId: z.string(),
  live: z.array(z.string()),
  /** The whole staged version, and the host name at which the edge serves it. */
  staged: z.object({ hostname: z.string(), tables: z.array(z.string()) }).nullable(),
});
export type RedirectsConfig = z.infer<typeof redirectsConfigSchema>;

/** Changes are stored, so a field that is added later must be optional or have a default. */
export const changeSchema = z.discriminatedUnion("kind", [
  z.object({ kind: z.literal("project"), project: projectConfigSchema }),
  z.object({ kind: z.literal("project-removed"), projectId: z.string() }),
  z.object({ kind: z.literal("deployment"), deployment: deploymentConfigSchema }),
  z.object({
    kind: z.literal("deployment-removed"),
    deploymentId: z.string(),
    /** The first releases cannot read a new kind of change, so this one travels as the removal of no deployment. */
    frontDoor: frontDoorSchema.optional(),
  }),
  z.object({ kind: z.literal("rules"), rules: rulesConfigSchema }),
  z.object({ kind: z.literal("redirects"), redirects: redirectsConfigSchema }),
  z.object({ kind: z.literal("purge"), purge: purgeOrderSchema }),
  z.object({
    kind: z.literal("runtime-entry-removed"),
    entry: z.object({
      projectId: z.string(),
      environment: z.enum(APP_ENVIRONMENTS),
      region: z.string(),
      key: z.string(),
    }),
  }),
  z.object({ kind: z.literal("certificate"), certificate: certificateConfigSchema }),
  z.object({ kind: z.literal("certificate-removed"), certificateId: z.string() }),
  z.object({ kind: z.literal("acme-challenges"), challenges: challengesConfigSchema }),
  z.object({ kind: z.literal("clock"), offsetMs: z.number() }),
]);
export type Change = z.infer<typeof changeSchema>;

export interface NumberedChange {
  sequence: number;
  change: Change;
}

export interface NumberedPurge {
  sequence: number;
  purge: PurgeOrder;
}

/** A place in the log. Numbers of different epochs cannot be compared. */
export interface LogPosition {
  epoch: string;
  sequence: number;
}

export interface RuntimeHistory {
  purges: NumberedPurge[];
  /** The removals of single items that have a higher number than `removalsAfter`. */
  removals: { sequence: number; entry: Extract<Change, { entry: object }>["entry"] }[];
  removalsAfter: number;
}

/** All that an edge needs in order to serve. */
export interface Snapshot extends LogPosition {
  projects: ProjectConfig[];
  deployments: DeploymentConfig[];
  rules: RulesConfig[];
  redirects: RedirectsConfig[];
  /** Absent from the snapshot of an older release. */
  retiredHostnames?: RetiredHostnames;
  frontDoor?: FrontDoor;
  /** Earlier purges of the CDN, which judge all that is on disk or in a shared tier. The first release had only images there. */
  imagePurges: NumberedPurge[];
  /** The same for the Runtime Cache. Absent from the snapshot of an older release. */
  runtimeHistory?: RuntimeHistory;
  /** Absent from the snapshot of an older release, and an edge then keeps what it has. */
  tls?: TlsConfig;
  clockOffsetMs: number;
}

export type LogMessage =
  | { type: "snapshot"; snapshot: Snapshot }
  | { type: "changes"; changes: NumberedChange[] }
  | { type: "head"; head: LogPosition };

export function isLogMessage(message: { type: string }): message is LogMessage {
  return message.type === "snapshot" || message.type === "changes" || message.type === "head";
}
