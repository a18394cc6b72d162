import { z } from "zod";
import { requireProject } from "@/lib/control/accounts/teams/access";
import type { Live } from "@/lib/control/base/changes/commit-changes";
import type { Context } from "@/lib/control/base/context";
import type { Transaction } from "@/lib/control/base/db/client";
import { expectedInput, requireUnchanged } from "@/lib/control/base/expected";
import { parseInput } from "@/lib/control/base/parse-input";
import { fieldError, SelvedgeError } from "@/lib/protocol/errors";
import { LIMITS } from "@/lib/protocol/limits";
import { redirectKey } from "@/lib/protocol/redirects/key";
import {
  findPatternMistakes,
  isBlank,
  parseRedirect,
} from "@/lib/protocol/redirects/parse-redirect";
import { isPermanent, type Redirect, sameRedirect } from "@/lib/protocol/redirects/redirect";
import type { RedirectsVersion } from "@/lib/protocol/redirects/views";
import { noLongerStaged } from "../config/version-transitions";
import { compareRows, planSwap } from "./plan-change";
import { stageChange, versionInput } from "./stage-redirects";
import { rowsByKey } from "./storage/read-rows";
import type { Version } from "./storage/versions";

const sourceInput = z
  .string({ error: "Name a source." })
  .trim()
  .min(1, "Name a source.")
  .max(LIMITS.redirectCharacters, `A source has at most ${LIMITS.redirectCharacters} characters.`)
  .regex(/^\P{Cc}*$/u, "A source has no control characters.");

/** A source can have two redirects, one of them case-sensitive. `only` picks one of the two. */
interface Wanted {
  source: string;
  only?: boolean | undefined;
}

const sourcesInput = z
  .array(
    z.preprocess(
      (given) => (typeof given === "string" ? { source: given } : given),
      z
        .object({ source: sourceInput, caseSensitive: z.boolean().optional() })
        .transform(({ source, caseSensitive }): Wanted => ({ source, only: caseSensitive })),
    ),
    { error: "List the sources." },
  )
  .min(1, "List at least one source.");

function noSuchSource(source: string): SelvedgeError {
  return new SelvedgeError(
    "not_found",
    `There is no redirect from ${source}. Someone may have removed it.`,
  );
}

/** For each source, the rows with exactly that spelling, or else the first that would match it. */
async function findSources(
  db: Transaction,
  version: Version | undefined,
  wanted: Wanted[],
): Promise<Redirect[][]> {
  const keysOf = ({ source, only }: Wanted) =>
    (only === undefined ? [true, false] : [only]).map((caseSensitive) =>
      redirectKey({ source, caseSensitive }),
    );
  const rows = await rowsByKey(db, version, wanted.flatMap(keysOf));
  const byKey = new Map(rows.map((row) => [redirectKey(row), row]));
  return wanted.map((one) => {
    const found = keysOf(one).flatMap((key) => byKey.get(key) ?? []);
    const exact = found.filter(({ source }) => source === one.source);
    return exact.length > 0 ? exact : found.slice(0, 1);
  });
}

type Staged = Live<{ version: RedirectsVersion; notes?: string[] }>;

const fields = z.record(z.string(), z.unknown(), { error: "Give a redirect as an object." });
const saveInput = z.object({
  ...versionInput,
  ...expectedInput,
  redirect: fields,
  previous: fields.optional(),
});
export const patchInput = z.object({
  ...versionInput,
  ...expectedInput,
  redirect: z.looseObject({ source: sourceInput }, { error: "Give a redirect with its source." }),
  restore: z.boolean().optional(),
});
export const namedRedirectsInput = z
  .object({ ...versionInput, ...expectedInput, redirects: sourcesInput })
  .refine(({ expected, redirects }) => !expected || redirects.length === 1, {
    path: ["expected"],
    error: "This describes one redirect, so name only one.",
  });

function requireSeen(expected: object | undefined, row: Redirect): void {
  requireUnchanged(`the redirect from ${row.source}`, expected, row);
}

function withoutPlan({ value: { version }, pending }: Staged): Staged {
  return { value: { version }, pending };
}

/** The plan that puts `redirect` in the place of `old`, and of no other row. */
async function planReplacement(
  tx: Transaction,
  base: Version | undefined,
  old: Redirect | undefined,
  redirect: Redirect,
) {
  const [other] = await rowsByKey(tx, base, [redirectKey(redirect)]);
  if (!other || (old && sameRedirect(other, old))) return planSwap(old ? [old] : [], [redirect]);
  throw fieldError(
    "conflict",
    "source",
    `${other.source} already redirects to ${other.destination}. Edit that one instead.`,
  );
}

