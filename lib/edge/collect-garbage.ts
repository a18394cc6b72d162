import { getHeapStatistics, setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";

const MB = 1024 * 1024;
const CHECK_MS = 25;
/** About what V8 lets pile up by itself: 64 MB of buffers, and half as much again as its heap holds. */
const MARGIN_BYTES = 100 * MB;
const GROWTH_BYTES = 16 * MB;
/** It waits this many times as long as a collection took. */
const REST_TO_WORK = 3;

function heldBytes(): number {
  const { used_heap_size: heap, external_memory: buffers } = getHeapStatistics();
  return heap + buffers;
}

/** Collects garbage sooner than V8 would while the process is near its bound, and otherwise never. */
export function collectGarbageNear(boundBytes: number): void {
  setFlagsFromString("--expose-gc");
  const collect: () => void = runInNewContext("gc");
  let leastBytes = Infinity;
  let restsUntil = 0;
  setInterval(() => {
    const held = heldBytes();
    leastBytes = Math.min(leastBytes, held);
    const beganAt = performance.now();
    if (held - leastBytes < GROWTH_BYTES || beganAt < restsUntil) return;
    if (process.memoryUsage.rss() < boundBytes - MARGIN_BYTES) return;
    collect();
    leastBytes = Infinity;
    restsUntil = beganAt + (performance.now() - beganAt) * (1 + REST_TO_WORK);
  }, CHECK_MS).unref();
}
