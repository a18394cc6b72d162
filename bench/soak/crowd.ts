/** Many visitors at once, on any protocol, who do what a scenario says and then all leave. */
import { once } from "node:events";
import http2 from "node:http2";
import net from "node:net";
import tls from "node:tls";

const AT_ONCE = 50;
const PIECE = Buffer.alloc(64 * 1024);

export function crowdAt({ edgePort, tlsPort, pem }) {
  const sockets = [];
  const secureContext = tls.createSecureContext({ ca: pem });

  /** Resolves once connected, or refused. */
  async function connect(protocol) {
    const host = "127.0.0.1";
    const ALPNProtocols = [protocol === "h2" ? "h2" : "http/1.1"];
    const socket =
      protocol === "plain"
        ? net.connect({ host, port: edgePort })
        : tls.connect({ host, port: tlsPort, secureContext, ALPNProtocols });
    sockets.push(socket.on("error", () => {}));
    await once(socket, protocol === "plain" ? "connect" : "secureConnect").catch(() => {});
    return socket;
  }

  /** Opens a connection, and returns the function that sends a request and gives its stream, unread. */
  async function visit(protocol) {
    const socket = await connect(protocol);
    if (protocol !== "h2") {
      return (path, headers = {}, method = "GET") => {
        const lines = Object.entries({ host: "127.0.0.1", ...headers }).map((one) =>
          one.join(": "),
        );
        socket.write([`${method} ${path} HTTP/1.1`, ...lines, "\r\n"].join("\r\n"));
        return socket;
      };
    }
    if (socket.destroyed) return () => socket;
    const session = http2.connect("https://127.0.0.1", {
      createConnection: () => socket,
      // With windows this wide, only the socket holds the edge back.
      settings: { initialWindowSize: 2 ** 20 },
      maxSessionMemory: 1024,
      maxSendHeaderBlockLength: 2 ** 17,
    });
    sockets.push(session.on("error", () => {}));
    return (path, headers = {}, method = "GET") =>
      session.destroyed || session.closed
        ? socket
        : session.request({ ":path": path, ":method": method, ...headers }).on("error", () => {});
  }

  return {
    connect,
    visit,
    async times(count, work) {
      let next = 0;
      async function worker() {
        while (next < count) await work(next++);
      }
      await Promise.all(Array.from({ length: AT_ONCE }, worker));
    },
    /** Writes up to so many bytes, as fast as they are taken. */
    upload(stream, bytes) {
      let left = bytes;
      const write = () => {
        while (left > 0 && !stream.destroyed) {
          left -= PIECE.length;
          if (!stream.write(PIECE)) return void stream.once("drain", write);
        }
      };
      write();
    },
    leave() {
      for (const socket of sockets.splice(0)) socket.destroy();
    },
  };
}
