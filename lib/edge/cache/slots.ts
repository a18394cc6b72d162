import { LRUCache } from "lru-cache";

/**
 * The array in which a cache keeps its values, to be read and never written. Unlike the cache's own
 * iterators, which follow an order that each hit changes, a walk of it may pause: a value keeps its slot.
 */
export function slotsOf<Value extends object>(
  cache: LRUCache<string, Value>,
): readonly (Value | undefined)[] {
  return LRUCache.unsafeExposeInternals(cache).valList as (Value | undefined)[];
}
