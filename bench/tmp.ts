import { execFile } from "node:child_process";
import { race } from "./speed/load";
import { OTHER_CORE, pin } from "./speed/machine";
import { startEdge, startOrigin } from "./speed/servers";

pin(process.pid, OTHER_CORE);
const origin = await startOrigin();
const edge = await startEdge(
  "Selvedge",
  origin,
  ["--cache-size", "64MB"],
  process.env.PERF ? { NODE_OPTIONS: "--perf-basic-prof" } : {},
);
let n = 0;
await race("x", { prefix: "/100k/disk/", urls: 6554 }, [
  {
    ...edge,
    meanwhile() {
      const p =
        n++ === 1
          ? new Promise((r) =>
              execFile(
                "perf",
                [
                  "record",
                  "-o",
                  "/tmp/lead-perf.data",
                  "-p",
                  String(edge.pids[0]),
                  "--",
                  "sleep",
                  "2.5",
                ],
                r,
              ),
            )
          : undefined;
      return async () => void (await p);
    },
  },
]);
await edge.stop();
await origin.stop();
