import { once } from "node:events";
import { readFileSync } from "node:fs";
import net from "node:net";
import tls from "node:tls";
import { onTestFinished, vi } from "vitest";
import { certificate } from "./certificate";

/**
 * Puts a deployment into production whose origin writes its own bytes. It calls `respond` with each
 * request's path, its socket, and the TCP socket beneath that one.
 */
export async function deployRawOrigin(site, respond, scheme = "http") {
  const { pem: cert, keyFile } = scheme === "https" ? certificate() : {};
  if (cert) vi.stubEnv("NODE_TLS_REJECT_UNAUTHORIZED", "0");
  const sockets = new Set();
  const server = net.createServer((tcp) => {
    const socket = cert
      ? new tls.TLSSocket(tcp, { isServer: true, cert, key: readFileSync(keyFile) })
      : tcp;
    for (const layer of [tcp, socket]) sockets.add(layer.on("error", () => {}));
    socket.on("data", (bytes) => {
      const path = /^[A-Z]+ (\S+) HTTP/.exec(bytes.toString("latin1"))?.[1];
      if (path) respond(path, socket, tcp);
    });
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => {
    vi.unstubAllEnvs();
    for (const socket of sockets) socket.destroy();
    server.close();
  });
  site.deploy({ originUrl: `${scheme}://127.0.0.1:${server.address().port}` });
}
