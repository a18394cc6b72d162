/**
 * The life cycle of versioned configuration, such as rules, redirects and the firewall. A project has at most one
 * staged and one live version of each kind. The caller holds the kind's lock, and tells the edges afterwards.
 *
 *   stage:    nothing or staged -> staged      promote:  staged -> live, and live -> past
 *   discard:  staged -> nothing                restore:  past -> live, and live -> past
 *
 * A member may promote or discard only their own changes, and the others' stay staged. A restore carries the staged
 * changes over to the restored version, and so does `publishAtOnce` to a version that was never staged.
 */
import { z } from "zod";
import { type ProjectAccess, projectInput } from "@/lib/control/accounts/teams/access";
import type { Permission } from "@/lib/control/accounts/teams/permissions";
import { type AuditEntry, auditProject } from "@/lib/control/base/audit";
import type { Context } from "@/lib/control/base/context";
import type { Transaction } from "@/lib/control/base/db/client";
import { isSelvedgeError, SelvedgeError } from "@/lib/protocol/errors";
import { type Author, distinctAuthors, isBy, listNames } from "@/lib/protocol/staging/authors";
import {
  describeLastAction,
  type LastAction,
  type Overlaps,
  type Review,
  type StagedKind,
  VERSION_ACTIONS,
  type VersionAction,
} from "@/lib/protocol/staging/review";
import { queueTeamEvent } from "../deliveries/queue";
import { stagedHostname } from "./hostnames";

export const LISTED_OVERLAPS = 10;

const actionInput = z.enum(VERSION_ACTIONS, { error: "Use promote, restore or discard." });

/** Only the caller's own changes. */
export const mineInput = z
  .union([z.boolean(), z.stringbool()], { error: "Use true or false." })
  .optional();

/** Spread into the schema of the operation that promotes, restores and discards. */
export const transitionInput = {
  action: actionInput,
  mine: mineInput,
  /** The versions as the caller saw them, or null for none. */
  expected: z.object({ liveId: z.string().nullish(), stagedId: z.string().nullish() }).optional(),
};
type Transition = z.output<z.ZodObject<typeof transitionInput>>;

export const reviewInput = z.object({
  ...projectInput,
  action: actionInput.default("promote"),
  /** The version that a restore would make live. */
  id: z.string().optional(),
});

/** The columns that every kind has, and that only the transitions write. */
interface Columns {
  state: "staged" | "live" | "past";
  /** The firewall has none. */
  hostname?: string | null;
  previousId: string | null;
  liveAt: Date | null;
  liveByName: string | null;
  number: number | null;
}
type Versioned = Columns & { id: string };

export interface Current<Version> {
  live?: Version;
  staged?: Version;
}

/** Who is changing which project's versions, and how these stood once they were locked. */
export interface Scope<Version> {
  tx: Transaction;
  ctx: Context;
  project: ProjectAccess;
  current: Current<Version>;
}

/** The staged changes that have the same authors. */
export interface Share {
  authors: Author[];
  count: number;
  /** One of them, as a sentence would name it. */
  example: string;
}

/** Where one kind keeps its versions, and how it takes their changes apart. */
export interface VersionStore<Version> {
  kind: StagedKind;
  update(tx: Transaction, id: string, columns: Partial<Columns>): Promise<Version>;
  /** Deletes a staged version with its content. */
  remove(tx: Transaction, staged: Version): Promise<unknown>;
  countPublished(tx: Transaction, projectId: string): Promise<number>;
  /** The error of this kind's API for an action that does not suit the version's state. */
  wrongState(scope: Scope<Version>, action: VersionAction, target: Version): Promise<Error>;
  shares(scope: Scope<Version>, staged: Version): Promise<Share[]>;
  /** Why the order of the changes keeps the action from taking the caller's alone. */
  orderObstacle?(scope: Scope<Version>, staged: Version, action: VersionAction): string | undefined;
  /** Makes a past version of the live one and the caller's changes, and leaves the others' staged over it. */
  splitOwn(scope: Scope<Version>, staged: Version): Promise<Version>;
  /** Takes the caller's changes out of the staged version, and returns what is left. */
  dropOwn(scope: Scope<Version>, staged: Version): Promise<Version | undefined>;
  /** Makes the staged version `restored` with its own changes, in place of the live one with them. */
  carryOver(scope: Scope<Version>, staged: Version, restored: Version): Promise<unknown>;
  overlaps(scope: Scope<Version>, staged: Version, restored: Version): Promise<Overlaps>;
}

