import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import { promisify } from "node:util";
import sharp from "sharp";
import { picture } from "@/test/support/pictures";

const STORED = { "cache-control": "s-maxage=3600", "content-type": "text/plain" };
const PIECE = Buffer.alloc(32 * 1024, "text ");
const LARGE = Buffer.alloc(9 * 1024 * 1024);
const LONG_TEXT = Buffer.from(randomBytes(4 * 1024 * 1024).toString("hex"));

/** By path. None of those that hang ever closes its connection. */
const HABITS = {
  "/fine": (response) => response.writeHead(200, STORED).end(PIECE),
  "/never-answers": () => {},
  "/resets": (response) => response.socket.resetAndDestroy(),
  "/nonsense": (response) => response.socket.write("nonsense\r\n\r\n"),
  "/half-a-head": (response) => response.socket.write("HTTP/1.1 200 OK\r\nx-a: "),
  "/stalls": (response) => response.writeHead(200, STORED).write(PIECE),
  "/stalls-unstored": (response) => response.write(PIECE),
  "/breaks-off": (response) =>
    response.writeHead(200, STORED).write(PIECE, () => response.destroy()),
  "/slow": (response) => setTimeout(() => response.writeHead(200, STORED).end(PIECE), 300),
  "/events": (response) =>
    response.writeHead(200, { "content-type": "text/event-stream" }).write(":\n\n"),
  "/endless": (response) => {
    const timer = setInterval(() => response.writableNeedDrain || response.write(PIECE), 5);
    response.once("close", () => clearInterval(timer));
  },
};
export const PATHS = Object.keys(HABITS);

/** Too heavy to be asked for at random. */
const LOADS = {
  "/large": (response) => response.setHeader("cache-control", "s-maxage=3600").end(LARGE),
  "/download": (response) => response.end(LARGE),
  "/long-text": (response) => response.writeHead(200, STORED).end(LONG_TEXT),
};

/** An origin on loopback with a bad habit at each path. */
export async function startUnrulyOrigin() {
  const image = await picture("red");
  const raw = { width: 2000, height: 1500, channels: 3 };
  const photo = await sharp(randomBytes(9_000_000), { raw }).png().toBuffer();
  const options = { requestTimeout: 0, keepAliveTimeout: 0, maxHeaderSize: 2 ** 17 };
  const server = createServer(options, (request, response) => {
    const [path] = request.url.split("?");
    if (path === "/never-reads") return;
    request.resume();
    if (path === "/picture") response.end(image);
    else if (path.startsWith("/photo/")) response.end(photo);
    else (HABITS[path] ?? LOADS[path] ?? HABITS["/fine"])(response);
  });
  server.on("upgrade", ({ url }, socket) => {
    socket
      .on("error", () => {})
      .on("end", () => socket.end())
      .resume();
    if (!url.startsWith("/never-answers"))
      socket.write(
        "HTTP/1.1 101 Switching Protocols\r\nconnection: upgrade\r\nupgrade: websocket\r\n\r\n",
      );
  });
  await once(server.listen({ port: 0, host: "127.0.0.1", backlog: 4096 }), "listening");
  return {
    url: `http://127.0.0.1:${server.address().port}`,
    connections: promisify(server.getConnections.bind(server)),
    hangUp: () => server.closeAllConnections(),
  };
}
