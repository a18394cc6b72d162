const KB = 1024;
const MB = 1024 * KB;

/** Every fixed limit in one place. `docs/limits.md` lists them for users. */
export const LIMITS = {
  urlBytes: 14 * KB,
  requestHeaderBytes: 64 * KB,
  responseHeaderBytes: 128 * KB,
  cachedBodyBytes: 10 * MB,
  cachedStreamedBodyBytes: 20 * MB,
  lifetimeSeconds: 31_536_000,
  tagBytes: 256,
  tagsPerResponse: 128,
  tagsPerPurge: 16,
  tagListCharacters: 8196,
  sourceImageCharacters: 8192,
  sourceImagesPerPurge: 100,
  routes: 2048,
  routeCharacters: 4096,
  routeHeaderCharacters: 32_768,
  routeConditions: 16,
  routeEdits: 100,
  routeVariables: 64,
  redirects: 1_000_000,
  redirectCharacters: 2048,
  redirectUploadBytes: 200 * MB,
  staticFiles: 50_000,
  staticFileBytes: 200 * MB,
  apiBodyBytes: 5 * MB,
  apiNestingLevels: 64,
} as const;
