/** Every use of a private or undocumented part of lru-cache and undici by the edge and the host. */
import type { Socket } from "node:net";
import { LRUCache } from "lru-cache";
import type { buildConnector } from "undici";

/**
 * The array in which a cache keeps its values, to be read and never written. Unlike the cache's own
 * iterators, which follow an order that each hit changes, a walk of it may pause: a value keeps its slot.
 */
export function slotsOf<Value extends object>(
  cache: LRUCache<string, Value>,
): readonly (Value | undefined)[] {
  return LRUCache.unsafeExposeInternals(cache).valList as (Value | undefined)[];
}

/** Calls an undici connector, which returns the socket that it is connecting, although its types do not say so. */
export function startDial(
  connect: buildConnector.connector,
  ...input: Parameters<buildConnector.connector>
): Socket {
  return connect(...input) as unknown as Socket;
}
