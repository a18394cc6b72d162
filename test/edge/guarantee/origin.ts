import { once } from "node:events";
import http from "node:http";
import { onTestFinished } from "vitest";
import { bodyOf, etagOf, FOREIGN_TAG, LABEL_HEADER, PAGES, spanOf, variantOf } from "./bodies";

/** The number of the fetch that a head came from, and `again` if the same request had failed at the other port. */
export const FETCH_HEADER = "x-fetch";

const FRAMINGS = ["length", "chunks", "close"];

function labelFor({ url, headers }, version) {
  const [, deployment, path, query] = /^\/(\w+)(\/[\w.-]+)\?(.*)$/.exec(url);
  const [scheme, host] = [headers["x-forwarded-proto"], headers["x-forwarded-host"]];
  const variant = variantOf(path, headers);
  const calledAs = headers["x-vercel-deployment-url"];
  const languages = headers["accept-language"];
  return { deployment, calledAs, languages, scheme, host, path, query, variant, version };
}

/** `fate` is `ok`, `private`, or the status of an error. */
function replyTo(request, label, fate) {
  const page = PAGES[label.path];
  const isError = typeof fate === "number";
  const isPrivate = fate === "private" || isError;
  const { authorization } = request.headers;
  const isPersonal = page.personal || isPrivate || authorization || request.method === "POST";
  const headers = {
    "cache-control": isPrivate ? "private" : authorization ? "max-age=30" : page.control,
    "content-type": page.type ?? "text/html",
    "vercel-cache-tag": page.tags.join(),
    "surrogate-key": FOREIGN_TAG,
    // Slices are put together by it, so the film's has to be true.
    etag:
      label.path === "/film" ? etagOf(label).replace(/"$/, `-${label.version}"`) : etagOf(label),
    ...(page.vary && { vary: page.vary }),
    ...(label.languages && { "content-language": label.languages.split(",")[0] }),
    ...page.headers,
  };
  if (!isPersonal && request.headers["if-none-match"] === headers.etag)
    return { status: 304, headers, body: Buffer.alloc(0) };

  const own = isPersonal ? { ...label, visitor: request.headers["x-visitor"] ?? "nobody" } : label;
  headers[LABEL_HEADER] = JSON.stringify(own);
  const body = bodyOf(own);
  // Only the large pages honour a range, as many origins ignore it for what they render.
  if (isError || !request.headers.range || page.type !== "video/mp4")
    return { status: isError ? fate : 200, headers, body };
  const [start, end] = spanOf(request.headers.range, body.length);
  headers["content-range"] = `bytes ${start}-${end - 1}/${body.length}`;
  return { status: 206, headers, body: body.subarray(start, end) };
}

/**
 * The origin of every deployment. It reads the current version as a request arrives, and then holds
 * the fetch until the model gives it a fate: one that `replyTo` takes, `half` or `cut`.
 */
export async function startModelOrigin(currentVersion) {
  const origin = { held: [], isHolding: false, confirmations: 0, cutHalfway: new Set() };
  /** The port at which each visitor's request last failed. */
  const failedAt = new Map();
  let fetches = 0;

  function wait(proceed) {
    if (origin.isHolding) origin.held.push(proceed);
    else proceed("ok");
  }

  function serve(request, response) {
    const isProbe = request.headers["user-agent"] === "selvedge-health-check";
    if (isProbe || request.url.includes("/.well-known/")) return void response.writeHead(404).end();
    const [id, port, serial] = [
      request.headers["x-vercel-id"],
      request.socket.localPort,
      ++fetches,
    ];
    response.setHeader(
      FETCH_HEADER,
      `${serial}${(failedAt.get(id) ?? port) === port ? "" : " again"}`,
    );
    const label = labelFor(request, currentVersion());
    response.sendDate = false;
    wait((fate) => {
      if (fate === "cut" || fate === 503) failedAt.set(id, port);
      if (fate === "cut") return response.destroy();
      const { status, headers, body } = replyTo(request, label, fate === "half" ? "ok" : fate);
      if (status === 304) origin.confirmations++;
      const framing = fate === "half" ? FRAMINGS[label.version % FRAMINGS.length] : "length";
      if (framing === "length" && status !== 304) headers["content-length"] = body.length;
      if (framing === "close") response.removeHeader("transfer-encoding");
      if (framing === "close") headers.connection = "close";
      if (label.version % 2) response.writeContinue();
      if (label.version % 4 === 1) response.writeEarlyHints({ link: "</a.css>; rel=preload" });
      response.writeHead(status, headers);
      if (fate !== "half") return response.end(body);
      const middle = body.length >> 1;
      response.write(body.subarray(0, middle));
      wait((rest) => {
        if (rest === "cut") origin.cutHalfway.add(`${serial}`);
        if (rest !== "cut") response.end(body.subarray(middle));
        else if (framing === "close" && !request.socket.destroyed) request.socket.resetAndDestroy();
        else response.destroy();
      });
    });
  }

  async function listen() {
    const server = http.createServer({ keepAliveTimeout: 0 }, serve);
    await once(server.listen(0, "127.0.0.1"), "listening");
    onTestFinished(() => server.close().closeAllConnections());
    return `http://127.0.0.1:${server.address().port}`;
  }

  return Object.assign(origin, {
    url: await listen(),
    /** The same origin at another port, for pools. */
    twinUrl: await listen(),
    answer: (which, fate) => origin.held.splice(which % (origin.held.length || 1), 1)[0]?.(fate),
    /** Answers all that it holds, and from now on every fetch at once. */
    stopHolding() {
      origin.isHolding = false;
      for (const proceed of origin.held.splice(0)) proceed("ok");
    },
  });
}
