"use server";

import { runAction } from "@/lib/http/run-action";
import { sendRequest } from "@/lib/inspect/send-request";
import { purgeCache } from "@/lib/purge/purge-cache";

export async function purgeCacheAction(input: unknown) {
  return runAction(purgeCache, input);
}

export async function sendRequestAction(input: unknown) {
  return runAction(sendRequest, input);
}
