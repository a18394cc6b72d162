import type { Transaction } from "@/lib/control/base/db/client";
import { SelvedgeError } from "@/lib/protocol/errors";
import { isBy } from "@/lib/protocol/staging/authors";
import {
  authorOf,
  authorsOf,
  countOf,
  type Scope,
  type VersionStore,
} from "../config/version-transitions";
import type { Plan } from "./plan-change";
import { planCarryOver, planChanges } from "./plan-draft";
import { branchFrom, contentAfter, writePlan } from "./stage-redirects";
import { moveCredits } from "./storage/credits";
import { changesOf, readShares } from "./storage/read-rows";
import { ensureTables } from "./storage/tables";
import { nextVersionId, openerOf, type Version } from "./storage/versions";
import { discardRows } from "./storage/write-rows";

const WRONG_STATE = {
  live: "That version is already live.",
  staged: "That version is staged, and has never been live. Promote it instead.",
  past: "That version is no longer staged. Restore it to make it live again.",
};

async function remove(tx: Transaction, staged: Version): Promise<void> {
  await discardRows(tx, staged);
  await tx.redirectVersion.delete({ where: { id: staged.id } });
}

/** Writes a plan into the staged version's own revision. */
async function amend({ tx, ctx }: Scope<Version>, staged: Version, plan: Plan): Promise<Version> {
  await writePlan(tx, staged, plan);
  const data = await contentAfter(ctx, staged, plan);
  return tx.redirectVersion.update({ where: { id: staged.id }, data });
}

/** A second staged version, like `staged` but made of `base` and a plan. */
async function branch(
  { tx, ctx }: Scope<Version>,
  staged: Version,
  base: Version | undefined,
  plan: Plan,
): Promise<Version> {
  const { state, name, hostname, authorName } = staged;
  const version = await tx.redirectVersion.create({
    data: {
      ...{ id: nextVersionId(staged), state, name, hostname, authorName },
      openedBy: openerOf(staged),
      ...(await branchFrom(tx, staged.setId, base)),
      ...(await contentAfter(ctx, base, plan)),
    },
  });
  await writePlan(tx, version, plan);
  return version;
}

/** Renews the id and the authors of what is still staged over `base`, or removes it if that is nothing. */
async function settle(
  { tx }: Scope<Version>,
  staged: Version,
  base?: Version,
): Promise<Version | undefined> {
  const authors = authorsOf(await readShares(tx, staged, base));
  const last = authors.find(({ name }) => name === staged.authorName) ?? authors[0];
  if (!last) return void (await remove(tx, staged));
  return tx.redirectVersion.update({
    where: { id: staged.id },
    data: {
      id: nextVersionId(staged),
      authors,
      authorName: last.name,
      openedBy: openerOf(staged),
      modifiedAt: new Date(),
    },
  });
}

/** The staged revision as the caller's changes and the others'. Only the fewer of the two are written. */
async function split(
  scope: Scope<Version>,
  staged: Version,
): Promise<{ own: Version; rest: Version }> {
  const { tx, ctx, current } = scope;
  const { userId } = ctx.actor;
  const shares = await readShares(tx, staged, current.live);
  if (countOf(shares.filter(({ authors }) => isBy(authors, userId))) * 2 <= countOf(shares)) {
    const { make } = await planChanges(tx, changesOf(staged, current.live, { by: userId }));
    return { own: await branch(scope, staged, current.live, make), rest: staged };
  }
  const { make, undo } = await planChanges(tx, changesOf(staged, current.live, { notBy: userId }));
  const own = await amend(scope, staged, undo);
  const rest = await branch(scope, staged, own, make);
  await moveCredits(tx, own, rest, userId);
  return { own, rest };
}

export const REDIRECT_STORE: VersionStore<Version> = {
  kind: "redirects",
  update: (tx, id, data) => tx.redirectVersion.update({ where: { id }, data }),
  remove,
  countPublished: (tx, projectId) =>
    tx.redirectVersion.count({ where: { set: { projectId }, state: { not: "staged" } } }),
  wrongState: async (_scope, _action, { state }) =>
    new SelvedgeError("conflict", WRONG_STATE[state]),
  shares: ({ tx, current }, staged) => readShares(tx, staged, current.live),

  async splitOwn(scope, staged) {
    const { own, rest } = await split(scope, staged);
    await settle(scope, rest, own);
    const author = authorOf(scope.ctx);
    return scope.tx.redirectVersion.update({
      where: { id: own.id },
      data: {
        id: nextVersionId(),
        state: "past",
        name: new Date().toISOString(),
        authorName: author.name,
        openedBy: author,
        authors: [author],
      },
    });
  },

  async dropOwn(scope, staged) {
    const { tx, ctx, current } = scope;
    const { undo } = await planChanges(
      tx,
      changesOf(staged, current.live, { by: ctx.actor.userId }),
    );
    return settle(scope, await amend(scope, staged, undo), current.live);
  },

  async carryOver(scope, staged, target) {
    const { tx, ctx, current } = scope;
    const restored = await ensureTables(tx, ctx.stores.redirectTables, target);
    const { base, plan } = await planCarryOver(tx, current.live, staged, restored);
    if (base === staged) return settle(scope, await amend(scope, staged, plan), restored);
    const heir = await branch(scope, staged, restored, plan);
    await moveCredits(tx, staged, heir);
    await remove(tx, staged);
    return settle(scope, heir, restored);
  },

  overlaps: async ({ tx, current }, staged, restored) =>
    (await planCarryOver(tx, current.live, staged, restored)).overlaps,
};
