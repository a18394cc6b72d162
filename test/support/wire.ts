import { once } from "node:events";
import net from "node:net";
import { setImmediate } from "node:timers/promises";
import tls from "node:tls";
import { onTestFinished } from "vitest";

/** A request's bytes. */
export function request(target, headers = {}, method = "GET", body = "") {
  const lines = Object.entries({ Host: "web.localhost", ...headers });
  const fields = lines.map(([name, value]) => `${name}: ${value}\r\n`).join("");
  return `${method} ${target} HTTP/1.1\r\n${fields}\r\n${body}`;
}

/** One kept-alive connection to a loopback port, on which the test writes the bytes itself. With `ca`, it is over TLS. */
export async function openWire(port, ca = undefined) {
  const socket = (ca ? tls : net).connect({ port, host: "127.0.0.1", noDelay: true, ca });
  onTestFinished(() => void socket.destroy());
  await once(socket, ca ? "secureConnect" : "connect");
  let received = "";
  let tail = "";
  let wake = () => {};
  socket.on("data", (chunk) => {
    const text = chunk.toString("latin1");
    received += text;
    tail = (tail + text).slice(-100);
    wake();
  });
  socket.on("error", () => {}).on("close", () => wake());

  return {
    socket,
    /** Cuts the text at these offsets, and lets a server in this process read each piece apart. */
    async write(text, cuts = []) {
      const ends = [...new Set(cuts.map((cut) => cut % text.length))].sort((a, b) => a - b);
      for (const [index, end] of [...ends, text.length].entries()) {
        if (socket.writable) socket.write(text.slice(ends[index - 1] ?? 0, end), "latin1");
        for (let turn = 0; turn < 3; turn++) await setImmediate();
      }
    },
    /** Takes all that has come, once it ends with this text or the connection has closed. */
    async readUntil(ending) {
      while (!socket.destroyed && (received === "" || !tail.endsWith(ending)))
        await new Promise((resolve) => {
          wake = resolve;
        });
      const text = received;
      received = tail = "";
      return text;
    },
  };
}
