import { z } from "zod";
import type { Transaction } from "@/lib/control/base/db/client";
import { SelvedgeError } from "@/lib/protocol/errors";
import { LIMITS } from "@/lib/protocol/limits";
import { redirectKey } from "@/lib/protocol/redirects/key";
import type { Redirect } from "@/lib/protocol/redirects/redirect";
import { rowsByKey } from "./storage/read-rows";
import type { Version } from "./storage/versions";

export const sourceInput = z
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

export const sourcesInput = z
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

export function noSuchSource(source: string): SelvedgeError {
  return new SelvedgeError("not_found", `There is no redirect from ${source}.`);
}

/** For each source, the rows with exactly that spelling, or else the first that would match it. */
export async function findSources(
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
