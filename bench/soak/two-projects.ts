import { mkdtempSync } from "node:fs";
import type { Agent } from "node:http";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { callsTo } from "@/test/support/api-calls";
import { send } from "@/test/support/http";
import { startInstance } from "@/test/support/instance";
import { writeCertificate } from "@/test/support/write-certificate";
import { scratch } from "../speed/machine";
import { crowdAt } from "./crowd";

/** The built product with HTTPS, a project to mistreat, and a neighbour that must not notice. */
export async function startTwoProjects(origin, flags: string[], launcher: string[] = []) {
  const folder = mkdtempSync(join(scratch, "soak-"));
  const { certFile, keyFile, pem } = writeCertificate(folder);
  const secure = ["--tls-cert", certFile, "--tls-key", keyFile, "--tls-port", "0"];
  const args = ["--origin", origin.url, "--regions", "iad1", ...secure, ...flags];
  const instance = await startInstance(join(folder, "data"), args, {}, launcher);
  // It is in a process group of its own, which Ctrl-C does not reach.
  process.on("exit", () => void instance.stop());
  const calls = callsTo(instance.url);
  const body = { name: "neighbour", originUrl: origin.url };
  await calls.call("POST", "/api/selvedge/projects", body);
  const host = "neighbour.localhost";
  await instance.get("/fine", { host });
  let misses = 0;

  return {
    ...instance,
    calls,
    pid: await instance.edgePid(),
    crowd: crowdAt({ ...instance, tlsPort: Number(new URL(instance.tlsUrl).port), pem }),
    /** Has the neighbour's visitors ask until `work` is done. Without an `agent`, each opens a connection. */
    async watchNeighbour(work: () => Promise<unknown>, agent: Agent | false = false) {
      const seen = { asked: 0, failed: 0, plain: 0, slowestMs: 0 };
      let isDone = false;
      const watching = (async () => {
        while (!isDone) {
          const beganAt = performance.now();
          const isMiss = seen.asked++ % 2 === 1;
          const path = isMiss ? `/fine?${misses++}` : "/fine";
          const headers = { host, "accept-encoding": "br" };
          const got = await send(instance.edgePort, path, { headers, agent }).catch(() => {});
          seen.slowestMs = Math.max(seen.slowestMs, performance.now() - beganAt);
          if (got?.status !== 200) seen.failed++;
          else if (isMiss && got.headers["content-encoding"] !== "br") seen.plain++;
          await sleep(50);
        }
      })();
      await work().finally(() => (isDone = true));
      await watching;
      return seen;
    },
  };
}
