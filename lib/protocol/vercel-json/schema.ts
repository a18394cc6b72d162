import { z } from "zod";
import { imagesSchema } from "../images/config";
import { flowSchema, routeSchema } from "../routing/route";

const { src, status, has, missing, env, transforms, respectOriginCacheControl } = routeSchema.shape;

const pattern = { source: src, has, missing };
/** An object names a service, which Selvedge does not run. */
const destination = z.union([src, z.looseObject({})], { error: "Expected a path or a URL." });

const redirectSchema = z.strictObject({
  ...pattern,
  destination: src,
  permanent: z.boolean().optional(),
  statusCode: z
    .literal([301, 302, 303, 307, 308], "Use the number 301, 302, 303, 307 or 308, without quotes.")
    .optional(),
  env,
});

const rewriteSchema = z.strictObject({
  ...pattern,
  destination,
  statusCode: status,
  env,
  transforms,
  respectOriginCacheControl,
});

const headersSchema = z.strictObject({
  ...pattern,
  headers: z.array(z.strictObject({ key: z.string(), value: z.string() })),
});

const rawRouteSchema = z.strictObject({
  ...routeSchema.shape,
  handle: z.string().optional(),
  src: src.optional(),
  source: src.optional(),
  destination: destination.optional(),
  statusCode: status,
  ...flowSchema.omit({ toFunction: true }).shape,
  mitigate: routeSchema.shape.mitigate.nullable(),
});

/** The objects are strict so that other keys can be found and named. They are not refused. */
export const configSchema = z.strictObject({
  $schema: z.unknown().optional(),
  version: z.unknown().optional(),
  cleanUrls: z.boolean().optional(),
  trailingSlash: z.boolean().optional(),
  routes: z.array(rawRouteSchema).optional(),
  redirects: z.array(redirectSchema).optional(),
  headers: z.array(headersSchema).optional(),
  rewrites: z.array(rewriteSchema).optional(),
  bulkRedirectsPath: z.string().min(1).optional(),
  images: imagesSchema.optional(),
});
export type Config = z.infer<typeof configSchema>;