export function authorOf({ actor }: Context): Author {
  return { id: actor.userId, name: actor.name };
}

export function currentOf<Version extends Pick<Columns, "state">>(
  versions: Version[],
): Current<Version> {
  return {
    live: versions.find(({ state }) => state === "live"),
    staged: versions.find(({ state }) => state === "staged"),
  };
}

export function permissionFor(
  action: VersionAction,
  area: "routes" | "firewall" = "routes",
): Permission {
  return action === "discard" ? `${area}:stage` : `${area}:publish`;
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

async function lastAction(
  tx: Transaction,
  kind: StagedKind,
  projectId: string,
): Promise<LastAction | null> {
  const actions = ["stage", "apply", ...VERSION_ACTIONS] as const;
  const event = await tx.auditEvent.findFirst({
    where: { projectId, action: { in: actions.map((action) => `${kind}.${action}`) } },
    orderBy: { id: "desc" },
  });
  const action = actions.find((one) => event?.action === `${kind}.${one}`);
  if (!event || !action) return null;
  return { action, by: event.actorName, mine: Boolean((event.details as Transition).mine) };
}

/** The refusal for a caller who has not seen the versions as they are. It says who did what. */
export async function changedMeanwhile(
  tx: Transaction,
  kind: StagedKind,
  projectId: string,
): Promise<SelvedgeError> {
  const what = describeLastAction(kind, await lastAction(tx, kind, projectId));
  return new SelvedgeError(
    "conflict",
    `${what} since you loaded them. Review the changes and try again.`,
  );
}

/** The refusal to undo a change that the caller saw, and that has gone. */
export function noLongerStaged(what: string): SelvedgeError {
  return new SelvedgeError(
    "conflict",
    `The change to ${what} is no longer staged. Someone has published or undone it.`,
  );
}

/** Refuses an action whose input contradicts itself, or whose caller saw other versions than there are. */
export async function checkTransition(
  kind: StagedKind,
  { tx, project, current }: Scope<Versioned>,
  { action, mine, expected }: Transition,
): Promise<void> {
  if (mine && action === "restore")
    throw new SelvedgeError(
      "bad_request",
      "A restore takes a whole version, not your own changes.",
    );
  const differs = (seen: string | null | undefined, version?: Versioned) =>
    seen !== undefined && seen !== (version?.id ?? null);
  if (differs(expected?.liveId, current.live) || differs(expected?.stagedId, current.staged))
    throw await changedMeanwhile(tx, kind, project.id);
}

export function countOf(shares: Share[]): number {
  return shares.reduce((sum, { count }) => sum + count, 0);
}

export function authorsOf(shares: Share[]): Author[] {
  return distinctAuthors(shares.flatMap(({ authors }) => authors));
}

/** How the staged changes divide between the caller and the others. */
async function divide<Version extends Versioned>(
  store: VersionStore<Version>,
  scope: Scope<Version>,
  action: VersionAction,
): Promise<Pick<Review, "changeCount" | "authors" | "own">> {
  const { staged } = scope.current;
  const { userId } = scope.ctx.actor;
  const shares = staged ? await store.shares(scope, staged) : [];
  const own = shares.filter(({ authors }) => isBy(authors, userId));
  const joint = own.find(({ authors }) => authors.length > 1);
  const others = listNames(joint?.authors.filter(({ id }) => id !== userId));
  const cause = joint
    ? `${others} changed ${joint.example} too, and the edits cannot be taken apart.`
    : staged && store.orderObstacle?.(scope, staged, action);
  const verb = action === "discard" ? "discard" : "publish";
  const obstacle =
    own.length === 0
      ? "None of the staged changes is yours."
      : cause && `${cause} Undo that change, or ${verb} everyone's changes together.`;
  return {
    changeCount: countOf(shares),
    authors: authorsOf(shares),
    own: { changeCount: countOf(own), obstacle },
  };
}

/** What an action would meet. `restored` is the version that a restore would make live. It changes nothing. */
export async function reviewAction<Version extends Versioned>(
  store: VersionStore<Version>,
  scope: Scope<Version>,
  action: VersionAction,
  restored?: Version,
): Promise<Review> {
  const { live, staged } = scope.current;
  return {
    liveId: live?.id ?? null,
    stagedId: staged?.id ?? null,
    ...(await divide(store, scope, action)),
    overlaps: staged && restored && (await store.overlaps(scope, staged, restored)),
    last: await lastAction(scope.tx, store.kind, scope.project.id),
  };
}

/** Whether anyone else's changes would stay staged, once it is sure that the caller's can go alone. */
async function leavesOthers<Version extends Versioned>(
  store: VersionStore<Version>,
  scope: Scope<Version>,
  action: VersionAction,
): Promise<boolean> {
  const { changeCount, own } = await divide(store, scope, action);
  if (own.obstacle) throw new SelvedgeError("conflict", own.obstacle);
  return own.changeCount < changeCount;
}

/** The restored version and the staged changes may pass a limit together. */
function explainOverflow(error: unknown): never {
  if (!isSelvedgeError(error) || error.code !== "bad_request") throw error;
  throw new SelvedgeError(
    "conflict",
    `The staged changes cannot be carried over to that version. ${error.message} Discard or undo them, and try again.`,
  );
}

/** `number` is for a version that has not been live before. */
async function goLive<Version extends Versioned>(
  store: VersionStore<Version>,
  { tx, ctx, project, current }: Scope<Version>,
  version: Version,
  number?: number,
): Promise<Version> {
  if (current.live) await store.update(tx, current.live.id, { state: "past" });
  await queueTeamEvent(tx, ctx, {
    type: `${store.kind}.published`,
    about: { projectId: project.id },
    payload: {
      user: { id: ctx.actor.userId },
      project: { id: project.id, name: project.name },
      version: { id: version.id, number: number ?? version.number },
      previousVersionId: current.live?.id ?? null,
      restored: number === undefined,
    },
  });
  return store.update(tx, version.id, {
    state: "live",
    hostname: null,
    number,
    previousId: number === undefined ? undefined : current.live?.id,
    liveAt: new Date(),
    liveByName: ctx.actor.name,
  });
}

/** Makes a past version live beneath the staged changes. */
async function replaceLive<Version extends Versioned>(
  store: VersionStore<Version>,
  scope: Scope<Version>,
  version: Version,
  number?: number,
): Promise<Version> {
  const { staged } = scope.current;
  if (staged) await store.carryOver(scope, staged, version).catch(explainOverflow);
  return goLive(store, scope, version, number);
}

/** Publishes the past version that `create` stores, and nobody's staged changes. The caller audits it. */
export async function publishAtOnce<Version extends Versioned>(
  store: VersionStore<Version>,
  scope: Scope<Version>,
  create: () => Promise<Version>,
): Promise<Version> {
  const number = (await store.countPublished(scope.tx, scope.project.id)) + 1;
  return replaceLive(store, scope, await create(), number);
}

/**
 * Promotes, restores or discards `target`. Returns the version that went live, or the discarded one, or what is
 * still staged after discarding the caller's own changes.
 */
export async function applyAction<Version extends Versioned>(
  store: VersionStore<Version>,
  scope: Scope<Version>,
  { action, mine }: Transition,
  target: Version,
  details: (version: Version) => AuditEntry["details"],
): Promise<Version> {
  const { tx, ctx, project } = scope;
  if (target.state !== (action === "restore" ? "past" : "staged"))
    throw await store.wrongState(scope, action, target);
  const isPartial = mine && (await leavesOthers(store, scope, action));

  async function discard(): Promise<Version> {
    const left = isPartial
      ? await store.dropOwn(scope, target)
      : void (await store.remove(tx, target));
    return left ?? { ...target, state: "past", hostname: null };
  }

  async function publish(): Promise<Version> {
    if (action === "restore") return replaceLive(store, scope, target);
    const number = (await store.countPublished(tx, project.id)) + 1;
    return goLive(store, scope, isPartial ? await store.splitOwn(scope, target) : target, number);
  }

  const version = await (action === "discard" ? discard() : publish());
  await auditProject(tx, ctx, project, `${store.kind}.${action}`, {
    ...details(action === "discard" ? target : version),
    mine: isPartial || undefined,
  });
  return version;
}
