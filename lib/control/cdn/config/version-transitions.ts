/**
 * The life cycle of versioned configuration, such as rules and redirects. A project has at most one staged
 * and one live version of each kind. The caller holds the kind's lock, and tells the edges afterwards.
 *
 *   stage:    nothing or staged -> staged      promote:  staged -> live, and live -> past
 *   discard:  staged -> nothing                restore:  past -> live, and live -> past
 */
import type { ProjectAccess } from "@/lib/control/accounts/teams/access";
import type { Permission } from "@/lib/control/accounts/teams/permissions";
import { type AuditEntry, auditProject } from "@/lib/control/base/audit";
import type { Context } from "@/lib/control/base/context";
import type { Transaction } from "@/lib/control/base/db/client";
import type { StagedKind } from "@/lib/protocol/log/hostnames";
import { stagedHostname } from "./hostnames";

export const VERSION_ACTIONS = ["promote", "restore", "discard"] as const;
type Action = (typeof VERSION_ACTIONS)[number];

/** The columns that every kind has, and that only the transitions write. */
interface Columns {
  state: "staged" | "live" | "past";
  hostname: string | null;
  previousId: string | null;
  liveAt: Date | null;
  liveByName: string | null;
}
type Versioned = Columns & { id: string };

export interface Current<Version> {
  live?: Version;
  staged?: Version;
}

/** Where one kind keeps its versions. */
export interface VersionStore<Version> {
  kind: StagedKind;
  update(tx: Transaction, id: string, columns: Partial<Columns>): Promise<Version>;
  /** Deletes a staged version with its content. */
  remove(tx: Transaction, staged: Version): Promise<unknown>;
  /** The error of this kind's API for an action that does not suit the version's state. */
  wrongState(action: Action, target: Version, current: Current<Version>): Error;
}

/** Who is changing which project's versions, and how these stood once they were locked. */
interface Scope<Version> {
  tx: Transaction;
  ctx: Context;
  project: ProjectAccess;
  current: Current<Version>;
}

export function currentOf<Version extends Pick<Columns, "state">>(
  versions: Version[],
): Current<Version> {
  return {
    live: versions.find(({ state }) => state === "live"),
    staged: versions.find(({ state }) => state === "staged"),
  };
}

export function permissionFor(action: Action): Permission {
  return action === "discard" ? "routes:stage" : "routes:publish";
}

/**
 * Stages an edit, which `write` stores with the given columns. The host name lasts from edit to edit. The id
 * must not, so that nobody publishes or discards changes that they have not seen.
 */
export async function stageVersion<Result>(
  kind: StagedKind,
  { tx, ctx, project, current }: Scope<Versioned>,
  details: AuditEntry["details"],
  write: (columns: {
    state: "staged";
    hostname: string;
    authorName: string;
    modifiedAt: Date;
  }) => Promise<Result>,
): Promise<Result> {
  const result = await write({
    state: "staged",
    hostname: current.staged?.hostname ?? stagedHostname(project.name, kind),
    authorName: ctx.actor.name,
    modifiedAt: new Date(),
  });
  await auditProject(tx, ctx, project, `${kind}.stage`, details);
  return result;
}

/** Promotes, restores or discards `target`, and returns it as it then is. */
export async function applyAction<Version extends Versioned>(
  store: VersionStore<Version>,
  { tx, ctx, project, current }: Scope<Version>,
  action: Action,
  target: Version,
  details: AuditEntry["details"],
): Promise<Version> {
  if (target.state !== (action === "restore" ? "past" : "staged"))
    throw store.wrongState(action, target, current);
  await auditProject(tx, ctx, project, `${store.kind}.${action}`, details);
  if (action === "discard") {
    await store.remove(tx, target);
    return { ...target, state: "past", hostname: null };
  }
  if (current.live) await store.update(tx, current.live.id, { state: "past" });
  return store.update(tx, target.id, {
    state: "live",
    hostname: null,
    previousId: action === "promote" ? current.live?.id : undefined,
    liveAt: new Date(),
    liveByName: ctx.actor.name,
  });
}
