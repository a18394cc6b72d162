import { getHeapStatistics, setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";

const MB = 1024 * 1024;
const CHECK_MS = 25;
/** About what V8 lets pile up by itself: 64 MB of buffers, and half as much again as its heap holds. */
const MARGIN_BYTES = 100 * MB;
const GROWTH_BYTES = 12 * MB;

function heldBytes(): number {
  const { used_heap_size: heap, external_memory: buffers } = getHeapStatistics();
  return heap + buffers;
}

/** Collects garbage sooner than V8 would while the process is near its bound, and otherwise never. */
export function collectGarbageNear(boundBytes: number): void {
  setFlagsFromString("--expose-gc");
  const collect: (options?: { type: "minor" }) => void = runInNewContext("gc");
  let leastBytes = Infinity;
  let restsUntil = 0;
  setInterval(() => {
    const held = heldBytes();
    leastBytes = Math.min(leastBytes, held);
    const beganAt = performance.now();
    if (held - leastBytes < GROWTH_BYTES || beganAt < restsUntil) return;
    if (process.memoryUsage.rss() < boundBytes - MARGIN_BYTES) return;
    // Bodies that only pass through die young, and are cheap to collect. The second waits for the first to free them.
    collect({ type: "minor" });
    collect({ type: "minor" });
    if (heldBytes() - leastBytes > GROWTH_BYTES / 2) {
      collect();
      leastBytes = Infinity;
    }
    // It rests for as long as it has worked.
    restsUntil = 2 * performance.now() - beganAt;
  }, CHECK_MS).unref();
}
