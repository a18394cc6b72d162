import { once } from "node:events";
import net from "node:net";
import { expect, onTestFinished } from "vitest";

/** One connection by a client that reads nothing until it has sent all of a request, as Python's does. */
export function connectRaw(port: number) {
  const socket = net.connect({ port, host: "127.0.0.1", allowHalfOpen: true }).pause();
  onTestFinished(() => void socket.destroy());
  let text = "";
  socket.on("error", () => {}).on("data", (chunk) => (text += chunk));
  const write = (data) =>
    new Promise((resolve, reject) =>
      socket.write(data, (error) => (error ? reject(error) : resolve())),
    );

  return {
    socket,
    write,
    /** Sends a request, and gives the status of its answer. */
    async call(line: string, headers = {}, body: Buffer | string = "") {
      const all = { host: "127.0.0.1", "content-length": body.length, ...headers };
      const lines = Object.entries(all).map(([name, value]) => `${name}: ${value}\r\n`);
      const statuses = () => [...text.matchAll(/HTTP\/1\.1 (\d{3}) /g)];
      const answered = statuses().length;
      socket.pause();
      await write(`${line} HTTP/1.1\r\n${lines.join("")}\r\n`);
      if (body.length > 0) await write(body);
      socket.resume();
      await expect.poll(() => statuses().length).toBeGreaterThan(answered);
      return Number(statuses()[answered][1]);
    },
    /** Resolves if the server closes, and rejects if it resets. */
    ended: async () => socket.readableEnded || (await once(socket, "end")),
  };
}
