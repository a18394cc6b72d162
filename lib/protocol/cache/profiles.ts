/** The profiles' names. They are not in `cache-policy.ts`, so that settings and forms can name a profile without loading its parsers. */
export const CACHE_PROFILES = ["vercel", "standard"] as const;
export type CacheProfile = (typeof CACHE_PROFILES)[number];
