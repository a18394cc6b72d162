/** On one connection, each response is that of its own request, whatever else the connection is asked to do. */
import { once } from "node:events";
import { expect, onTestFinished, test, vi } from "vitest";
import { WebSocketServer } from "ws";
import { FairShare } from "@/lib/edge/budgets/fair-share";
import { FileStore, openFileStores } from "@/lib/net/file-store";
import { LIMITS } from "@/lib/protocol/limits";
import { deferred, sendRaw } from "@/test/support/http";
import { page } from "@/test/support/origin";
import { startSecureSite } from "@/test/support/secure-site";
import { temporaryFolder } from "@/test/support/temporary-folder";
import { openWire, request } from "@/test/support/wire";

const H2C = { Connection: "Upgrade, HTTP2-Settings", Upgrade: "h2c", "HTTP2-Settings": "AA" };
const WEBSOCKET = {
  Connection: "Upgrade",
  Upgrade: "websocket",
  "Sec-WebSocket-Key": Buffer.alloc(16).toString("base64"),
  "Sec-WebSocket-Version": 13,
};
/** More than the system's buffers take, so that the edge has to wait for the visitor. */
const LARGE = Buffer.alloc(9_000_000, "x");

async function startLettered() {
  const site = await startSecureSite();
  for (const name of "abc") site.origin.reply(`/${name}`, page(`body ${name}`));
  return site;
}

const texts = async (answers) => (await Promise.all(answers)).map(({ body }) => `${body}`);

test.each(["plain", "tls"])("an offer of h2c waits its turn, over %s", async (protocol) => {
  const site = await startLettered();
  const visitor = site.connect(protocol);
  const held = site.origin.hold("/a");
  const answers = [visitor.ask({ target: "/a" }), visitor.ask({ target: "/b", headers: H2C })];
  await held.requested;
  held.release();
  await answers[0];
  answers.push(visitor.ask({ target: "/c" }));
  expect(await texts(answers)).toEqual(["body a", "body b", "body c"]);
});

test.each(["plain", "tls"])(
  "no request is lost while large responses back up, over %s",
  async (protocol) => {
    const site = await startLettered();
    site.origin.reply("/large", { body: LARGE });
    site.origin.reply("/stored", page(LARGE));
    const visitor = site.connect(protocol);
    await visitor.ask({ target: "/stored" });
    const large = ["/stored", "/stored", "/large"].map((target) => visitor.ask({ target }));
    // The padding spreads them over several TLS records.
    const padding = { "x-padding": "x".repeat(9000) };
    const small = [..."abcabc"].map((name, index) =>
      visitor.ask({ target: `/${name}`, headers: { ...padding, ...(index % 3 === 2 && H2C) } }),
    );
    for (const { body } of await Promise.all(large)) expect(body.length).toBe(LARGE.length);
    expect(await texts(small)).toEqual([..."abcabc"].map((name) => `body ${name}`));
  },
);

test.each(["plain", "tls"])(
  "a WebSocket opens only after the responses before it, and then works both ways, over %s",
  async (protocol) => {
    const site = await startLettered();
    const warnings = vi.spyOn(process, "emitWarning");
    onTestFinished(() => warnings.mockRestore());
    new WebSocketServer({ server: site.origin.server }).on("connection", (peer) =>
      peer.on("message", (text) => peer.send(`echo ${text}`)).send("hello"),
    );
    site.origin.reply("/stored", page("x".repeat(100_000)));
    await site.connect(protocol).ask({ target: "/stored" });
    const held = site.origin.hold("/a");
    const wire = await (protocol === "tls"
      ? openWire(site.edge.tlsPort, site.ca)
      : openWire(site.port));
    await wire.write(
      request("/a") + request("/stored") + request("/c") + request("/live", WEBSOCKET),
    );
    await held.requested;
    // By the end of another request's round trip, a handshake that did not wait would have been sent.
    await site.get("/b");
    held.release();
    expect(await wire.readUntil("hello")).toMatch(/^HTTP\/1.1 200 .*body a.*body cHTTP\/1.1 101 /s);
    await wire.write("\x81\x82\0\0\0\0hi");
    expect(await wire.readUntil("echo hi")).toContain("echo hi");
    expect(warnings).not.toHaveBeenCalled();
  },
);

