import type { ServerResponse } from "node:http";
import type { Outcome } from "@/lib/protocol/cache/cache-status";
import { chooseEncoding, mayCompress, varyByEncoding } from "@/lib/protocol/http/compression";
import type { HeaderMap } from "@/lib/protocol/http/headers";
import type { StaticFile } from "@/lib/protocol/routing/static-files";
import { streamFile } from "../../cache/open-file";
import type { Exchange } from "../../model/request";
import { responseHeaders, withRouteEdits } from "../../pipeline/filter";
import { allowsBody, deliverOptions, hit, sendBody, writeHead } from "../../pipeline/send";
import { cachedFile, compressedFile, fitsCache } from "./file-cache";
import { selectPart } from "./select-part";

const CACHE_CONTROL = "public, max-age=0, must-revalidate";

/** The form of a file that this visitor gets. Without a `body` it is streamed from storage. */
interface Representation {
  body?: Buffer;
  bytes: number;
  encoding?: string;
  headers: HeaderMap & { etag: string };
  outcome: Outcome;
}

async function represent(exchange: Exchange, file: StaticFile): Promise<Representation> {
  const tag = file.hash.slice(0, 32);
  const headers = { etag: `"${tag}"`, "cache-control": CACHE_CONTROL, "accept-ranges": "bytes" };
  const fits = fitsCache(exchange, file);
  const cached = fits && (await cachedFile(exchange, file));
  if (!cached) {
    const reason = fits ? "no-room" : "large-file";
    return { bytes: file.bytes, headers, outcome: { result: "PRERENDER", reason } };
  }
  const outcome: Outcome =
    cached.ageSeconds === undefined
      ? { result: "PRERENDER", reason: "static-file" }
      : hit(exchange);

  // A route may change the type, set `no-transform`, or say that the file is encoded already.
  const content = { "content-type": file.contentType, "content-length": String(file.bytes) };
  const varies = mayCompress(withRouteEdits(content, exchange));
  const wanted = varies ? chooseEncoding(exchange.headers) : undefined;
  const body = wanted ? await compressedFile(exchange, file, cached.body, wanted) : cached.body;
  const encoding = body && wanted;
  if (cached.entry && body) exchange.note.copy = { entry: cached.entry, body };
  return {
    body: body ?? cached.body,
    bytes: (body ?? cached.body).length,
    encoding,
    outcome,
    headers: {
      ...headers,
      etag: encoding ? `"${tag}-${encoding}"` : headers.etag,
      age: String(cached.ageSeconds ?? 0),
      vary: varies ? "Accept-Encoding" : undefined,
    },
  };
}

/** Answers with a file of a static deployment. `status` is 200 unless a route or a 404 page sets it. */
export async function serveFile(
  exchange: Exchange,
  response: ServerResponse,
  file: StaticFile,
  status: number,
): Promise<void> {
  function begin(code: number, headers: HeaderMap, outcome: Outcome): ServerResponse {
    const routed = responseHeaders(exchange, { status: code, headers, tags: [] }, outcome);
    // No route can undo what the edge's own compression makes true.
    if (headers.vary) varyByEncoding(routed);
    routed["content-encoding"] ??= headers["content-encoding"];
    writeHead(response, code, routed);
    return response;
  }
  const empty = { "content-length": "0", "cache-control": "no-store" };

  if (status === 200 && exchange.method === "OPTIONS") return deliverOptions(exchange, response);
  if (status === 200 && exchange.method !== "GET" && exchange.method !== "HEAD") {
    return void begin(
      405,
      { ...empty, allow: "GET, HEAD" },
      { result: "BYPASS", reason: "method" },
    ).end();
  }
  const { body, bytes, encoding, headers, outcome } = await represent(exchange, file);
  const part = status === 200 ? selectPart(exchange, headers.etag, bytes) : { status };
  if (!allowsBody(part.status)) return void begin(part.status, headers, outcome).end();
  if (part.status !== status && !("start" in part)) {
    const size = part.status === 416 ? `bytes */${bytes}` : undefined;
    return void begin(part.status, { ...empty, "content-range": size }, outcome).end();
  }

  const range = "start" in part ? { start: part.start, end: part.end } : undefined;
  const beginContent = () =>
    begin(
      part.status,
      {
        ...headers,
        "content-type": file.contentType,
        "content-encoding": encoding,
        "content-range": range && `bytes ${range.start}-${range.end}/${bytes}`,
        "content-length": String(range ? range.end - range.start + 1 : bytes),
      },
      outcome,
    );
  if (exchange.method === "HEAD") beginContent().end();
  else if (body)
    sendBody(exchange, beginContent(), body, range && body.subarray(range.start, range.end + 1));
  else {
    const path = await exchange.edge.stores.files.fetch(file.hash);
    const part = { path, fileBytes: file.bytes, ...range };
    await streamFile(exchange, response, part, () => Boolean(beginContent()));
  }
}
