/** An origin pool: several servers of one deployment, any of which may answer any request. */
import { z } from "zod";

const poolMemberSchema = z.object({
  url: z.string(),
  weight: z.number(),
  /** It gets requests only when the others fail, like nginx's `backup`. */
  standby: z.boolean(),
});
export type PoolMember = z.infer<typeof poolMemberSchema>;

const healthCheckSchema = z.object({
  path: z.string(),
  intervalSeconds: z.number(),
  /** With null, any from 200 to 399 passes. */
  status: z.number().nullable(),
});
export type HealthCheck = z.infer<typeof healthCheckSchema>;

export const poolSchema = z.object({
  origins: z.array(poolMemberSchema),
  healthCheck: healthCheckSchema.nullable(),
  /** Set once the pool has been changed: the origin that it was deployed with, which is in its hashed assets' keys. */
  deployedUrl: z.string().optional(),
});
export type Pool = z.infer<typeof poolSchema>;

/** A deployment's origins. One with no pool has one, or none if it serves files. */
export function membersOf({
  originUrl,
  pool,
}: {
  originUrl: string | null;
  pool?: Pool | null;
}): PoolMember[] {
  return pool?.origins ?? (originUrl ? [{ url: originUrl, weight: 1, standby: false }] : []);
}
