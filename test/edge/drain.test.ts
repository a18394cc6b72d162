import { once } from "node:events";
import http2 from "node:http2";
import { expect, onTestFinished, test } from "vitest";
import { EDGE_READY_PATH } from "@/lib/protocol/api/apps";
import { open, read, send } from "../support/http";
import { page } from "../support/origin";
import { startSecureSite } from "../support/secure-site";
import { openWire, request } from "../support/wire";

const PATIENT = { graceMs: 60_000, idleMs: 60_000, busyMs: 60_000 };

async function start() {
  const site = await startSecureSite();
  site.origin.reply("/", page("home"));
  const wire = (isSecure) =>
    isSecure ? openWire(site.edge.tlsPort, site.ca) : openWire(site.edge.port);
  function session() {
    const opened = http2.connect(`https://127.0.0.1:${site.edge.tlsPort}`, { ca: site.ca });
    onTestFinished(() => opened.destroy());
    const get = async (path) =>
      (await opened.request({ ":path": path }).setEncoding("utf8").toArray()).join("");
    return { opened, get };
  }
  return { ...site, wire, session };
}

async function get(wire, path = "/", ending = "home") {
  await wire.write(request(path));
  return wire.readUntil(ending);
}

/** Resolves once a drain has swept its connections, since only that closes this one. */
const swept = ({ socket }) => socket.destroyed || once(socket, "close");

test.for([false, true])(
  "an idle or unused connection's next request is answered, and told to close (TLS: %s)",
  async (isSecure) => {
    const site = await start();
    const [unused, idle] = [await site.wire(isSecure), await site.wire(isSecure)];
    for (let count = 0; count < 4; count++) expect(await get(idle)).toMatch(/keep-alive/i);
    expect(site.edge.fastHits()).toBeGreaterThan(0);

    const drained = site.edge.drain(PATIENT);
    await expect(site.wire(isSecure)).rejects.toMatchObject({ code: "ECONNREFUSED" });
    for (const wire of [idle, unused]) expect(await get(wire)).toMatch(/^connection: close\r$/im);
    await drained;
  },
);

test.for([false, true])(
  "only what stays idle is closed: not half a request, nor one that waits for its origin (TLS: %s)",
  async (isSecure) => {
    const site = await start();
    const [unused, half, waiting, idle] = [
      await site.wire(isSecure),
      await site.wire(isSecure),
      await site.wire(isSecure),
      await site.wire(isSecure),
    ];
    for (const wire of [half, idle]) await get(wire);
    await half.write(request("/").slice(0, 20));
    site.origin.reply("/slow", page("slow"));
    const held = site.origin.hold("/slow");
    const slow = get(waiting, "/slow", "slow");
    await held.requested;

    const drained = site.edge.drain({ ...PATIENT, idleMs: 0 });
    await Promise.all([unused, idle].map(swept));
    held.release();
    expect(await slow).toMatch(/^connection: close\r$.*slow$/ims);
    await half.write(request("/").slice(20));
    expect(await half.readUntil("home")).toMatch(/^HTTP\/1.1 200/);
    await drained;
  },
);

test("a download finishes, and what outlasts the grace is cut", async () => {
  const site = await start();
  const begin = async (path) => {
    const streaming = site.origin.stream(path, {});
    const opening = open(site.edge.port, path);
    const origin = await streaming;
    origin.write("first ");
    return { origin, body: read(await opening).then(({ body }) => body, String) };
  };
  const [short, long] = [await begin("/short"), await begin("/long")];
  const unused = await site.wire(false);
  await send(site.edge.port, "/");
  const drained = site.edge.drain({ ...PATIENT, idleMs: 0 });
  await swept(unused);
  short.origin.end("last");
  expect(await short.body).toBe("first last");
  await Promise.all([drained, site.edge.drain({ graceMs: 0 })]);
  expect(await long.body).toContain("aborted");
});

test("an HTTP/2 session is spared while it may be busy, and then finishes its streams after a GOAWAY", async () => {
  const site = await start();
  const { opened, get: ask } = site.session();
  const goaway = once(opened, "goaway");
  await ask("/");
  const drained = site.edge.drain(PATIENT);
  site.origin.reply("/slow", page("slow"));
  const held = site.origin.hold("/slow");
  const slow = ask("/slow");
  await held.requested;
  expect(opened.closed).toBe(false);

  void site.edge.drain({ ...PATIENT, idleMs: 0 });
  expect((await goaway)[0]).toBe(http2.constants.NGHTTP2_NO_ERROR);
  held.release();
  expect(await slow).toBe("slow");
  await drained;
});

test("an edge that is watched says that it is not ready, and goes on serving", async () => {
  const site = await start();
  const ready = async () => (await send(site.edge.port, EDGE_READY_PATH)).status;
  expect(await ready()).toBe(200);
  let isOver = false;
  void site.edge.failReadiness(5000).then(() => (isOver = true));
  expect([await ready(), (await send(site.edge.port, "/")).body, isOver]).toEqual([
    503,
    "home",
    false,
  ]);

  // One that nobody probes has nobody to wait for.
  await (await start()).edge.failReadiness(3_600_000);
});
