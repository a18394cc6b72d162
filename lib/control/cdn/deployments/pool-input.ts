import { z } from "zod";
import { wholeNumber } from "@/lib/control/base/parse-input";
import { fieldError } from "@/lib/protocol/errors";
import type { DialPolicy } from "@/lib/protocol/http/addresses";
import { LIMITS } from "@/lib/protocol/limits";
import type { PoolMember } from "@/lib/protocol/origins/pool";
import { originUrlInput, requireDiallable } from "./origin-url";

const PATH_RULE = "Use a path such as /health, of at most 500 characters and with no spaces.";

const memberInput = z.strictObject({
  url: originUrlInput,
  weight: wholeNumber(1, LIMITS.originWeight).default(1),
  standby: z.boolean().default(false).describe("It gets requests only when the others fail"),
});

export const originsInput = z
  .array(memberInput)
  .min(1, "Give at least one origin.")
  .max(LIMITS.poolOrigins, `Use at most ${LIMITS.poolOrigins} origins.`);

export const healthCheckInput = z.strictObject({
  path: z
    .string({ error: PATH_RULE })
    .regex(/^\/[!"$-~]{0,499}$/, PATH_RULE)
    .default("/"),
  intervalSeconds: wholeNumber(1, 3600).default(10),
  status: wholeNumber(200, 599).nullable().default(null).describe("By default, any 2xx or 3xx"),
});

/** The origin that stands for a pool wherever there is room for one, as on an edge of an older release. */
export function firstOrigin(origins: PoolMember[]): string {
  const first = origins.find(({ standby }) => !standby);
  if (first) return first.url;
  throw fieldError("bad_request", "origins", "At least one origin must not be a standby.");
}

/** Each origin must be one that could be deployed alone, and have the path of `like`, since that is in the cache's keys. */
export async function checkOrigins(
  origins: PoolMember[],
  policy: DialPolicy,
  like = firstOrigin(origins),
): Promise<void> {
  const { pathname } = new URL(like);
  for (const [index, { url }] of origins.entries()) {
    const refuse = (message: string) => fieldError("bad_request", `origins.${index}.url`, message);
    if (origins.findIndex((other) => other.url === url) < index)
      throw refuse(`${url} is in the pool twice. Give it a weight instead.`);
    if (new URL(url).pathname !== pathname)
      throw refuse(
        `A deployment's origins share one path, and that of ${url} differs from ${like}.`,
      );
  }
  await Promise.all(
    origins.map(({ url }, index) => requireDiallable(url, policy, `origins.${index}.url`)),
  );
}
