import { closeSync, ftruncateSync, openSync, writeSync } from "node:fs";
import { join } from "node:path";
import { request } from "undici";
import { LIMITS } from "@/lib/protocol/limits";
import { judge, milliseconds } from "./load";
import { bytesWritten, megabytes, scratch } from "./machine";
import { startEdge } from "./servers";
import type { Field } from "./throughput";

const { slicedBodyBytes: BYTES, sliceBytes } = LIMITS;
const MB = 1024 * 1024;

const markAt = (offset: number) => 1 + ((offset / sliceBytes) % 251);

/** A sparse file, with a mark at the start of each slice. */
function writeBody(): void {
  const file = openSync(join(scratch, "largest"), "w", 0o644);
  ftruncateSync(file, BYTES);
  for (let at = 0; at < BYTES; at += sliceBytes) writeSync(file, Buffer.of(markAt(at)), 0, 1, at);
  closeSync(file);
}

/** Reads the whole body, checks its marks, and gives the cache's result. */
async function download(url: string): Promise<unknown> {
  const { headers, body } = await request(url);
  let [at, next] = [0, 0];
  for await (const chunk of body as AsyncIterable<Buffer>) {
    for (; next < at + chunk.length; next += sliceBytes)
      if (chunk[next - at] !== markAt(next)) throw new Error(`The byte at ${next} is wrong.`);
    at += chunk.length;
  }
  if (at !== BYTES) throw new Error(`The body ended after ${at} bytes.`);
  return headers["x-vercel-cache"];
}

/** The largest body that is stored: three visitors at once, and then one from disk. */
export async function largeBody({ origin }: Field): Promise<void> {
  writeBody();
  const edge = await startEdge("Selvedge", origin, ["--profile", "standard"]);
  const [pid = 0] = edge.pids;
  const url = `${edge.url}/largest`;
  const before = { sent: bytesWritten(origin.pids), memory: megabytes(pid, "VmRSS") };
  const coldMs = await milliseconds(() => Promise.all([url, url, url].map(download)));
  const warmMs = await milliseconds(async () => {
    if ((await download(url)) !== "HIT") throw new Error("The body was not stored whole.");
  });

  const rate = (ms: number) => `${Math.round(BYTES / MB / (ms / 1000))} MB a second`;
  console.log(`\nA body of ${BYTES / MB} MB, for three visitors at once and then a fourth`);
  console.log(`  Each of the three: ${rate(coldMs)}. The fourth, from disk: ${rate(warmMs)}`);
  judge(
    "Copies that the origin sent",
    (bytesWritten(origin.pids) - before.sent) / BYTES,
    "at most",
    1.01,
  );
  const peak = megabytes(pid, "VmHWM");
  console.log(
    `  The edge's memory: ${Math.round(before.memory)} MB, and ${Math.round(peak)} at its peak`,
  );
  await edge.stop();
}
