import { once } from "node:events";
import http from "node:http";
import { deferred } from "./http";

/** A cacheable reply. */
export function page(body, tags = [], headers = {}) {
  const tagged = tags.length > 0 ? { "vercel-cache-tag": tags.join(",") } : {};
  return { body, headers: { "cache-control": "s-maxage=60", ...tagged, ...headers } };
}

/** An origin on a loopback port that answers as the test scripts it, and records what it was asked. */
export async function startOrigin(host = "127.0.0.1") {
  const replies = new Map();
  const holds = new Map();
  const seen = [];

  const server = http.createServer({ maxHeaderSize: 1 << 18 }, async (request, response) => {
    const path = request.url.split("?")[0];
    seen.push({ path, url: request.url, method: request.method, headers: request.headers });
    const script = replies.get(path) ?? { status: 404 };
    const hold = holds.get(path)?.shift();
    const reply = typeof script === "function" ? await script(request, response) : script;
    hold?.arrived.resolve();
    await hold?.released.promise;
    if (!reply) return;
    response.statusCode = reply.status ?? 200;
    for (const [name, value] of Object.entries(reply.headers ?? {}))
      response.setHeader(name, value);
    // With a string for a body, Node.js would write the headers in UTF-8.
    response.end(Buffer.from(reply.body ?? ""));
  });
  await once(server.listen({ port: 0, host, backlog: 2048 }), "listening");

  return {
    server,
    url: `http://${host}:${server.address().port}`,
    /** `script` is `{status, headers, body}`, or a function that returns one or writes the response itself. */
    reply: (path, script) => replies.set(path, script),
    /** The next request for the path reads its reply at once, and sends it on `release`. */
    hold(path) {
      const hold = { arrived: deferred(), released: deferred() };
      holds.set(path, [...(holds.get(path) ?? []), hold]);
      return { requested: hold.arrived.promise, release: hold.released.resolve };
    },
    /** The next request for the path gets these headers; the test then writes the body. */
    stream(path, headers) {
      const begun = deferred();
      replies.set(path, (_request, response) => {
        response.writeHead(200, headers).flushHeaders();
        begun.resolve(response);
      });
      return begun.promise;
    },
    requests: (path) => seen.filter((request) => request.path === path),
    count: (path) => seen.filter((request) => request.path === path).length,
    async stop() {
      server.closeAllConnections();
      await new Promise((resolve) => server.close(resolve));
    },
  };
}

/** Has a scripted origin take webhooks at a path, and gives the list of those that it gets. `reply` may be changed. */
export function receiveAt(origin, path) {
  const receiver = { url: origin.url + path, got: [], reply: { status: 200 } };
  origin.reply(path, async (request) => {
    const text = Buffer.concat(await request.toArray()).toString();
    receiver.got.push({ text, headers: request.headers, ...JSON.parse(text) });
    return receiver.reply;
  });
  return receiver;
}
