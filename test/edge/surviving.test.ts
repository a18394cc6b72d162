/** Whatever goes wrong with one response, the edge goes on. Vitest fails a run in which anything is left uncaught. */
import { Http2ServerResponse } from "node:http2";
import fc from "fast-check";
import { expect, onTestFinished, test, vi } from "vitest";
import { FUZZ_SCALE, runs } from "@/test/support/fuzz";
import { sendRaw } from "@/test/support/http";
import { page } from "@/test/support/origin";
import { deployRawOrigin } from "@/test/support/raw-origin";
import { rulesOf } from "@/test/support/rules";
import { startSecureSite } from "@/test/support/secure-site";
import { PROJECT } from "@/test/support/site";
import { PROTOCOLS } from "@/test/support/visitors";
import { request } from "@/test/support/wire";

/** Takes the errors out of the log, where any that is left fails the test. */
const takeErrors = ({ logs }) => logs.splice(0).filter(({ level }) => level >= 50);

test.each(PROTOCOLS)(
  "HTTP2-Settings is dropped, from an origin or from a rule that is already stored, over %s",
  async (protocol) => {
    const site = await startSecureSite();
    const routes = [
      { src: "/ruled", headers: { "HTTP2-Settings": "AA", "x-kept": "1" } },
      { src: "/named/(.*)", headers: { $1: "AA" } },
    ];
    site.change({ kind: "rules", rules: { projectId: PROJECT.id, live: rulesOf(routes) } });
    site.origin.reply("/stored", page("body", [], { "http2-settings": "AA" }));
    site.origin.reply("/passed", { body: "body", headers: { "http2-settings": "AA" } });
    for (const path of ["/ruled", "/named/http2-settings"]) site.origin.reply(path, page("body"));
    const visitor = site.connect(protocol);
    for (const target of ["/stored", "/stored", "/passed", "/ruled", "/named/http2-settings"]) {
      const { status, headers, body } = await visitor.ask({ target });
      expect([status, `${body}`, headers["http2-settings"]]).toEqual([200, "body", undefined]);
      expect(headers["x-kept"]).toBe(target === "/ruled" ? "1" : undefined);
    }
  },
);

test.each(PROTOCOLS)("a status that has no body is sent with none, over %s", async (protocol) => {
  const site = await startSecureSite();
  site.origin.reply("/204", { status: 204, headers: { "content-length": "2" } });
  site.origin.reply("/205", { status: 205, body: "no" });
  site.origin.reply("/205-chunked", (_request, response) => void response.writeHead(205).end("no"));
  const visitor = site.connect(protocol);
  for (const [target, expected] of [
    ["/204", [204, undefined]],
    ["/205", [205, "0"]],
    ["/205-chunked", [205, "0"]],
  ]) {
    for (const method of ["GET", "POST"]) {
      const { status, headers, body, isWhole } = await visitor.ask({ target, method });
      expect([status, headers["content-length"], `${body}`, isWhole]).toEqual([
        ...expected,
        "",
        true,
      ]);
    }
  }
});

test("a status over 599 passes over HTTP/1.1, and is a 502 that says so over HTTP/2", async () => {
  const site = await startSecureSite();
  site.origin.reply("/", { status: 999, headers: { "set-cookie": "theirs=1" } });
  for (const method of ["GET", "POST"]) {
    expect((await site.connect("tls").ask({ target: "/", method })).status).toBe(999);
    const { status, headers, body } = await site.connect("h2").ask({ target: "/", method });
    expect([status, headers["set-cookie"]]).toEqual([502, undefined]);
    expect(`${body}`).toContain("INVALID_RESPONSE_STATUS");
    expect(site.logs.at(-1).msg).toContain("status 999");
  }
});

test("when a head fails halfway, the error page has none of it", async () => {
  const site = await startSecureSite();
  site.origin.reply("/", { headers: { "set-cookie": "theirs=1" } });
  const writeHead = vi.spyOn(Http2ServerResponse.prototype, "writeHead");
  onTestFinished(() => writeHead.mockRestore());
  writeHead.mockImplementationOnce(() => {
    throw new Error("Node.js refuses this head");
  });
  const visitor = site.connect("h2");
  const { headers, body } = await visitor.ask({ target: "/" });
  expect([`${body}`, headers["set-cookie"]]).toEqual([
    expect.stringContaining("INTERNAL_UNEXPECTED_ERROR"),
    undefined,
  ]);
  expect(takeErrors(site)).toHaveLength(1);
  expect((await visitor.ask({ target: "/other" })).status).toBe(404);
});

test("when the error page fails too, only that visitor is cut off", async () => {
  // With no key to compare, no head can be made for a request that brings one.
  const site = await startSecureSite({ inspectKey: undefined });
  site.origin.reply("/", page("home"));
  const headers = { "x-selvedge-inspect": "any" };
  for (const protocol of PROTOCOLS) {
    expect((await site.connect(protocol).ask({ target: "/", headers })).isWhole).toBe(false);
    expect(`${(await site.connect(protocol).ask({ target: "/" })).body}`).toBe("home");
  }
  const upgrade = { ...headers, Connection: "Upgrade", Upgrade: "websocket" };
  expect(await sendRaw(site.port, request("/", upgrade))).toBe("");
  expect(takeErrors(site)).toHaveLength(8);
});

