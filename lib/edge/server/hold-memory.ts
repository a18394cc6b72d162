import { getHeapStatistics, setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";

const MB = 1024 * 1024;
const CHECK_MS = { near: 25, far: 200 };
/** About what V8 lets pile up by itself: 64 MB of buffers, and half as much again as its heap holds. */
const MARGIN_BYTES = 100 * MB;
const GROWTH_BYTES = 12 * MB;
/** The budgets shrink over this last stretch before the bound, and never below this part of their size. */
const SQUEEZE = { bytes: 100 * MB, least: 0.125 };

function heldBytes(): number {
  const { used_heap_size: heap, external_memory: buffers } = getHeapStatistics();
  return heap + buffers;
}

/**
 * While the process is near its bound, collects garbage sooner than V8 would. Nearer still it scales the
 * budgets down, to make up for what they do not count: libvips, and what the allocator has not given back.
 */
export function holdMemoryUnder(
  boundBytes: () => number,
  scaleBudgets: (part: number) => void,
): void {
  setFlagsFromString("--expose-gc");
  const collect: (options?: { type: "minor" }) => void = runInNewContext("gc");
  let leastBytes = Infinity;

  /** Returns how long to wait before the next check. */
  function check(): number {
    const roomBytes = boundBytes() - process.memoryUsage.rss();
    scaleBudgets(Math.min(1, Math.max(SQUEEZE.least, roomBytes / SQUEEZE.bytes)));
    const held = heldBytes();
    leastBytes = Math.min(leastBytes, held);
    if (roomBytes > 2 * MARGIN_BYTES) return CHECK_MS.far;
    if (roomBytes > MARGIN_BYTES || held - leastBytes < GROWTH_BYTES) return CHECK_MS.near;
    const beganAt = performance.now();
    // Bodies that only pass through die young, and are cheap to collect. The second waits for the first to free them.
    collect({ type: "minor" });
    collect({ type: "minor" });
    if (heldBytes() - leastBytes > GROWTH_BYTES / 2) {
      collect();
      leastBytes = Infinity;
    }
    // It rests for at least as long as it has worked.
    return Math.max(CHECK_MS.near, performance.now() - beganAt);
  }
  const repeat = () => void setTimeout(repeat, check()).unref();
  repeat();
}
