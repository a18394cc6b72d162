import type { Server } from "node:http";
import * as http2 from "node:http2";
import { createServer } from "node:net";
import { createServer as createTlsServer, type TLSSocket, type TlsOptions } from "node:tls";
import { type DrainTerms, drainableTls } from "@/lib/net/drain";
import { listen } from "@/lib/net/listen";
import { setHttp2Timeout } from "@/lib/net/node-internals";
import { dropStalledPeers, dropStalledStream } from "@/lib/net/stalled-peers";
import { LIMITS } from "@/lib/protocol/limits";
import { peekClientHello } from "../features/certificates/client-hello";
import { ORDER_WAIT, Sni } from "../features/certificates/sni";
import { contain, logAcceptFailure } from "../model/log";
import type { Edge } from "../pipeline/edge";
import { logUnhandled } from "../pipeline/log-access";
import type { Pipeline } from "../pipeline/pipeline";
import { asHttp1, Response } from "./http2-as-http1";

const HANDSHAKE_MS = 10_000;
const MAX_STREAMS = 128;
/** Node.js counts what waits to be sent, which is a slice or two for each stream, and refuses new streams past this. */
const SESSION_MEGABYTES = 32;
const SESSION_WINDOW_BYTES = 4 * LIMITS.uploadWindowBytes;

export interface SecureServer {
  /** Resolves with the port. */
  listen(): Promise<number>;
  drain(terms: DrainTerms): Promise<void>;
}

/** Ends TLS, if the edge has a port for it. HTTP/2 is served here, and any other connection is handed to the edge's own server. */
export function createSecureServer(
  edge: Edge,
  plain: Server,
  pipeline: Pipeline,
): SecureServer | undefined {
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
  h2.on("checkContinue", (request, response) => h2.emit("request", request, response));
  // Node.js would answer these just so, and tell nobody.
  for (const [event, status] of [
    ["checkExpectation", 417],
    ["connect", 405],
  ] as const)
    h2.on(event, (request, response) => {
      if (edge.accessLog) logUnhandled(edge, ...asHttp1(request, response));
      response.writeHead(status).end();
    });
  h2.on("stream", (stream) => dropStalledStream(stream, originTimeoutMs));
  pipeline.openHttp2(h2);
  const sessions = new Set<http2.ServerHttp2Session>();
  h2.on("session", (session) => {
    sessions.add(session);
    session.setLocalWindowSize(SESSION_WINDOW_BYTES);
    session.once("close", () => sessions.delete(session));
    setHttp2Timeout(session, plain.keepAliveTimeout, () => session.close());
  });

  const onSecure = (socket: TLSSocket) => {
    // Whichever server has let go of the socket, a late reset must still find a listener.
    socket.on("error", () => {});
    const server = socket.alpnProtocol === "h2" ? h2 : plain;
    edge.connections.secured(socket, server === h2);
    contain(log, () => server.emit("connection", socket), socket);
  };
  const resumption = {
    ticketKeys: tls.ticketKeys === undefined ? undefined : Buffer.from(tls.ticketKeys, "hex"),
    // Node's own is made from the process's arguments.
    sessionIdContext: "selvedge",
  };
  const createTerminator = (options: TlsOptions) =>
    createTlsServer(
      {
        ALPNProtocols: ["h2", "http/1.1"],
        handshakeTimeout: HANDSHAKE_MS,
        ...resumption,
        ...options,
      },
      onSecure,
    ).on("tlsClientError", (_error, socket) => socket.destroy());
  const sni = new Sni(edge);
  const named = createTerminator({
    handshakeTimeout: HANDSHAKE_MS + ORDER_WAIT.inAllMs,
    SNICallback: (name, done) => sni.contextFor(name).then((context) => done(null, context), done),
  });
  // Node.js adds the chosen certificate to a server's default one, and if their keys are of different kinds
  // OpenSSL may present either. So the default has a server of its own, for clients that name no host.
  const { loaded } = edge.certificateFiles;
  const nameless = createTerminator({ ...loaded[0]?.pair });

  const server = createServer({ noDelay: true }, (socket) => {
    edge.connections.add(socket, "tls");
    const slow = setTimeout(() => socket.destroy(), HANDSHAKE_MS);
    socket.on("error", () => {}).once("close", () => clearTimeout(slow));
    peekClientHello(socket, (isNameless) => {
      clearTimeout(slow);
      contain(log, () => (isNameless ? nameless : named).emit("connection", socket), socket);
    });
  });
  dropStalledPeers(server, originTimeoutMs);
  const drain = drainableTls(server, sessions);
  let unwatch = () => {};

  return {
    async listen() {
      const fd = edge.options.listeners?.tls;
      const port = await listen(server, { host, port: tls.port, flag: "--tls-port", fd });
      server.on("error", logAcceptFailure(log));
      edge.https = { port, covers: (hostname) => sni.willCover(hostname) };
      unwatch = edge.certificateFiles.watch(() =>
        nameless.setSecureContext({ ...resumption, ...loaded[0]?.pair }),
      );
      return port;
    },
    drain(terms) {
      unwatch();
      return drain(terms);
    },
  };
}