test("a bug in the fast path, in storing, in recording or in a timer is logged, and no more", async () => {
  const site = await startSecureSite();
  site.origin.reply("/", page("home"));
  const visitor = site.connect("plain");
  while (site.edge.fastHits() === 0) await visitor.ask({ target: "/" });
  const begun = site.origin.stream("/slow", page("").headers);
  const slow = await site.open("/slow");

  // Each of them reads the clock.
  site.clock.isBroken = true;
  expect((await visitor.ask({ target: "/" })).isWhole).toBe(false);
  (await begun).end("whole");
  expect((await slow.toArray()).join("")).toBe("whole");
  const stacks = () => site.logs.map(({ err }) => err?.stack).join();
  for (const place of ["fast-path.ts", "Fill.isWanted", "Recorder.record", "Recorder.tick"])
    await expect.poll(stacks).toContain(place);

  site.clock.isBroken = false;
  expect((await site.get("/", { host: "web.localhost" })).body).toBe("home");
  await new Promise(setImmediate);
  takeErrors(site);
});

const STORED = "Cache-Control: s-maxage=60\r\nContent-Type: text/plain";
const FORGED = `HTTP/1.1 200 OK\r\n${STORED}\r\nContent-Length: 6\r\n\r\nforged`;

const brokenAnswer = fc.record({
  before: fc.constantFrom(
    "",
    "",
    "",
    "HTTP/1.1 100 Continue\r\n\r\n",
    "HTTP/1.1 103 Hints\r\n\r\n",
  ),
  status: fc.constantFrom(200, 200, 200, 200, 101, 204, 205, 304, 99, 999),
  fields: fc.subarray(
    [
      ...["Connection: close", "Connection: upgrade", "Upgrade: websocket", "Trailer: x"],
      ...[
        "TE: gzip",
        "HTTP2-Settings: AA",
        "Keep-Alive: timeout=0",
        "ETag: 1\r\nETag: 2",
        "X-Empty:",
      ],
    ],
    { maxLength: 2 },
  ),
  framing: fc.constantFrom("length", "length", "chunked", "none", "too long", "bad chunk"),
  bytes: fc.constantFrom(0, 300, 300_000),
  ending: fc.constantFrom("kept", "kept", "closed", "reset"),
});

function answerText({ before, status, fields, framing, bytes }) {
  const body = "x".repeat(bytes);
  const chunk = bytes > 0 ? `${bytes.toString(16)}\r\n${body}\r\n` : "";
  const rest = {
    length: `Content-Length: ${bytes}\r\n\r\n${body}`,
    "too long": `Content-Length: ${bytes + 1}\r\n\r\n${body}`,
    chunked: `Transfer-Encoding: chunked\r\n\r\n${chunk}0\r\nX: 1\r\n\r\n`,
    "bad chunk": `Transfer-Encoding: chunked\r\n\r\n${chunk}zz\r\n`,
    none: `\r\n${body}`,
  };
  return `${before}HTTP/1.1 ${status} X\r\n${[STORED, ...fields, rest[framing]].join("\r\n")}`;
}

test("no answer of an origin that breaks HTTP harms the next visitor", {
  timeout: 60_000 * FUZZ_SCALE,
}, async () => {
  const site = await startSecureSite();
  const visit = fc.record({
    answer: brokenAnswer,
    protocol: fc.constantFrom(...PROTOCOLS),
    method: fc.constantFrom("GET", "GET", "HEAD", "POST"),
    headers: fc.constantFrom({}, { "accept-encoding": "gzip" }, { authorization: "a" }),
    isWebSocket: fc.constantFrom(false, false, true),
  });
  const visits = fc.sample(fc.noBias(visit), runs(150));
  await deployRawOrigin(site, (path, socket) => {
    const { answer, isWebSocket } = visits[path.slice(1)] ?? {};
    if (!answer) return socket.write("HTTP/1.1 200 OK\r\nContent-Length: 4\r\n\r\nfine");
    const canBeKept = ["length", "chunked"].includes(answer.framing) && !isWebSocket;
    socket.write(answerText(answer), () => {
      if (answer.ending === "reset") socket.resetAndDestroy();
      else if (answer.ending === "closed" || !canBeKept) socket.end();
    });
  });
  for (const [index, one] of visits.entries()) {
    const { protocol, method, headers } = one;
    const upgrade = { Connection: "Upgrade", Upgrade: "websocket" };
    const visitor = site.connect(protocol);
    if (one.isWebSocket) await sendRaw(site.port, request(`/${index}`, upgrade));
    else await visitor.ask({ target: `/${index}`, method, headers });
    visitor.leave();
    const next = await site.get("/next");
    expect([next.body, takeErrors(site)], JSON.stringify(one)).toEqual(["fine", []]);
  }
});

test.each([
  ["a whole response", "GET", "HTTP/1.1 200 OK\r\nContent-Length: 0\r\n\r\n"],
  ["a 204", "GET", `HTTP/1.1 204 OK\r\nContent-Length: ${FORGED.length}\r\n\r\n`],
  ["a HEAD's answer", "HEAD", `HTTP/1.1 200 OK\r\nContent-Length: ${FORGED.length}\r\n\r\n`],
])("what an origin sends after %s is not the next request's response", async (_, method, head) => {
  const site = await startSecureSite();
  await deployRawOrigin(site, (path, socket) =>
    socket.write(path === "/first" ? head + FORGED : FORGED.replace("forged", "honest")),
  );
  await site.send("/first", { method });
  expect((await site.get("/second")).body).toBe("honest");
});
