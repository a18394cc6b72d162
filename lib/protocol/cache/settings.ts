/**
 * The members of a project that tune its cache. One added here is stored, read and written by the API,
 * sent to the edges and named in the activity log. Its flag is in the CLI's `setting-flags.ts`.
 */
import { z } from "zod";
import { COMPRESS_UNSTORED } from "../http/compression";
import { LIMITS } from "../limits";
import { formatSeconds } from "../text/units";
import {
  describeErrorPages,
  ERROR_PAGE_KEYS,
  type ErrorPageKey,
  PAGES_TOO_LARGE,
  pageBytes,
} from "./error-pages";
import { cacheKeySchema, describeCacheKey, EXACT_KEY, keyScope } from "./key-settings";
import type { CacheProfile } from "./profiles";
import { tagHeadersSchema } from "./tag-headers";

const page = z.string().regex(/\S/, "Give the page's HTML.").optional();
const shape = Object.fromEntries(ERROR_PAGE_KEYS.map((key) => [key, page]));

/** They are small because each change to a project carries them to the edges. */
const errorPagesSchema = z
  .strictObject(shape as Record<ErrorPageKey, typeof page>, {
    error: `Give an object of pages, each for one of ${ERROR_PAGE_KEYS.join(", ")}.`,
  })
  .refine(
    (pages) => pageBytes(Object.values(pages).join("")) <= LIMITS.errorPagesBytes,
    PAGES_TOO_LARGE,
  );

const STALE_RULE = "Give whole seconds, from 0 to a year.";
const STANDARD_STALE_SECONDS = 86_400;

export const cacheSettingsSchema = z.object({
  /** For how long an expired copy stands in for a failing origin, if its response does not say. */
  staleIfErrorSeconds: z.int(STALE_RULE).min(0, STALE_RULE).max(LIMITS.lifetimeSeconds, STALE_RULE),
  errorPages: errorPagesSchema,
  compressUnstored: z.enum(COMPRESS_UNSTORED, 'Use "off", "on" or "always".'),
  cacheKey: cacheKeySchema,
  /** Stores large bodies in slices, and ranges as the slices that they fall in. */
  cacheLargeBodies: z.boolean(),
  /** More response headers that carry tags. */
  tagHeaders: tagHeadersSchema,
});
export type CacheSettings = z.infer<typeof cacheSettingsSchema>;

/** Only those that someone has set are stored, so a default may follow the profile. */
export const chosenSettingsSchema = cacheSettingsSchema.partial();
export type ChosenSettings = z.infer<typeof chosenSettingsSchema>;

export function withDefaults(chosen: ChosenSettings = {}, profile?: CacheProfile): CacheSettings {
  return {
    staleIfErrorSeconds: profile === "standard" ? STANDARD_STALE_SECONDS : 0,
    errorPages: {},
    compressUnstored: "off",
    cacheKey: EXACT_KEY,
    cacheLargeBodies: profile === "standard",
    tagHeaders: [],
    ...chosen,
  };
}

/** The settings among a project's other members. */
export function settingsOf(project: CacheSettings): CacheSettings {
  return cacheSettingsSchema.parse(project);
}

/** Stands in each key, so that a copy which was stored under other settings is not found. Empty for the vercel profile's defaults. */
export function settingsScope({ cacheKey, cacheLargeBodies, tagHeaders }: CacheSettings): string {
  const parts = [
    keyScope(cacheKey),
    tagHeaders.length > 0 && `tags=${tagHeaders}`,
    cacheLargeBodies && "large",
  ];
  return parts.map((part) => (part ? `;${part}` : "")).join("");
}

const WORDS: { [Name in keyof CacheSettings]: (value: CacheSettings[Name]) => [string, string] } = {
  staleIfErrorSeconds: (seconds) => ["Stale if error", seconds ? formatSeconds(seconds) : "off"],
  errorPages: (pages) => ["Error pages", describeErrorPages(pages)],
  compressUnstored: (when) => ["Compress unstored", when],
  cacheKey: (key) => ["Cache key", describeCacheKey(key)],
  cacheLargeBodies: (isOn) => ["Large bodies", isOn ? "On" : "Off"],
  tagHeaders: (names) => ["Tag headers", ["Vercel-Cache-Tag", ...names].join(", ")],
};

/** Each setting that is given, as its label and its value in a person's words. */
export function describeSettings(settings: ChosenSettings): Record<string, string> {
  const describe = <Name extends keyof CacheSettings>(name: Name) => {
    const value = settings[name] as CacheSettings[Name] | undefined;
    return value === undefined ? [] : [WORDS[name](value)];
  };
  return Object.fromEntries(cacheSettingsSchema.keyof().options.flatMap(describe));
}
