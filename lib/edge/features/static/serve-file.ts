import type { Readable } from "node:stream";
import type { Outcome } from "@/lib/protocol/cache/cache-status";
import { chooseEncoding, mayCompress } from "@/lib/protocol/http/compression";
import { isNotModified } from "@/lib/protocol/http/conditional";
import { type HeaderMap, headerValue } from "@/lib/protocol/http/headers";
import { type Selection, selectRange } from "@/lib/protocol/http/range";
import type { StaticFile } from "@/lib/protocol/routing/static-files";
import { openFile } from "../../cache/disk-storage";
import type { CacheRequest } from "../../cache/region";
import { hit, optionsReply, ownReply, type Reply } from "../../cache/reply";
import type { Entry } from "../../model/entry";
import { allowsBody, withRouteEdits } from "../../model/response";
import { cachedFile, compressedFile, type FileServices, fitsCache } from "./file-cache";

const CACHE_CONTROL = "public, max-age=0, must-revalidate";

/** The form of a file that this visitor gets. Without a `body` it is streamed from storage. */
interface Representation {
  body?: Buffer;
  bytes: number;
  encoding?: string;
  /** Set if `body` is the best form of a stored copy. */
  entry?: Entry;
  headers: HeaderMap & { etag: string };
  outcome: Outcome;
}

async function represent(
  edge: FileServices,
  request: CacheRequest,
  file: StaticFile,
): Promise<Representation> {
  const tag = file.hash.slice(0, 32);
  const headers = { etag: `"${tag}"`, "cache-control": CACHE_CONTROL, "accept-ranges": "bytes" };
  const fits = fitsCache(request, file);
  const cached = fits && (await cachedFile(edge, request, file));
  if (!cached) {
    const reason = fits ? "no-room" : "large-file";
    return { bytes: file.bytes, headers, outcome: { result: "PRERENDER", reason } };
  }
  const outcome: Outcome =
    cached.ageSeconds === undefined
      ? { result: "PRERENDER", reason: "static-file" }
      : hit(edge.follower);

  // A route may change the type, set `no-transform`, or say that the file is encoded already.
  const content = { "content-type": file.contentType, "content-length": String(file.bytes) };
  const varies = mayCompress(withRouteEdits(content, request));
  const wanted = varies ? chooseEncoding(request.headers) : undefined;
  const body = wanted
    ? await compressedFile(edge, request, file, cached.body, wanted)
    : cached.body;
  const encoding = body && wanted;
  return {
    body: body ?? cached.body,
    bytes: (body ?? cached.body).length,
    encoding,
    entry: body && cached.entry,
    outcome,
    headers: {
      ...headers,
      etag: encoding ? `"${tag}-${encoding}"` : headers.etag,
      age: String(cached.ageSeconds ?? 0),
      vary: varies ? "Accept-Encoding" : undefined,
    },
  };
}

/** Judges a request's preconditions and range, in the order of RFC 9110 §13.2.2. */
function selectPart(
  request: { method: string; headers: HeaderMap },
  etag: string,
  bytes: number,
): Selection | { status: 304 | 412 } {
  const required = headerValue(request.headers, "if-match")?.split(",");
  if (required && !required.some((tag) => [etag, "*"].includes(tag.trim()))) return { status: 412 };
  if (isNotModified(request.headers, 200, { etag })) return { status: 304 };
  return selectRange(request, { etag }, bytes);
}

/** Answers with a file of a static deployment. `status` is 200 unless a route or a 404 page sets it. */
export async function serveFile(
  edge: FileServices,
  request: CacheRequest,
  { file, status }: { file: StaticFile; status: number },
): Promise<Reply> {
  const { method, site } = request;
  const empty = { "content-length": "0", "cache-control": "no-store" };
  if (status === 200 && method === "OPTIONS") return optionsReply();
  if (status === 200 && method !== "GET" && method !== "HEAD")
    return ownReply(405, { ...empty, allow: "GET, HEAD" }, "method");

  const { body, bytes, encoding, entry, headers, outcome } = await represent(edge, request, file);
  const part = status === 200 ? selectPart(request, headers.etag, bytes) : { status };
  const range = "start" in part ? part : undefined;
  const reply = (headers: HeaderMap, sent: Buffer | Readable | undefined): Reply => ({
    content: {
      kind: "own",
      head: { status: part.status, headers, tags: [] },
      body: sent,
      range,
      entry,
    },
    outcome,
  });
  if (!allowsBody(part.status)) return reply(headers, body);
  if (part.status !== status && !range) {
    const size = part.status === 416 ? `bytes */${bytes}` : undefined;
    return reply({ ...empty, "content-range": size }, undefined);
  }
  const described = {
    ...headers,
    "content-type": file.contentType,
    "content-encoding": encoding,
    "content-range": range && `bytes ${range.start}-${range.end}/${bytes}`,
    "content-length": String(range ? range.end - range.start + 1 : bytes),
  };
  if (body || method === "HEAD") return reply(described, body);
  const onDisk = { path: await edge.stores.files.fetch(file.hash), offset: 0, length: bytes };
  return reply(described, await openFile(edge.fetches, site.project.id, onDisk, range));
}