test("a visitor who leaves while an upgrade waits takes the origin's request along", async () => {
  const site = await startLettered();
  const begun = site.origin.stream("/events", { "content-type": "text/event-stream" });
  const wire = await openWire(site.port);
  await wire.write(request("/events") + request("/a", H2C));
  const closed = once(await begun, "close");
  await wire.readUntil("\r\n\r\n");
  wire.socket.end();
  await closed;
  expect(site.origin.count("/a")).toBe(0);
});

test("a response that the origin cuts while it is queued ends the connection in its turn", async () => {
  const site = await startLettered();
  const visitor = site.connect("plain");
  for (const _ of [1, 2]) await visitor.ask({ target: "/c" });
  const held = site.origin.hold("/a");
  const begun = site.origin.stream("/cut", { "content-length": 100 });
  const answers = [visitor.ask({ target: "/a" }), visitor.ask({ target: "/cut" })];
  const source = await begun;
  // Each round trip lets the edge read what the origin did before it.
  source.write("part");
  await site.get("/b");
  source.destroy();
  await site.send("/b", { method: "POST" });
  held.release();
  await answers[0];
  answers.push(visitor.ask({ target: "/c" }));
  const [whole, cut, after] = await Promise.all(answers);
  expect([`${whole.body}`, cut.isWhole, after.status]).toEqual(["body a", false, undefined]);
  expect(`${cut.body}`).not.toContain("HTTP");
});

test("a hit that is still queued at a deployment is not repeated after it", async () => {
  const site = await startLettered();
  const visitor = site.connect("plain");
  await visitor.ask({ target: "/a" });
  const held = site.origin.hold("/b");
  const answers = [visitor.ask({ target: "/b" }), visitor.ask({ target: "/a" })];
  await held.requested;
  site.origin.reply("/a", page("new a"));
  site.deploy({});
  held.release();
  expect(await texts(answers)).toEqual(["body b", "body a"]);
  expect(await texts([visitor.ask({ target: "/a" })])).toEqual(["new a"]);
});

test.each([{ Connection: "close" }, H2C])(
  "a request with too many headers is refused, and its body is not taken for a request: %o",
  async (first) => {
    const site = await startLettered();
    const hidden = request("/b", { Connection: "close" });
    const withFiller = (lines) => {
      const filler = Array.from({ length: lines }, (_, index) => [`x${index}`, "1"]);
      const headers = { ...first, ...Object.fromEntries(filler), "Content-Length": hidden.length };
      return request("/a", headers, "POST", hidden);
    };
    const room = LIMITS.requestHeaderLines - Object.keys(first).length - 2;
    for (const lines of [room + 1, room * 3]) {
      const answer = await sendRaw(site.port, withFiller(lines));
      expect(answer).toMatch(/^HTTP\/1.1 431 .*more than 1000 headers/s);
    }
    const probe = withFiller(room + 1).replace("/a", "/_selvedge/v1/health");
    expect(await sendRaw(site.port, probe)).toMatch(/^HTTP\/1.1 431 /);
    const wire = await openWire(site.port);
    await wire.write(withFiller(room));
    expect(await wire.readUntil("body a")).toMatch(/^HTTP\/1.1 200 /);
    expect(site.origin.count("/b")).toBe(0);
  },
);

test("a pipelined visitor who leaves before a large file is open takes none of the project's share along", async () => {
  const dataFolder = temporaryFolder();
  const site = await startSecureSite({ dataFolder, cacheBytes: 30_000 });
  const { files } = openFileStores(dataFolder);
  const content = Buffer.alloc(1_000_000);
  const file = { hash: await files.put([content]), bytes: content.length, contentType: "a/b" };
  const manifest = await files.put([Buffer.from(JSON.stringify({ files: { "/large": file } }))]);
  site.deploy({ originUrl: null, manifest });
  const [reached, left] = [deferred(), deferred()];
  vi.spyOn(FileStore.prototype, "fetch").mockImplementationOnce(async (hash) => {
    reached.resolve();
    await left.promise;
    return files.path(hash);
  });
  // Taking is giving back a negative amount.
  const { calls } = vi.spyOn(FairShare.prototype, "giveBack").mock;
  onTestFinished(() => vi.restoreAllMocks());

  const first = site.origin.hold("/first", {});
  const wire = await openWire(site.port);
  await wire.write(request("/first", { Host: "live.localhost" }, "DELETE") + request("/large"));
  await Promise.all([first.requested, reached.promise]);
  wire.socket.destroy();
  const amounts = () => calls.map(([, amount = 1]) => amount);
  await expect.poll(amounts).toEqual([-1, 1]);
  left.resolve();
  await expect.poll(amounts).toEqual([-1, 1, -1, 1]);
});
