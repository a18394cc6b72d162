"use server";

import { runAction } from "@/lib/http/run-action";
import { sendRequest } from "@/lib/inspect/send-request";
import { previewImages } from "@/lib/purge/preview-images";
import { purgeCache } from "@/lib/purge/purge-cache";
import { stopWarming, warmPurge } from "@/lib/purge/warm-purge";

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
