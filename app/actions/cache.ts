"use server";

import { previewImages } from "@/lib/control/cdn/cache/preview-purge";
import { purgeCache } from "@/lib/control/cdn/cache/purge-cache";
import { stopWarming, warmPurge } from "@/lib/control/cdn/cache/warm-purge";
import { sendRequest } from "@/lib/control/cdn/inspect/send-request";
import { runAction } from "@/lib/control/http/run-action";

export async function purgeCacheAction(input: unknown) {
  return runAction(purgeCache, input);
}

export async function warmPurgeAction(input: unknown) {
  return runAction(warmPurge, input);
}

export async function stopWarmingAction(input: unknown) {
  return runAction(stopWarming, input);
}

export async function previewImagesAction(input: unknown) {
  return runAction(previewImages, input);
}

export async function sendRequestAction(input: unknown) {
  return runAction(sendRequest, input);
}
