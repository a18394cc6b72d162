import { createCipheriv, hash } from "node:crypto";
import parseRange from "range-parser";

export const MB = 1024 * 1024;

/** Bytes that never repeat, so that a part from the wrong place or version shows. */
export function noise(bytes, seed = "first") {
  const key = hash("sha256", seed, "buffer");
  return createCipheriv("aes-256-ctr", key, Buffer.alloc(16)).update(Buffer.alloc(bytes));
}

/**
 * A file as a web server gives it, with ranges and validators. `script` is for `origin.reply`. A test may change
 * `body`, `headers` and `takesRanges`. `sent` has the range of each answer that had a body, or `all`.
 */
export function rangedFile(body, headers = {}) {
  const file = {
    body,
    takesRanges: true,
    headers: {
      "cache-control": "s-maxage=60",
      "content-type": "video/mp4",
      "vercel-cache-tag": "film",
      etag: '"first"',
      ...headers,
    },
    sent: [],
    sentBytes: 0,
    script(request) {
      const { length } = file.body;
      const given = Object.entries(file.headers).filter(([, value]) => value !== undefined);
      const own = Object.fromEntries(given);
      if (own.etag && request.headers["if-none-match"] === own.etag)
        return { status: 304, headers: own };
      if (file.takesRanges) own["accept-ranges"] = "bytes";
      const { range, "if-range": condition = own.etag } = request.headers;
      const ranges =
        file.takesRanges && range && condition === own.etag && parseRange(length, range);
      if (ranges === -1) return { status: 416, headers: { "content-range": `bytes */${length}` } };
      const part = ranges?.length === 1 ? ranges[0] : undefined;
      const content = part ? file.body.subarray(part.start, part.end + 1) : file.body;
      own["content-length"] = content.length;
      if (request.method === "HEAD") return { headers: own };
      if (part) own["content-range"] = `bytes ${part.start}-${part.end}/${length}`;
      file.sent.push(part ? `${part.start}-${part.end}` : "all");
      file.sentBytes += content.length;
      return { status: part ? 206 : 200, headers: own, body: content };
    },
  };
  return file;
}
