"use server";

import { purgeCache } from "@/lib/control/cdn/cache/purge-cache";
import { runAction } from "@/lib/control/http/run-action";

export async function purgeCacheAction(input: unknown) {
  return runAction(purgeCache, input);
}
