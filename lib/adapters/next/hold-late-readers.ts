/**
 * While Next.js renews a stale page in the background, it answers each request for it from the look-up
 * that found it stale, and asks no handler. The edge fetches again when an answer predates a purge, which
 * helps only once that renewal has ended. So an answer that a deletion has reached is held until then,
 * and so is one that the edge would rather wait for.
 */

import {
  AWAIT_HEADER,
  POSITION_HEADER,
  parsePosition,
  predatesPurge,
} from "@/lib/protocol/http/app-headers";
import { currentRequest, type RequestScope } from "../runtime/request-scope";
import type { Value } from "./next-internals";
import { feed } from "./purge-feed";

/** Next.js gives up on a `'use cache'` function after 50 seconds. */
const LONGEST_HOLD_MS = 60_000;

interface Watch {
  isDeleted(): boolean;
  /** Resolves when Next.js next stores the page, as it does after a renewal, even one that failed. */
  renewed: Promise<void>;
}

function outlastRenewal(watch: Watch): Promise<void> {
  return new Promise<void>((resolve) => {
    const timer = setTimeout(resolve, LONGEST_HOLD_MS).unref();
    watch.renewed.then(resolve).then(() => clearTimeout(timer));
  });
}

async function holdIfDeleted(told: string | undefined, watch: Watch): Promise<void> {
  await feed.catchUp(parsePosition(told));
  if (watch.isDeleted()) await outlastRenewal(watch);
}

/** Call as a look-up returns. Each request that Next.js answers from it reads the page's `headers`. */
export function holdLateReaders(page: Value, watch: Watch): Value {
  const readers = new WeakSet<RequestScope>();
  // With no renewal, Next.js stops sharing the look-up within this turn.
  let isLate = false;
  setImmediate(() => {
    isLate = true;
  });
  let { headers } = page;
  return {
    ...page,
    get headers() {
      const reader = currentRequest();
      if (!reader || readers.has(reader)) return headers;
      readers.add(reader);
      const told = reader.request.headers[POSITION_HEADER]?.toString();
      const reached = { [POSITION_HEADER]: headers?.[POSITION_HEADER]?.toString() };
      if (!isLate) return headers;
      if (reader.request.headers[AWAIT_HEADER]) reader.sendAfter(outlastRenewal(watch));
      else if (predatesPurge(told, reached)) reader.sendAfter(holdIfDeleted(told, watch));
      return headers;
    },
    set headers(given) {
      headers = given;
    },
  };
}
