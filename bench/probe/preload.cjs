// Preloaded into Selvedge's processes. Each answers on a socket in PROBE_FOLDER with what it has used.
const { existsSync, readdirSync, readlinkSync } = require("node:fs");
const { createServer } = require("node:http");
const { join } = require("node:path");
const v8 = require("node:v8");

const profiler = new v8.GCProfiler();
profiler.start();

/** The most that the heap and the buffers held just before any collection since the last call. */
function peakBytes() {
  const { heapUsed, external } = process.memoryUsage();
  const before = profiler.stop().statistics.map(({ beforeGC }) => beforeGC.heapStatistics);
  return before.reduce(
    (peak, heap) => Math.max(peak, heap.usedHeapSize + heap.externalMemory),
    heapUsed + external,
  );
}

/** Sockets and files, less the database's, which opens one for each table as it comes to use it. */
function countDescriptors() {
  return readdirSync("/proc/self/fd")
    .map((name) => `/proc/self/fd/${name}`)
    .filter((link) => existsSync(link) && !readlinkSync(link).includes("/database/")).length;
}

const cpuMs = () => {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
};

createServer((_request, response) => {
  const used = { cpuMs: cpuMs(), peakBytes: peakBytes() };
  // Buffers are freed by the collection after the one that finds them unused.
  globalThis.gc();
  globalThis.gc();
  const { heapUsed, external } = process.memoryUsage();
  profiler.start();
  const held = { heldBytes: heapUsed + external, descriptors: countDescriptors() };
  response.end(JSON.stringify({ ...used, ...held, cpuMsAfter: cpuMs() }));
})
  .listen(join(process.env.PROBE_FOLDER, process.send ? "edge" : "control"))
  .unref();
