/** The project member `cacheKey`: which parts of a request set its copy apart. */
import { z } from "zod";
import { formatQuery, joinTarget, parseQuery, splitTarget } from "../http/url-text";
import { imageBasePath } from "../images/source";
import { LIMITS } from "../limits";

/** Next.js's router tells a page's payloads apart by it, and redirects a request that lacks it. */
const ROUTER_PARAMETER = "_rsc";
const IMAGE_PARAMETERS = ["url", "w", "q"];

const nameInput = z
  .string({ error: "Give a parameter's name, such as utm_source or utm_*." })
  .trim()
  .min(1, "Give a parameter's name, such as utm_source or utm_*.")
  .max(LIMITS.keyNameCharacters, `Use at most ${LIMITS.keyNameCharacters} characters in a name.`)
  .regex(/^[^*]*\*?$/, "A * can only end a name, as in utm_*.")
  .regex(/^[^\p{C}\s=&?#,]*$/u, "Give names alone, with no space and none of = & ? # or a comma.");

const namesInput = (name: typeof nameInput) =>
  z
    .array(name, { error: 'Give a list of names, such as ["utm_*", "gclid"].' })
    .max(LIMITS.keyNames, `Name at most ${LIMITS.keyNames} parameters. A name may end in *.`);

const members = {
  ignoreQuery: namesInput(
    nameInput.refine(
      (name) => name !== ROUTER_PARAMETER,
      `${ROUTER_PARAMETER} is always in the key, since Next.js's router needs it.`,
    ),
  ).describe("Query parameters to leave out. A name may end in *"),
  onlyQuery: namesInput(nameInput).describe(
    "Unless it is empty, all other parameters are left out",
  ),
  sortQuery: z.boolean().describe("Whether the order of the parameters is left out"),
  shareAcrossClients: z.boolean().describe("Leaves Accept and Accept-Encoding to Vary"),
};

export const cacheKeySchema = z.object(members);
export type CacheKey = z.infer<typeof cacheKeySchema>;

/** A change to the setting. A member that is not given stays as it is. */
export const cacheKeyInput = z
  .strictObject(members, {
    error: `Give an object with any of ${Object.keys(members).join(", ")}, and no other member.`,
  })
  .partial();
export type CacheKeyChange = z.infer<typeof cacheKeyInput>;

export function changeCacheKey(current: CacheKey, change: CacheKeyChange = {}): CacheKey {
  return {
    ignoreQuery: [...new Set(change.ignoreQuery ?? current.ignoreQuery)],
    onlyQuery: [...new Set(change.onlyQuery ?? current.onlyQuery)],
    sortQuery: change.sortQuery ?? current.sortQuery,
    shareAcrossClients: change.shareAcrossClients ?? current.shareAcrossClients,
  };
}

/** Nothing is left out, as on Vercel. */
export const EXACT_KEY: CacheKey = {
  ignoreQuery: [],
  onlyQuery: [],
  sortQuery: false,
  shareAcrossClients: false,
};

/** What advertisers and mailers add to a link, for scripts in the page to read. */
export const TRACKING_PARAMETERS = [
  ...["utm_*", "gclid", "dclid", "gbraid", "wbraid", "gad_source", "srsltid", "_ga", "_gl"],
  ...["fbclid", "msclkid", "ttclid", "twclid", "mc_cid", "mc_eid"],
];

function matcher(patterns: string[]): (name: string) => boolean {
  const exact = new Set(patterns);
  const starts = patterns.filter((one) => one.endsWith("*")).map((one) => one.slice(0, -1));
  return (name) => exact.has(name) || starts.some((start) => name.startsWith(start));
}

/** Tells whether the setting leaves a parameter of this name out. */
export function leavesOut({ ignoreQuery, onlyQuery }: CacheKey): (name: string) => boolean {
  const [isIgnored, isAllowed] = [matcher(ignoreQuery), matcher(onlyQuery)];
  return (name) =>
    name !== ROUTER_PARAMETER && (isIgnored(name) || (onlyQuery.length > 0 && !isAllowed(name)));
}

/** The setting, with those of these parameters that it still has in the key left out too. */
export function ignoring(key: CacheKey, names: string[]): CacheKey {
  const isLeftOut = leavesOut(key);
  const ignoreQuery = [...key.ignoreQuery, ...names.filter((name) => !isLeftOut(name))];
  return changeCacheKey(key, { ignoreQuery });
}

/** Adds what a real site wants. Sorting is not part of it, since some origins read a query in order. */
export function recommendedKey(key = EXACT_KEY): CacheKey {
  return { ...ignoring(key, TRACKING_PARAMETERS), shareAcrossClients: true };
}

/**
 * A path and query as the key has them, and as the origin gets them in a fill. What stays keeps its
 * bytes. `kept` names, in lower case, parameters that stay whatever the setting says.
 */
export type KeyTarget = (target: string, kept?: readonly string[]) => string;

export function compileKeyTarget(key: CacheKey): KeyTarget {
  const { ignoreQuery, onlyQuery, sortQuery } = key;
  if (ignoreQuery.length + onlyQuery.length === 0 && !sortQuery) return (target) => target;
  const isLeftOut = leavesOut(key);
  return (target, kept) => {
    if (!target.includes("?")) return target;
    const { path, query } = splitTarget(target);
    const isImage = imageBasePath(path) !== undefined;
    const sent = parseQuery(query);
    const pairs = sent.filter(
      ({ name }) =>
        !isLeftOut(name) ||
        kept?.includes(name.toLowerCase()) ||
        (isImage && IMAGE_PARAMETERS.includes(name)),
    );
    // The sort is stable, since the order of one name's values has a meaning.
    if (sortQuery) pairs.sort((a, b) => Number(a.name > b.name) - Number(a.name < b.name));
    return joinTarget(path, formatQuery(pairs));
  };
}

/**
 * Stands for the setting in each key, so the lists are hashed (FNV-1a). Two lists with one hash would
 * mix nothing up: a key also holds the very query that the origin got.
 */
export function keyScope({ shareAcrossClients, ...query }: CacheKey): string {
  const text = `${query.ignoreQuery.toSorted()} ${query.onlyQuery.toSorted()} ${query.sortQuery}`;
  if (text === "  false" && !shareAcrossClients) return "";
  let hash = 0x811c9dc5;
  for (const character of text) hash = Math.imul(hash ^ character.charCodeAt(0), 0x01000193);
  return `key=${(hash >>> 0).toString(36)}${shareAcrossClients ? "+" : ""}`;
}

export function describeCacheKey(key: CacheKey): string {
  const parts = [
    key.onlyQuery.length > 0 && `keeps only ${key.onlyQuery.join(", ")}`,
    key.ignoreQuery.length > 0 && `ignores ${key.ignoreQuery.join(", ")}`,
    key.sortQuery && "sorts the query",
    key.shareAcrossClients && "shared across clients",
  ];
  return parts.filter(Boolean).join("; ") || "leaves nothing out";
}
