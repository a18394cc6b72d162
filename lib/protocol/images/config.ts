import { z } from "zod";

const localPattern = { pathname: z.string().optional(), search: z.string().optional() };

/** The `images` key of `vercel.json`. */
export const imagesSchema = z.strictObject({
  sizes: z.array(z.int().positive(), "List the allowed widths.").min(1).max(50),
  qualities: z.array(z.int().min(1).max(100)).min(1).max(20).optional(),
  formats: z.array(z.enum(["image/avif", "image/webp"])).optional(),
  minimumCacheTTL: z.int().nonnegative().optional(),
  domains: z.array(z.string()).optional(),
  localPatterns: z.array(z.strictObject(localPattern)).optional(),
  remotePatterns: z
    .array(
      z.strictObject({
        ...localPattern,
        protocol: z.enum(["http", "https"]).optional(),
        hostname: z.string(),
        port: z.string().optional(),
      }),
    )
    .optional(),
  dangerouslyAllowSVG: z.boolean().optional(),
  contentSecurityPolicy: z.string().optional(),
  contentDispositionType: z.enum(["inline", "attachment"]).optional(),
});
export type ImagesConfig = z.infer<typeof imagesSchema>;

/** What Next.js 16 allows when `next.config` says nothing of images. */
export const NEXT_DEFAULTS: ImagesConfig = {
  sizes: [32, 48, 64, 96, 128, 256, 384, 640, 750, 828, 1080, 1200, 1920, 2048, 3840],
  qualities: [75],
  minimumCacheTTL: 14_400,
  localPatterns: [{ search: "" }],
};
