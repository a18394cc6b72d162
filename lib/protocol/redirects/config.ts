import { z } from "zod";

/** A project's bulk redirects, as lists of hashes in the store of redirect tables, newest first. */
export const redirectsConfigSchema = z.object({
  projectId: z.string(),
  live: z.array(z.string()),
  /** The whole staged version, and the host name at which the edge serves it. */
  staged: z.object({ hostname: z.string(), tables: z.array(z.string()) }).nullable(),
});
export type RedirectsConfig = z.infer<typeof redirectsConfigSchema>;