/**
 * Adds a redirect, or changes the given members of `previous`. It never overwrites what the caller has not seen:
 * the members in `expected`, or without that all of `previous`.
 */
export async function saveRedirect(ctx: Context, raw: unknown): Promise<Staged> {
  const input = parseInput(saveInput, raw);
  const project = await requireProject(ctx, input, "routes:stage");
  const mistakes = findPatternMistakes(input.redirect);
  const [mistake] = Object.values(mistakes);
  if (mistake) throw new SelvedgeError("bad_request", mistake, { fields: mistakes });
  const previous = input.previous && parseRedirect(input.previous);
  return stageChange(ctx, project, input.name, async (tx, { staged, live }) => {
    const [old] = previous ? await rowsByKey(tx, staged ?? live, [redirectKey(previous)]) : [];
    if (previous && !old) throw noSuchSource(previous.source);
    if (old) requireSeen(input.expected ?? previous, old);
    return planReplacement(tx, staged ?? live, old, parseRedirect({ ...old, ...input.redirect }));
  }).then(withoutPlan);
}

/** Changes the given fields of the redirect with a source, or with `restore` resets it to the live one. */
export async function patchRedirect(ctx: Context, raw: unknown): Promise<Staged> {
  const { redirect: patch, restore, ...input } = parseInput(patchInput, raw);
  if (restore) {
    const reverted = await revertRedirects(ctx, { ...input, redirects: [patch.source] }, true);
    return withoutPlan(reverted);
  }
  const project = await requireProject(ctx, input, "routes:stage");
  const { value, pending } = await stageChange(
    ctx,
    project,
    input.name,
    async (tx, { staged, live }) => {
      const [rows = []] = await findSources(tx, staged ?? live, [{ source: patch.source }]);
      const old = rows.find((row) => row.caseSensitive === patch.caseSensitive) ?? rows[0];
      if (!old) throw noSuchSource(patch.source);
      requireSeen(input.expected, old);
      // `permanent` picks a status only where it contradicts the present one, so a 301 stays a 301.
      const keepsStatus =
        isBlank(patch.permanent) || patch.permanent === isPermanent(old.statusCode);
      const redirect = parseRedirect({
        ...old,
        statusCode: keepsStatus ? old.statusCode : null,
        ...patch,
      });
      return planReplacement(tx, staged ?? live, old, redirect);
    },
  );
  const { destination: note } = findPatternMistakes(patch);
  return { value: { version: value.version, notes: note ? [note] : undefined }, pending };
}

/** Removes redirects by source. If one is not there, none is removed. */
export async function deleteRedirects(ctx: Context, raw: unknown): Promise<Staged> {
  const input = parseInput(namedRedirectsInput, raw);
  const project = await requireProject(ctx, input, "routes:stage");
  return stageChange(ctx, project, input.name, async (tx, { staged, live }) => {
    const found = await findSources(tx, staged ?? live, input.redirects);
    const missing = input.redirects.find((_, index) => !found[index]?.length);
    if (missing) throw noSuchSource(missing.source);
    for (const row of found.flat()) requireSeen(input.expected, row);
    return planSwap(found.flat(), []);
  }).then(withoutPlan);
}

/** Resets staged rows to how they are live. A source in neither version fails, alone unless `strict`. */
export async function revertRedirects(ctx: Context, raw: unknown, strict = false) {
  const input = parseInput(namedRedirectsInput, raw);
  const project = await requireProject(ctx, input, "routes:stage");
  const outcome = { restored: [] as string[], failedToRestore: [] as string[] };
  const { value, pending } = await stageChange(
    ctx,
    project,
    input.name,
    async (tx, { staged, live }) => {
      if (!staged) throw new SelvedgeError("not_found", "No redirects are staged.");
      const now = await findSources(tx, staged, input.redirects);
      const then = await findSources(tx, live, input.redirects);
      for (const [index, { source }] of input.redirects.entries()) {
        const isKnown = Boolean(now[index]?.length || then[index]?.length);
        if (strict && !isKnown) throw noSuchSource(source);
        outcome[isKnown ? "restored" : "failedToRestore"].push(source);
      }
      if (input.expected) {
        const change = compareRows(then[0]?.[0], now[0]?.[0]);
        if (!change) throw noLongerStaged(`the redirect from ${input.redirects[0]?.source}`);
        requireSeen(input.expected, change);
      }
      const keys = [...now, ...then].flat().map(redirectKey);
      return planSwap(await rowsByKey(tx, staged, keys), await rowsByKey(tx, live, keys));
    },
  );
  return { value: { version: value.version, ...outcome }, pending };
}
