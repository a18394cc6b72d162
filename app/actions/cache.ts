"use server";

import { purgeCache } from "@/lib/control/cdn/cache/purge-cache";
import { sendRequest } from "@/lib/control/cdn/inspect/send-request";
import { runAction } from "@/lib/control/http/run-action";

export async function purgeCacheAction(input: unknown) {
  return runAction(purgeCache, input);
}

export async function sendRequestAction(input: unknown) {
  return runAction(sendRequest, input);
}
