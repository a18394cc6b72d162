/** A request that comes whole and alone on a connection in use goes the long way without Node's parser. */
import { subscribe, unsubscribe } from "node:diagnostics_channel";
import { once } from "node:events";
import { expect, onTestFinished, test } from "vitest";
import { PlainResponse } from "@/lib/edge/pipeline/fast/plain-response";
import { ask, comparable, LAST, startFastSite } from "../support/fast-site";
import { page } from "../support/origin";
import { openWire, request } from "../support/wire";

/** A site, a connection that has had its first request, and the responses that Node's server did not make. */
async function startPlainSite(options = {}) {
  const site = await startFastSite(options);
  const plain = [];
  const note = ({ socket, response }) =>
    socket.localPort === site.port && response instanceof PlainResponse && plain.push(response);
  subscribe("http.server.request.start", note);
  onTestFinished(() => unsubscribe("http.server.request.start", note));
  const wire = await openWire(site.port);
  await ask(wire, "");
  return { ...site, wire, plain };
}

const raw = (text) => (seen) => void seen.socket.end(text, "latin1");
const CHUNKED = "HTTP/1.1 200 OK\r\nconnection: close\r\ntransfer-encoding: chunked\r\n\r\n";
const REPLIES = {
  "/fields": { body: "a", headers: { "set-cookie": ["a=1", "b=2"], "x-name": "caf\xe9" } },
  "/chunks": raw(`${CHUNKED}1\r\na\r\n2\r\nbc\r\n0\r\n\r\n`),
  "/no-chunks": raw(`${CHUNKED}0\r\n\r\n`),
  "/trailers": raw(`${CHUNKED}1\r\na\r\n0\r\nx-sum: 1\r\n\r\n`),
  "/hints": raw(`HTTP/1.1 103 Early Hints\r\nlink: <a>\r\n\r\n${CHUNKED}1\r\na\r\n0\r\n\r\n`),
  "/large": { body: "l".repeat(200_000) },
  "/empty": { body: "" },
  "/204": { status: 204 },
  "/205": { status: 205 },
  "/299": { status: 299, body: "odd" },
  "/304": { status: 304, headers: { etag: '"a"' } },
  "/stored": page("stored"),
  "/echo": async (seen) => ({
    body: JSON.stringify([seen.method, seen.url, seen.rawHeaders, await seen.toArray()]),
  }),
};

const post = (body, method = "POST") =>
  request("/echo", { "Content-Length": body.length }, method, body);

const PLAIN = [
  ...Object.keys(REPLIES).flatMap((path) => [request(path), request(path, {}, "POST")]),
  ...["/fields", "/204", "/stored"].map((path) => request(path, {}, "HEAD")),
  request("/stored", { Range: "bytes=1-2" }),
  request("/ruled"),
  request("/", { Host: "not valid" }),
  request("/echo?a=%zz#{|}", { "X-Empty": "", "X-Blank": " \t", "X-Padded": "\t a \t b \t" }),
  request("/echo", { "X-Empty": "1", "X-Blank": "caf\xe9\xa0", constructor: "a" }),
  request("/echo", { "X-Empty": "12" }),
  request("/echo", { ["__proto__"]: "a", Connection: "keep-alive", TE: "trailers" }),
  post("caf\xe9"),
  post(request("/hidden"), "PUT"),
  post("a", "GET"),
];
const LEFT_TO_NODE = [
  request("/echo", { Cookie: "a=1", cookie: "b=2" }),
  request("/echo", { "User-Agent": "one", "user-agent": "two" }),
  request("/echo", { "Set-Cookie": "a=1" }),
];

test("the visitor and the origin get just what they would through Node's server", async () => {
  async function answers(fastPath) {
    const { origin, wire, plain, setRules } = await startPlainSite({ fastPath });
    for (const [path, reply] of Object.entries(REPLIES)) origin.reply(path, reply);
    setRules([{ src: "/ruled", dest: "/fields", headers: { "X-Ruled": "1" } }]);
    const texts = [];
    for (const one of [...PLAIN, ...LEFT_TO_NODE]) {
      const before = plain.length;
      await wire.write(one);
      expect(plain.length > before, one).toBe(fastPath && PLAIN.includes(one));
      const text = comparable(await ask(wire, ""));
      texts.push(text.replace(/\w{5}-\d{13}-\w{12}|(?<=127\.0\.0\.1:)\d+/g, "#"));
    }
    expect(plain.filter(({ isSentWhole }) => isSentWhole).length > 20).toBe(fastPath);
    return texts;
  }
  expect(await answers(true)).toEqual(await answers(false));
});

test("requests that come meanwhile are answered after it, and only so many are read", async () => {
  const { origin, wire, plain } = await startPlainSite();
  const held = origin.hold("/private");
  await wire.write(request("/private"));
  await held.requested;
  const { socket } = plain[0];
  const before = socket.bytesRead;
  const padded = request("/a", { "X-Padding": "p".repeat(10_000) });
  await wire.write(padded.repeat(50) + LAST, [30, 100_000, 200_000, 300_000]);
  expect(socket.bytesRead - before).toBeLessThan(100_000);
  held.release();
  const bodies = (await wire.readUntil("THE END")).match(/(?<=\r\n\r\n)(private|a 1|THE END)/g);
  expect(bodies).toEqual(["private", ...Array(50).fill("a 1"), "THE END"]);
});

test("the keep-alive timeout spares it, and then closes the idle connection", async () => {
  const { origin, wire, plain } = await startPlainSite();
  const held = origin.hold("/private");
  await wire.write(request("/private"));
  await held.requested;
  await once(plain[0].socket.setTimeout(20), "timeout");
  held.release();
  expect(await wire.readUntil("never")).toMatch(/^HTTP\/1\.1 200 .*private$/s);
});

test("a visitor who leaves takes the fetch along", async () => {
  const { origin, wire, plain } = await startPlainSite();
  const begun = origin.stream("/events", {});
  await wire.write(request("/events", {}, "POST"));
  const response = await begun;
  wire.socket.destroy();
  await once(response, "close");
  expect(plain).toHaveLength(1);
});

test("an edge that stops lets it finish, and closes the connection", async () => {
  const { origin, wire, plain, edge } = await startPlainSite();
  const held = origin.hold("/private");
  await wire.write(request("/private"));
  await held.requested;
  const stopped = edge.stop(60_000);
  held.release();
  expect(await wire.readUntil("never")).toMatch(/^HTTP\/1\.1 200 .*private$/s);
  expect(plain).toHaveLength(1);
  await stopped;
});
