import { once } from "node:events";
import { copyFileSync } from "node:fs";
import { connect, constants } from "node:http2";
import { get } from "node:https";
import * as tls from "node:tls";
import { expect, onTestFinished, test } from "vitest";
import { certificate } from "@/test/support/certificate";
import { read, untilClosed } from "@/test/support/http";
import { page } from "@/test/support/origin";
import { startSite } from "@/test/support/site";

async function startSecure(name, trusted = [], options = {}) {
  const { pem, ...files } = certificate(name);
  const site = await startSite({ tls: { port: 0, files: [files] }, ...options });
  const url = `https://127.0.0.1:${site.edge.tlsPort}`;
  const ca = [pem, ...trusted];
  const session = connect(url, { ca });
  onTestFinished(() => session.destroy());
  async function ask(path, headers = {}, body = undefined) {
    const stream = session.request({ ":path": path, ...headers });
    if (body) stream.end(body);
    const [head] = await once(stream, "response");
    return read(Object.assign(stream, { headers: head, statusCode: head[":status"] }));
  }
  const overHttp1 = async (path) =>
    (await once(get(url + path, { ca, agent: false }), "response"))[0];
  return { ...site, files, session, ask, overHttp1 };
}

test("HTTP/2 and HTTP/1.1 over TLS share a copy, which plain HTTP does not", async () => {
  const site = await startSecure("shared");
  const host = `127.0.0.1:${site.edge.tlsPort}`;
  site.origin.reply("/", ({ headers }) =>
    page(`${headers["x-forwarded-proto"]} ${headers["x-forwarded-host"]}`, [], { etag: '"1"' }),
  );
  expect(await site.ask("/")).toMatchObject({ cache: "MISS", body: `https ${host}` });
  expect(await site.ask("/")).toMatchObject({ cache: "HIT", body: `https ${host}` });
  expect((await site.ask("/", { "if-none-match": '"1"' })).status).toBe(304);
  expect(await site.ask("/", { ":method": "HEAD" })).toMatchObject({ cache: "HIT", body: "" });
  for (const _ of [1, 2, 3]) {
    expect(await read(await site.overHttp1("/"))).toMatchObject({
      cache: "HIT",
      body: `https ${host}`,
    });
    expect((await site.get("/", { host })).body).toBe(`http ${host}`);
  }
});

test("HTTP/2 carries uploads of no stated length, repeated headers and refusals", async () => {
  const { origin, ask } = await startSecure("echo");
  origin.reply("/echo", async (request) => ({
    body: Buffer.concat(await request.toArray()),
    headers: {
      "set-cookie": ["a=1", "b=2"],
      etag: ['"1"', '"2"'],
      "x-cookie": request.headers.cookie,
    },
  }));
  const sent = "x".repeat(300_000);
  const echoed = await ask("/echo", { ":method": "POST", cookie: ["c=3", "d=4"] }, sent);
  expect(echoed.body === sent).toBe(true);
  expect(echoed.headers).toMatchObject({ "set-cookie": ["a=1", "b=2"], "x-cookie": "c=3; d=4" });
  expect((await ask(`/${"x".repeat(15_000)}`)).status).toBe(414);
  expect((await ask("/_selvedge/v1/purge")).status).toBe(403);
});

test("over HTTP/2, a body that the origin cuts short is an error, and a visitor who leaves frees the origin", async () => {
  const { origin, session } = await startSecure("cut");
  for (const whoLeaves of ["origin", "visitor"]) {
    const begun = origin.stream(`/${whoLeaves}`, {});
    const stream = session.request({ ":path": `/${whoLeaves}` });
    const source = await begun;
    source.write("part");
    await once(stream, "data");
    if (whoLeaves === "origin") {
      source.destroy();
      await expect(once(stream, "close")).rejects.toThrow("NGHTTP2_INTERNAL_ERROR");
    } else {
      stream.close(8);
      await once(source, "close");
    }
  }
});

test("a new certificate is served once both files have changed, and open connections go on", async () => {
  const next = certificate("second");
  const site = await startSecure("first", [next.pem]);
  const served = async () => {
    const response = await site.overHttp1("/");
    const { subject } = response.socket.getPeerCertificate();
    response.destroy();
    return subject.CN;
  };
  // `watchFile` takes its first look in the thread pool, and misses a change that comes before it.
  const logAfterCopy = () => {
    copyFileSync(next.certFile, site.files.certFile);
    return site.logs.map(({ msg }) => msg);
  };
  await expect.poll(logAfterCopy, { interval: 200 }).toContain("Kept the old certificate");
  expect(await served()).toBe("first");
  copyFileSync(next.keyFile, site.files.keyFile);
  await expect.poll(served, { interval: 200 }).toBe("second");
  expect((await site.ask("/")).status).toBe(404);
});

test.each(["TLSv1.2", "TLSv1.3"])(
  "a session of %s is resumed by a worker that has the same ticket keys, and by no other",
  async (maxVersion) => {
    const { pem: ca, ...files } = certificate("tickets", ["web.localhost"]);
    const withKeys = (byte) => ({ tls: { port: 0, files: [files], ticketKeys: byte.repeat(48) } });
    const site = await startSite(withKeys("01"));
    const others = [await site.join(withKeys("01")), await site.join(withKeys("02"))];
    for (const servername of ["web.localhost", undefined]) {
      function open({ tlsPort: port }, session = undefined) {
        const socket = tls.connect({
          host: "127.0.0.1",
          port,
          ca,
          servername,
          maxVersion,
          session,
        });
        onTestFinished(() => void socket.destroy());
        return socket.on("error", () => {}).resume();
      }
      const [session] = await once(open(site.edge), "session");
      const sockets = others.map((edge) => open(edge, session));
      await Promise.all(sockets.map((socket) => once(socket, "secureConnect")));
      expect(sockets.map((socket) => socket.isSessionReused())).toEqual([true, false]);
    }
  },
);

test("a key that is not the certificate's stops the start", async () => {
  const files = [{ certFile: certificate("one").certFile, keyFile: certificate("other").keyFile }];
  const tls = { port: 0, files };
  await expect(startSite({ tls })).rejects.toThrow("Cannot use --tls-cert and --tls-key");
});

test("a visitor who stops reading a hit is let go, over HTTP/2 and HTTP/1.1", async () => {
  const site = await startSecure("stalled", [], { originTimeoutMs: 1500 });
  site.origin.reply("/large", page(Buffer.alloc(10 * 1024 * 1024)));
  await site.ask("/large");
  const stream = site.session.request({ ":path": "/large" });
  stream.on("error", () => {});
  const response = await site.overHttp1("/large");
  expect(response.headers["x-vercel-cache"]).toBe("HIT");
  await expect.poll(() => stream.rstCode).toBe(constants.NGHTTP2_INTERNAL_ERROR);
  response.req.on("error", () => {});
  await untilClosed(response.socket);
});
