import { z } from "zod";
import { CACHE_PROFILES } from "../cache/profiles";
import { chosenSettingsSchema } from "../cache/settings";
import { imagesSchema } from "../images/config";
import { poolSchema } from "../origins/pool";
import { storedProtectionSchema } from "../protection/config";
import { deploymentRouteSchema } from "../routing/route";

export const environmentSchema = z.enum(["production", "preview"]);
export type Environment = z.infer<typeof environmentSchema>;

export const cacheProfileSchema = z.enum(CACHE_PROFILES, 'Use "vercel" or "standard".');

export const originHostSchema = z.enum(["origin", "visitor"], 'Use "origin" or "visitor".');
export type OriginHost = z.infer<typeof originHostSchema>;

export const projectConfigSchema = z.object({
  id: z.string(),
  teamId: z.string(),
  /** All of the project's domains, wildcards and those that only redirect included. */
  hostnames: z.array(z.string()),
  /** Domains that send every request on to the same path at another host name. */
  domainRedirects: z.array(z.object({ hostname: z.string(), to: z.string(), status: z.number() })),
  /** Domains that lead to a deployment of their own, or with null to none, and never to production. */
  pinnedDomains: z
    .array(z.object({ hostname: z.string(), deploymentId: z.string().nullable() }))
    .optional(),
  /** For routes to expand. Values are sealed, since changes are stored and passed around. */
  variables: z.array(
    z.object({
      key: z.string(),
      sealedValue: z.string(),
      environments: z.array(environmentSchema),
    }),
  ),
  productionDeploymentId: z.string().nullable(),
  answersUnknownHosts: z.boolean(),
  allowCacheBypass: z.boolean(),
  redirectToHttps: z.boolean().optional(),
  /** Absent means `vercel`. */
  cacheProfile: cacheProfileSchema.optional(),
  /** Whose name the origin gets in `Host`. Absent means `origin`. */
  originHost: originHostSchema.optional(),
  cacheSettings: chosenSettingsSchema.optional(),
  /** An older node would drop this. See `requireGuard`. */
  protection: storedProtectionSchema.optional(),
  /** The region through which the others fetch. */
  shieldRegion: z.string().nullish(),
  /** Goes into the signature of the credentials of its apps. */
  appKeyVersion: z.number().default(0),
});
export type ProjectConfig = z.infer<typeof projectConfigSchema>;

export const deploymentConfigSchema = z.object({
  id: z.string(),
  projectId: z.string(),
  environment: environmentSchema,
  hostname: z.string(),
  /** A deployment has either an origin or a manifest. */
  originUrl: z.string().nullable(),
  /** An older edge ignores it, and asks only `originUrl`. A change that repeats a deployment brings its new pool. */
  pool: poolSchema.nullish(),
  /** The hash of its `Manifest` in the file store. */
  manifest: z.string().nullable(),
  /** Its `vercel.json`, as `getTransformedRoutes` gives it. */
  routes: z.array(deploymentRouteSchema),
  /** The hash, in the file store, of the redirect table made from `bulkRedirectsPath`. */
  redirectTable: z.string().nullable(),
  images: imagesSchema.nullish(),
});
export type DeploymentConfig = z.infer<typeof deploymentConfigSchema>;
