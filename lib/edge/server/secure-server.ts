import { readFileSync, unwatchFile, watchFile } from "node:fs";
import type { Server } from "node:http";
import * as http2 from "node:http2";
import type { Socket } from "node:net";
import { createServer as createTlsServer, type TLSSocket } from "node:tls";
import { listen, openSockets } from "@/lib/net/listen";
import { dropStalledPeers } from "@/lib/net/stalled-peers";
import { errorMessage, SelvedgeError } from "@/lib/protocol/errors";
import { LIMITS } from "@/lib/protocol/limits";
import { contain, logAcceptFailure } from "../model/log";
import type { EdgeOptions } from "../model/options";
import type { Edge } from "../pipeline/edge";
import type { Pipeline } from "../pipeline/pipeline";
import { asHttp1, Response } from "./http2-as-http1";

const WATCH_MS = 1000;
const HANDSHAKE_MS = 10_000;
const MAX_STREAMS = 128;
/** Node.js counts what waits to be sent, which is a slice or two for each stream, and refuses new streams past this. */
const SESSION_MEGABYTES = 32;
const SESSION_WINDOW_BYTES = 4 * LIMITS.uploadWindowBytes;

type Tls = NonNullable<EdgeOptions["tls"]>;

export interface SecureServer {
  port: number;
  stop(graceMs: number): Promise<void>;
}

function readPair({ certFile, keyFile }: Tls): { cert: Buffer; key: Buffer } {
  return { cert: readFileSync(certFile), key: readFileSync(keyFile) };
}

/** Ends TLS, if the edge has a certificate. HTTP/2 is served here, and any other connection is handed to the edge's own server. */
export async function startSecureServer(
  edge: Edge,
  plain: Server,
  pipeline: Pipeline,
): Promise<SecureServer | undefined> {
  const { log } = edge;
  const { host, tls, originTimeoutMs } = edge.options;
  if (!tls) return undefined;
  const h2 = http2.createServer(
    {
      Http2ServerResponse: Response as typeof http2.Http2ServerResponse,
      maxSessionMemory: SESSION_MEGABYTES,
      maxHeaderListPairs: 2000,
      maxSendHeaderBlockLength: 2 * LIMITS.responseHeaderBytes,
      settings: {
        initialWindowSize: LIMITS.uploadWindowBytes,
        maxConcurrentStreams: MAX_STREAMS,
        maxHeaderListSize: LIMITS.urlBytes + LIMITS.requestHeaderBytes,
      },
    },
    (request, response) => pipeline.handleRequest(...asHttp1(request, response)),
  );
  // A visitor can stop one stream's flow and keep the connection busy.
  h2.on("stream", (stream) => {
    stream.setTimeout(originTimeoutMs);
    stream.on("timeout", () => stream.bufferSize > 0 && stream.destroy(new Error("Stalled")));
  });
  const sessions = new Set<http2.ServerHttp2Session>();
  h2.on("session", (session) => {
    sessions.add(session);
    session.setLocalWindowSize(SESSION_WINDOW_BYTES);
    session.once("close", () => sessions.delete(session));
    session.setTimeout(plain.keepAliveTimeout, () => session.close());
  });

  const onSecure = (socket: TLSSocket) => {
    // Whichever server has let go of the socket, a late reset must still find a listener.
    socket.on("error", () => {});
    const server = socket.alpnProtocol === "h2" ? h2 : plain;
    edge.connections.secured(socket, server === h2);
    contain(log, () => server.emit("connection", socket), socket);
  };
  const server = createTlsServer(
    { ALPNProtocols: ["h2", "http/1.1"], handshakeTimeout: HANDSHAKE_MS, noDelay: true },
    onSecure,
  );
  server.on("connection", (socket: Socket) => edge.connections.add(socket, "tls"));
  server.on("tlsClientError", (_error, socket) => socket.destroy());
  dropStalledPeers(server, originTimeoutMs);
  const sockets = openSockets(server);
  try {
    server.setSecureContext(readPair(tls));
  } catch (error) {
    const message = `Cannot use --tls-cert and --tls-key: ${errorMessage(error)}`;
    throw new SelvedgeError("bad_request", message);
  }
  const port = await listen(server, { host, port: tls.port, flag: "--tls-port" });
  server.on("error", logAcceptFailure(log));

  // The two files seldom change in the same instant. A pair that does not match waits for the other half.
  const reload = () => {
    try {
      server.setSecureContext(readPair(tls));
      log.info("Loaded a new certificate");
    } catch (error) {
      log.warn({ cause: errorMessage(error) }, "Kept the old certificate");
    }
  };
  // Polling follows a symbolic link that is swapped, as Certbot and Kubernetes do.
  const files = [tls.certFile, tls.keyFile];
  for (const file of files) watchFile(file, { interval: WATCH_MS }, reload);

  return {
    port,
    async stop(graceMs) {
      for (const file of files) unwatchFile(file, reload);
      for (const session of sessions) session.close();
      const cut = setTimeout(() => {
        for (const socket of sockets) socket.destroy();
      }, graceMs);
      await new Promise((resolve) => server.close(resolve));
      clearTimeout(cut);
    },
  };
}
